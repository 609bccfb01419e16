//! Surfaces with seeded content, and a way to run a job on them.

use lumasim_isa::activity::{Engine, JobRecord};
use lumasim_isa::blit::BlitJob;
use lumasim_isa::{Format, Simd, Surface, Swizzle};
use lumasim_mmu::testing::TestMemory;
use lumasim_vpblit::BlitError;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() }
}

/// The layouts that drivers use, and arbitrary ones that cut through texels.
pub fn swizzle() -> impl Strategy<Value = Swizzle> {
    let any = (1..10u8, any::<u16>())
        .prop_map(|(tile_bits, mask)| Swizzle { tile_bits, x_mask: mask % (1 << tile_bits) });
    prop_oneof![Just(Swizzle::ROW_MAJOR), Just(Swizzle::NATIVE), Just(Swizzle::standard(2)), any]
}

pub fn simd() -> impl Strategy<Value = Simd> {
    prop_oneof![Just(Simd::PORTABLE), Just(Simd::detect())]
}

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let states = std::iter::successors(Some(seed), |state| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1))
    });
    states.skip(2).take(len).map(|state| (state >> 56) as u8).collect()
}

/// A surface of noise, and its planes without padding.
pub fn noisy(
    memory: &mut TestMemory,
    format: Format,
    size: (u32, u32),
    swizzle: Swizzle,
    seed: u64,
) -> (Surface, Vec<u8>) {
    let surface = memory.surface(format, size.0, size.1, swizzle);
    let bytes = noise(surface.planes.iter().map(|plane| (plane.row_bytes * plane.rows) as usize).sum(), seed);
    memory.write_surface(&surface, &bytes);
    (surface, bytes)
}

pub fn run(memory: &TestMemory, job: &BlitJob, simd: Simd) -> Result<JobRecord, BlitError> {
    let mut port = memory.job(Engine::VpBlit, lumasim_vpblit::footprint(job)?);
    lumasim_vpblit::run(job, &mut port, simd)?;
    Ok(port.finish())
}
