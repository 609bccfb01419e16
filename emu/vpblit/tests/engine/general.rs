//! Arbitrary jobs, against the floating-point model and against each other.

use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::blit::{
    AlphaFill, BlitInput, BlitJob, ColorMatrix, FORMATS, OPAQUE, Parity, Scaler, Siting, Turn,
};
use lumasim_isa::{Access, Format, Rect, Simd, Surface, Swizzle};
use lumasim_mmu::testing::TestMemory;
use proptest::prelude::*;
use proptest::sample::select;

use crate::model::{Image, channels, covers, expected, has_filler, spacing, step};
use crate::rig::{config, noise, noisy, run, swizzle};

const WIDTH: u32 = 52;
const HEIGHT: u32 = 38;

fn rect() -> impl Strategy<Value = Rect> {
    let side = |len: u32| (0..len, 0..len).prop_map(|(a, b)| (a.min(b), a.max(b) + 1));
    let any = (side(WIDTH), side(HEIGHT)).prop_map(|((left, right), (top, bottom))| Rect {
        left,
        top,
        right,
        bottom,
    });
    prop_oneof![2 => any, 1 => Just(Rect::of_size(WIDTH, HEIGHT))]
}

fn siting() -> impl Strategy<Value = Siting> {
    any::<[bool; 2]>().prop_map(|[left, top]| Siting { left, top })
}

fn matrix() -> impl Strategy<Value = ColorMatrix> {
    let gain = prop_oneof![1 => Just(0), 3 => -ColorMatrix::UNIT_GAIN..ColorMatrix::UNIT_GAIN];
    let any = (prop::array::uniform3(prop::array::uniform3(gain)), prop::array::uniform3(-1 << 23..1 << 23));
    prop_oneof![Just(ColorMatrix::IDENTITY), any.prop_map(|(gains, offsets)| ColorMatrix { gains, offsets })]
}

prop_compose! {
    /// A surface that [`outcome`] has yet to give memory.
    fn surface()(format in select(&FORMATS[..]), swizzle in swizzle()) -> Surface {
        Surface::packed(Default::default(), format, WIDTH, HEIGHT, swizzle)
    }
}

prop_compose! {
    fn input()(
        (surface, source, destination, siting, matrix) in (surface(), rect(), rect(), siting(), matrix()),
        [transpose, mirror_x, mirror_y] in any::<[bool; 3]>(),
        scaler in select(&[Scaler::Nearest, Scaler::Bilinear, Scaler::Polyphase][..]),
        blend in prop::option::of(prop_oneof![Just(OPAQUE), 0..OPAQUE]),
        field in select(&[None, None, Some(Parity::Top), Some(Parity::Bottom)][..]),
        premultiplied in any::<Option<[u16; 3]>>(),
    ) -> BlitInput {
        let turn = Turn { transpose, mirror_x, mirror_y };
        let field = field.filter(|_| source.height() >= 4);
        BlitInput { surface, source, field, destination, siting, turn, scaler, matrix, blend, premultiplied }
    }
}

prop_compose! {
    pub fn job()(
        inputs in prop::collection::vec(input(), 1..4),
        (output, target, siting, background) in (surface(), rect(), siting(), any::<[u16; 4]>()),
        alpha_fill in select(&[AlphaFill::Background, AlphaFill::Keep, AlphaFill::Input(0)][..]),
    ) -> BlitJob {
        BlitJob { inputs, output, target, siting, background, alpha_fill }
    }
}

/// Gives each of a job's surfaces memory full of noise, and returns that: the output's first.
pub fn back(job: &mut BlitJob, memory: &mut TestMemory) -> Vec<Vec<u8>> {
    let surfaces =
        std::iter::once(&mut job.output).chain(job.inputs.iter_mut().map(|input| &mut input.surface));
    let fill = |(surface, seed): (&mut Surface, u64)| {
        let bytes;
        (*surface, bytes) =
            noisy(memory, surface.format, (surface.width, surface.height), surface.planes[0].swizzle, seed);
        bytes
    };
    surfaces.zip(1..).map(fill).collect()
}

struct Outcome {
    before: Vec<Vec<u8>>,
    after: Vec<u8>,
    record: JobRecord,
}

