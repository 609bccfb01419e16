//! One 1080p frame through each of the processor's common routes.

use criterion::{Criterion, criterion_main};
use lumasim_isa::activity::Engine;
use lumasim_isa::blit::{BlitInput, BlitJob, ColorMatrix, OPAQUE, Scaler, Turn};
use lumasim_isa::{Format, Rect, Simd, Swizzle};
use lumasim_mmu::testing::TestMemory;

const FULL_HD: (u32, u32) = (1920, 1080);

/// A name, the two formats, the output's size, and what else is done to the input.
type Route = (&'static str, Format, Format, (u32, u32), fn(&mut BlitInput));

const ROUTES: [Route; 9] = {
    use Format::{AYUV, B8G8R8A8_UNORM as BGRA, NV12, YUY2};
    const CLOCKWISE: Turn = Turn { transpose: true, mirror_x: true, mirror_y: false };
    const DENSE: ColorMatrix = ColorMatrix { gains: [[ColorMatrix::UNIT_GAIN / 3; 3]; 3], offsets: [0; 3] };
    [
        ("nv12", NV12, NV12, FULL_HD, |_| ()),
        ("yuy2_to_nv12", YUY2, NV12, FULL_HD, |_| ()),
        ("ayuv_to_nv12", AYUV, NV12, FULL_HD, |_| ()),
        ("range", YUY2, NV12, FULL_HD, |input| (0..3).for_each(|at| input.matrix.gains[at][at] -= 1 << 17)),
        ("nv12_to_bgra", NV12, BGRA, FULL_HD, |input| input.matrix = DENSE),
        ("bilinear_720p", YUY2, NV12, (1280, 720), |input| input.scaler = Scaler::Bilinear),
        ("polyphase_720p", YUY2, NV12, (1280, 720), |input| input.scaler = Scaler::Polyphase),
        ("rotate", YUY2, NV12, (1080, 1920), |input| input.turn = CLOCKWISE),
        ("blend", AYUV, NV12, FULL_HD, |input| input.blend = Some(OPAQUE / 2)),
    ]
};

fn routes() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, from, to, (width, height), adjust) in ROUTES {
        let mut memory = TestMemory::new(false);
        let input = memory.surface(from, FULL_HD.0, FULL_HD.1, Swizzle::NATIVE);
        // Pages that were never written would all be the host's one page of zeros, and stay in its cache.
        input.planes.iter().for_each(|plane| memory.write(plane.base, &vec![90; plane.size() as usize]));
        let mut job =
            BlitJob::repack(input, memory.surface(to, width, height, Swizzle::ROW_MAJOR), width, height);
        job.inputs[0].source = Rect::of_size(FULL_HD.0, FULL_HD.1);
        adjust(&mut job.inputs[0]);
        for (kernels, simd) in [("best", Simd::detect()), ("portable", Simd::PORTABLE)] {
            criterion.bench_function(&format!("vpblit/{name}/{kernels}"), |bencher| {
                bencher.iter(|| {
                    let footprint = lumasim_vpblit::footprint(&job).expect("the job is valid");
                    let mut port = memory.job(Engine::VpBlit, footprint);
                    lumasim_vpblit::run(&job, &mut port, simd).expect("the surfaces are mapped");
                    port.finish()
                });
            });
        }
    }
}

criterion_main!(routes);
