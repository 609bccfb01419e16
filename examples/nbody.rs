//! One step of an n-body simulation, checked against the same step in double precision.
//!
//! The bodies before and after the step share one buffer with a 4-byte header, so neither array starts at
//! a multiple of its 28-byte stride: only byte-offset views can describe them.
//!
//! `cargo run --release --example nbody [BODIES]`

mod common;

use std::array::from_fn;

use anyhow::{Context, ensure};
use bytemuck::{Pod, Zeroable};
use lumasim::d3d12::*;

use common::Gpu;

const INTERVAL: f32 = 0.01;
/// Added to each squared distance, so that close bodies do not fling each other away.
const SOFTENING: f32 = 0.01;
const GROUP_SIZE: u32 = 64;
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Body {
    position: [f32; 3],
    mass: f32,
    velocity: [f32; 3],
}

fn step_on_gpu(gpu: &Gpu, bodies: &[Body]) -> Result<Vec<Body>> {
    let (count, stride, size) = (bodies.len() as u32, size_of::<Body>() as u32, size_of_val(bodies) as u64);
    let (header, before) = (count.to_le_bytes(), bytemuck::cast_slice(bodies));
    let buffer = gpu.upload(&[&header, before, &vec![0; before.len()]].concat())?;
    let second = header.len() as u64 + size;
    let source = ShaderResourceViewDesc::structured(header.len() as u64, size, stride);
    let target = UnorderedAccessViewDesc::structured(second, size, stride);
    gpu.device.try_create_shader_resource_view(Some(&buffer), Some(&source), gpu.views.cpu_handle(0))?;
    gpu.device.try_create_unordered_access_view(
        Some(&buffer),
        None,
        Some(&target),
        gpu.views.cpu_handle(1),
    )?;

    let ranges =
        [DescriptorRangeType::Srv, DescriptorRangeType::Uav].map(|kind| DescriptorRange::new(kind, 0, 1));
    let signature = RootSignatureDesc::new().table(ranges).constants(0, 2);
    let kernel = gpu.kernel(&signature, include_bytes!("shaders/nbody.spv"))?;
    gpu.run(CommandListType::Compute, |list| {
        gpu.bind(list, &kernel, 0)?;
        list.set_compute_root_32bit_constants(1, &[INTERVAL, SOFTENING].map(f32::to_bits), 0)?;
        list.dispatch(count.div_ceil(GROUP_SIZE), 1, 1)
    })?;
    let bytes = gpu.download::<u8>(&buffer)?;
    Ok(bytes[second as usize..].chunks(stride as usize).map(bytemuck::pod_read_unaligned).collect())
}

/// A body's position and velocity after the step.
fn step_on_cpu(body: &Body, bodies: &[Body]) -> [[f64; 3]; 2] {
    let (position, interval) = (body.position.map(f64::from), f64::from(INTERVAL));
    let mut velocity = body.velocity.map(f64::from);
    for other in bodies {
        let apart: [f64; 3] = from_fn(|axis| f64::from(other.position[axis]) - position[axis]);
        let squared = apart.iter().map(|along| along * along).sum::<f64>() + f64::from(SOFTENING);
        let pull = f64::from(other.mass) / (squared * squared.sqrt());
        velocity = from_fn(|axis| velocity[axis] + apart[axis] * pull * interval);
    }
    [from_fn(|axis| position[axis] + velocity[axis] * interval), velocity]
}

fn main() -> anyhow::Result<()> {
    let count: u32 =
        std::env::args().nth(1).map_or(Ok(2000), |text| text.parse()).context("usage: nbody [BODIES]")?;
    ensure!((1..=16_384).contains(&count), "choose from 1 to 16384 bodies");
    let mut noise = common::noise();
    let body = |_| Body {
        position: from_fn(|_| noise()),
        mass: (1.0 + noise()) / count as f32,
        velocity: from_fn(|_| 0.1 * noise()),
    };
    let bodies: Vec<_> = (0..count).map(body).collect();

    let gpu = Gpu::new(2)?;
    let mut worst = 0.0_f64;
    for (before, after) in bodies.iter().zip(step_on_gpu(&gpu, &bodies)?) {
        let found = [after.position, after.velocity].into_iter().flatten();
        for (found, expected) in found.zip(step_on_cpu(before, &bodies).into_iter().flatten()) {
            let error = (f64::from(found) - expected).abs();
            ensure!(error <= TOLERANCE, "the shader has {found} where the CPU has {expected}");
            worst = worst.max(error);
        }
    }
    println!("{count} bodies, {} interactions; within {worst:.1e} of double precision", count * count);
    gpu.finish()
}