fn outcome(job: &BlitJob, scatter: bool, simd: Simd) -> Outcome {
    let (mut job, mut memory) = (job.clone(), TestMemory::new(scatter));
    let before = back(&mut job, &mut memory);
    let record = run(&memory, &job, simd).unwrap();
    Outcome { before, after: memory.read_surface(&job.output, job.output.width, job.output.height), record }
}

fn samples(surface: &Surface) -> impl Iterator<Item = (usize, [u32; 2])> {
    (0..channels(surface.format)).flat_map(|channel| {
        let [across, down] = spacing(surface.format, channel);
        let (columns, rows) = (surface.width / across, surface.height / down);
        (0..rows).flat_map(move |y| (0..columns).map(move |x| (channel, [x, y])))
    })
}

/// Checks that each sample is within `slack`, in 16 bits, of being the model's rounded, or else untouched.
fn check(job: &BlitJob, slack: f64) -> Result<(), TestCaseError> {
    let Outcome { before, after, .. } = outcome(job, false, Simd::detect());
    let [old, new] = [&before[0], &after].map(|bytes| Image { surface: &job.output, bytes });
    let images =
        job.inputs.iter().zip(&before[1..]).map(|(input, bytes)| Image { surface: &input.surface, bytes });
    let (images, step) = (images.collect::<Vec<_>>(), step(job.output.format));
    for (channel, at) in samples(&job.output) {
        let got = new.stored(channel, at);
        let kept = channel == 3 && job.alpha_fill == AlphaFill::Keep && !has_filler(job.output.format);
        if covers(job.target, at, spacing(job.output.format, channel)) && !kept {
            let want = expected(job, &images, channel, at).min(65536.0 - step);
            let close = (got - want).abs() <= step / 2.0 + slack + 1e-3 && got % step == 0.0;
            prop_assert!(close, "channel {channel} at {at:?} is {got}, not {want}");
        } else {
            prop_assert_eq!(got, old.stored(channel, at), "channel {} at {:?} was written", channel, at);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(300))]

    /// The slack is a quarter of an 8-bit code, for the filters' 14-bit weights on full-scale noise.
    #[test]
    fn any_job_follows_the_model_and_writes_only_its_target(job in job()) {
        check(&job, 64.0)?;
    }

    #[test]
    fn without_resizing_the_only_error_is_rounding(mut job in job()) {
        job.inputs.truncate(1);
        let input = &mut job.inputs[0];
        (input.destination, input.turn.transpose, input.blend) = (input.source, false, None);
        // Chroma's weights are exact here, but each of its two sums is rounded before three gains of up to one.
        let same_grid = spacing(input.surface.format, 1) == [1, 1] && spacing(job.output.format, 1) == [1, 1];
        let slack = if same_grid { 0.5 } else { 3.5 };
        check(&job, slack)?;
    }

    /// Each input channel is noise of a few codes around the middle, so that not every sum saturates.
    #[test]
    fn great_gains_are_as_exact_as_small_ones(gains in prop::array::uniform3(-200 << 20..200 << 20), seed: u64) {
        let mut memory = TestMemory::new(false);
        let [input, output] = [(); 2].map(|()| memory.surface(Format::I444, 40, 1, Swizzle::ROW_MAJOR));
        let bytes: Vec<u8> = noise(120, seed).iter().map(|byte| 127 + byte % 3).collect();
        memory.write_surface(&input, &bytes);
        let mut job = BlitJob::repack(input, output, 40, 1);
        job.inputs[0].matrix.gains[0] = gains;
        run(&memory, &job, Simd::detect()).unwrap();
        let image = [Image { surface: &job.inputs[0].surface, bytes: &bytes }];
        for (x, got) in (0..40).zip(memory.read_surface(&job.output, 40, 1)) {
            let want = (expected(&job, &image, 0, [x, 0]) / 256.0).min(255.0);
            prop_assert!((f64::from(got) - want).abs() < 0.503, "pixel {x} is {got}, not {want}");
        }
    }

    #[test]
    fn instruction_set_and_page_order_change_nothing(job in job()) {
        let (wide, portable) = (outcome(&job, false, Simd::detect()), outcome(&job, true, Simd::PORTABLE));
        prop_assert!(wide.after == portable.after);
        prop_assert_eq!(wide.record.slices, portable.record.slices);
    }
}

