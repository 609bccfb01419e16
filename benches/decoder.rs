//! The engine alone on a 1080p frame, through the MMU and with its activity record.

use criterion::{Criterion, Throughput};
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lumasim_isa::activity::Engine;
use lumasim_isa::decode::DecodeJob;
use lumasim_isa::{Format, Simd, Swizzle};
use lumasim_mmu::testing::TestMemory;

const WIDTH: u16 = 1920;
const HEIGHT: u16 = 1080;

#[derive(Clone, Copy)]
struct Case {
    sampling: SamplingFactor,
    quality: u8,
    restart_interval: u16,
    progressive: bool,
    format: Format,
    swizzle: Swizzle,
    simd: Simd,
}

/// Noise at several scales, stronger at the coarse ones as in a photograph, with grain that comes and goes.
fn scene() -> Vec<u8> {
    let hash = |x: u32, y: u32, salt: u32| {
        let mixed = (x * 7919 + y * 104_729 + salt).wrapping_mul(0x9e37_79b1);
        ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 24) as f32 / 255.0 - 0.5
    };
    let noise = |x: u32, y: u32, scale: u32, salt: u32| {
        let blend = |a: f32, b: f32, at: u32| a + (b - a) * (at % scale) as f32 / scale as f32;
        let row = |down: u32| blend(hash(x / scale, down, salt), hash(x / scale + 1, down, salt), x);
        blend(row(y / scale), row(y / scale + 1), y)
    };
    let pixel = |x: u32, y: u32| {
        let grain = 60.0 * noise(x, y, 90, 1).max(0.0) * noise(x, y, 2, 2);
        let luma = 128.0 + 120.0 * noise(x, y, 200, 3) + 30.0 * noise(x, y, 16, 4) + grain;
        [5, 6, 7].map(|salt| (luma + 50.0 * noise(x, y, 120, salt)) as u8)
    };
    (0..HEIGHT.into()).flat_map(|y| (0..WIDTH.into()).flat_map(move |x| pixel(x, y))).collect()
}

fn prepare(case: Case, pixels: &[u8]) -> (TestMemory, DecodeJob) {
    let mut jpeg = Vec::new();
    let mut encoder = Encoder::new(&mut jpeg, case.quality);
    encoder.set_sampling_factor(case.sampling);
    encoder.set_restart_interval(case.restart_interval);
    encoder.set_progressive(case.progressive);
    encoder.encode(pixels, WIDTH, HEIGHT, ColorType::Rgb).unwrap();
    let mut memory = TestMemory::new(false);
    let output = memory.surface(case.format, WIDTH.into(), HEIGHT.into(), case.swizzle);
    let (bitstream, frame) = (memory.upload(&jpeg), lumasim_jpeg::parse(&jpeg).unwrap());
    (memory, DecodeJob { bitstream, frame, output, status: None })
}

fn main() {
    let camera = Case {
        sampling: SamplingFactor::R_4_2_2,
        quality: 90,
        restart_interval: 0,
        progressive: false,
        format: Format::YUY2,
        swizzle: Swizzle::NATIVE,
        simd: Simd::detect(),
    };
    let cases = [
        ("422", camera),
        ("422-q50", Case { quality: 50, ..camera }),
        ("422-q98", Case { quality: 98, ..camera }),
        ("422-restarts", Case { restart_interval: 10, ..camera }),
        ("422-row-major-nv12", Case { format: Format::NV12, swizzle: Swizzle::ROW_MAJOR, ..camera }),
        ("422-progressive", Case { progressive: true, ..camera }),
        ("422-portable", Case { simd: Simd::PORTABLE, ..camera }),
        ("420", Case { sampling: SamplingFactor::R_4_2_0, format: Format::NV12, ..camera }),
        ("444", Case { sampling: SamplingFactor::R_4_4_4, format: Format::AYUV, ..camera }),
    ];
    let (mut criterion, pixels) = (Criterion::default().configure_from_args(), scene());
    let mut group = criterion.benchmark_group("decode");
    group.throughput(Throughput::Elements(1));
    for (name, case) in cases {
        let (memory, job) = prepare(case, &pixels);
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut port = memory.job(Engine::Decoder, lumasim_decoder::footprint(&job).unwrap());
                lumasim_decoder::run(&job, &mut port, case.simd).unwrap();
                port.finish()
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
