//! The camera's routes: NV12, YUY2 and AYUV to NV12, exactly.

use lumasim_isa::activity::Work;
use lumasim_isa::blit::{BlitJob, BlitWork, OPAQUE};
use lumasim_isa::{Access, Format, Rect, Simd, Surface, Swizzle};
use lumasim_mmu::testing::TestMemory;
use proptest::prelude::*;

use crate::rig::{config, noisy, run, simd, swizzle};

/// Packed NV12, each chroma sample the rounded mean of those under its four pixels.
fn rounded_mean(surface: &Surface, bytes: &[u8], width: usize, height: usize) -> Vec<u8> {
    let pitch = surface.planes[0].row_bytes as usize;
    let pixel = |x: usize, y: usize| {
        let (x, y) = (x.min(width - 1), y.min(height - 1));
        let places = match surface.format {
            Format::AYUV => [2, 1, 0].map(|at| y * pitch + 4 * x + at),
            Format::YUY2 => [2 * x, x / 2 * 4 + 1, x / 2 * 4 + 3].map(|at| y * pitch + at),
            _ => {
                let chroma = (surface.height as usize + y / 2) * pitch + x / 2 * 2;
                [y * pitch + x, chroma, chroma + 1]
            }
        };
        places.map(|at| u32::from(bytes[at]))
    };
    let mut packed: Vec<u8> = (0..width * height).map(|at| pixel(at % width, at / width)[0] as u8).collect();
    for y in (0..height).step_by(2) {
        for x in (0..width).step_by(2) {
            let block = [pixel(x, y), pixel(x + 1, y), pixel(x, y + 1), pixel(x + 1, y + 1)];
            packed.extend(
                [1, 2].map(|channel| ((block.iter().map(|p| p[channel]).sum::<u32>() + 2) / 4) as u8),
            );
        }
    }
    packed
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn chroma_is_the_rounded_mean_on_both_routes(
        format in prop::sample::select(&[Format::NV12, Format::YUY2, Format::AYUV][..]),
        (width, height) in (1..300u32, 1..40u32),
        (from, to, scatter, simd) in (swizzle(), swizzle(), any::<bool>(), simd()),
        (whole_target, general) in any::<(bool, bool)>(),
    ) {
        let mut memory = TestMemory::new(scatter);
        let size = (width.next_multiple_of(16), height.next_multiple_of(16));
        let (input, bytes) = noisy(&mut memory, format, size, from, 1);
        let output = memory.surface(Format::NV12, width.next_multiple_of(2), height.next_multiple_of(8), to);
        let mut job = BlitJob::repack(input.clone(), output.clone(), width, height);
        if whole_target {
            job.target = Rect::of_size(output.width, output.height);
        }
        if general && format != Format::AYUV {
            job.inputs[0].blend = Some(OPAQUE);
        } else if general {
            job.inputs.push(job.inputs[0].clone());
        }
        run(&memory, &job, simd).unwrap();
        let expected = rounded_mean(&input, &bytes, width as usize, height as usize);
        prop_assert!(memory.read_surface(&output, width, height) == expected);
    }
}

#[test]
fn a_repack_records_each_strip_and_moves_each_byte_once() {
    let mut memory = TestMemory::new(false);
    let input = memory.surface(Format::YUY2, 640, 368, Swizzle::NATIVE);
    let output = memory.surface(Format::NV12, 640, 368, Swizzle::ROW_MAJOR);
    let record = run(&memory, &BlitJob::repack(input, output, 640, 360), Simd::detect()).unwrap();

    let strip = |rows: u32| {
        Work::Blit(BlitWork { source_pixels: 640 * rows, output_pixels: 640 * rows, multiplies: 0 })
    };
    let work: Vec<_> = record.slices.iter().map(|slice| slice.work.clone()).collect();
    assert_eq!(work, [vec![strip(16); 22], vec![strip(8)]].concat());
    let moved =
        |access| record.transfers.iter().filter(|t| t.access == access).map(|t| t.span.bytes()).sum::<u64>();
    assert_eq!((moved(Access::Read), moved(Access::Write)), (640 * 360 * 2, 640 * 360 * 3 / 2));
}