fn plain(from: Format, to: Format, (width, height): (u32, u32)) -> BlitJob {
    let surface = |format| Surface::packed(Default::default(), format, width, height, Swizzle::NATIVE);
    BlitJob::repack(surface(from), surface(to), width, height)
}

#[test]
fn each_format_copies_to_itself_and_survives_a_deeper_one() {
    use Format::{NV12, P010, P016, Y210, Y216, YUY2};
    let deeper = [(NV12, P010), (P010, P016), (YUY2, Y210), (Y210, Y216)];
    for (format, via) in FORMATS.map(|format| (format, format)).into_iter().chain(deeper) {
        let mut job = BlitJob { alpha_fill: AlphaFill::Input(0), ..plain(format, via, (WIDTH, HEIGHT)) };
        let mut memory = TestMemory::new(false);
        let mut original = back(&mut job, &mut memory).remove(1);
        run(&memory, &job, Simd::detect()).unwrap();
        job.inputs[0].surface =
            std::mem::replace(&mut job.output, memory.surface(format, WIDTH, HEIGHT, Swizzle::ROW_MAJOR));
        run(&memory, &job, Simd::detect()).unwrap();
        if step(format) == 64.0 {
            original.iter_mut().step_by(2).for_each(|low| *low &= 0xc0);
        }
        if has_filler(format) {
            original.iter_mut().skip(3).step_by(4).for_each(|filler| *filler = 0xff);
        }
        assert!(memory.read_surface(&job.output, WIDTH, HEIGHT) == original, "{format} by way of {via}");
    }
}

#[test]
fn the_line_buffer_fetches_each_source_byte_once_in_every_orientation() {
    for bits in 0..8 {
        let mut job = plain(Format::NV12, Format::NV12, (256, 256));
        job.target = Rect::of_size(100, 100);
        let turn = Turn { transpose: bits & 1 != 0, mirror_x: bits & 2 != 0, mirror_y: bits & 4 != 0 };
        job.inputs[0] =
            BlitInput { destination: job.target, turn, scaler: Scaler::Polyphase, ..job.inputs[0].clone() };
        let record = outcome(&job, false, Simd::detect()).record;
        let reads = record.transfers.iter().filter(|transfer| transfer.access == Access::Read);
        let read: u64 = reads.map(|transfer| transfer.span.bytes()).sum();
        // A span rounds its bytes up to whole runs.
        assert!((256 * 384..256 * 385).contains(&read), "{turn:?} read {read} bytes");
        let work = record.slices.iter().map(|slice| match slice.work {
            Work::Blit(work) => [work.source_pixels.into(), work.output_pixels.into(), work.multiplies],
            _ => panic!("not a blit"),
        });
        let total = work.fold([0; 3], |sum, work| [0, 1, 2].map(|at| sum[at] + work[at]));
        // Six lobes span 16 taps at this ratio: down 256 columns, then along 100, and half again for chroma.
        assert_eq!(total, [256 * 256, 100 * 100, 16 * 100 * (256 + 100) * 3 / 2], "{turn:?}");
    }
}

#[test]
fn bob_keeps_its_field_averages_the_rest_and_fetches_half() {
    for parity in [Parity::Top, Parity::Bottom] {
        let mut job = plain(Format::Y800, Format::Y800, (64, 40));
        job.inputs[0].field = Some(parity);
        let Outcome { before, after, record } = outcome(&job, false, Simd::detect());
        let own = parity as usize..=38 + parity as usize;
        for (at, &got) in after.iter().enumerate() {
            let (x, y) = (at % 64, at / 64);
            let rows = if y % 2 == parity as usize { [y, y] } else { [y.saturating_sub(1), y + 1] };
            let [above, below] =
                rows.map(|y| u16::from(before[1][y.clamp(*own.start(), *own.end()) * 64 + x]));
            assert_eq!(u16::from(got), (above + below).div_ceil(2), "{parity:?} at {x}, {y}");
        }
        let reads = record.transfers.iter().filter(|transfer| transfer.access == Access::Read);
        assert_eq!(reads.map(|transfer| transfer.span.bytes()).sum::<u64>(), 64 * 20);
    }
}
