//! Decodes a frame to NV12, and has a shader read its two planes and write RGB.
//!
//! `cargo run --release --example frame_to_rgb [INPUT [OUT.ppm]]`
//!
//! The input is a JPEG or an MJPEG clip; without one, or with `sample`, it is the built-in sample.

mod common;

use std::{env, fs};

use anyhow::{Context, ensure};
use lumasim::camera::{Clip, CodedFrame};
use lumasim::d3d12::*;

use common::Gpu;

type Rgba = [u8; 4];

/// Decodes into a texture that the CPU can read too, to check the shader.
fn decode(gpu: &Gpu, frame: &CodedFrame) -> Result<Resource> {
    let (device, headers) = (&gpu.device, frame.headers());
    let [width, height] = [headers.width(), headers.height()].map(|side| side.next_multiple_of(2));
    let desc = ResourceDesc::texture_2d(Format::NV12, width, height);
    let nv12 = device.create_committed_resource(
        HeapType::SYSTEM,
        HeapFlags::empty(),
        &desc,
        BarrierLayout::VideoDecodeWrite,
    )?;
    let (decoder, bitstream) =
        (device.create_video_decoder(headers.profile())?, gpu.upload(frame.bitstream())?);
    gpu.run(CommandListType::VideoDecode, |list| {
        list.decode_frame(&decoder, (&nv12, 0), headers, (&bitstream, 0))?;
        list.barrier(&[Barrier::texture(&nv12, BarrierLayout::VideoDecodeWrite, BarrierLayout::Common)])
    })?;
    Ok(nv12)
}

fn convert(gpu: &Gpu, nv12: &Resource, [width, height]: [u32; 2]) -> Result<Vec<Rgba>> {
    // A view's format and plane slice pick out one plane.
    for (plane, format) in [(0, Format::R8_UNORM), (1, Format::R8G8_UNORM)] {
        let view = ShaderResourceViewDesc::texture_2d(format, plane);
        gpu.device.try_create_shader_resource_view(Some(nv12), Some(&view), gpu.views.cpu_handle(plane))?;
    }
    let pixels = gpu.buffer(4 * u64::from(width * height))?;
    let view = UnorderedAccessViewDesc::typed(Format::R8G8B8A8_UNORM, 0, 0);
    gpu.device.try_create_unordered_access_view(Some(&pixels), None, Some(&view), gpu.views.cpu_handle(2))?;

    let signature = RootSignatureDesc::new()
        .table([
            DescriptorRange::new(DescriptorRangeType::Srv, 0, 2),
            DescriptorRange::new(DescriptorRangeType::Uav, 0, 1),
        ])
        .constants(0, 2)
        .static_sampler(0, SamplerDesc::new(Filter::MIN_MAG_MIP_LINEAR, AddressMode::Clamp));
    let kernel = gpu.kernel(&signature, include_bytes!("shaders/frame_to_rgb.spv"))?;
    gpu.run(CommandListType::Compute, |list| {
        gpu.bind(list, &kernel, 0)?;
        list.set_compute_root_32bit_constants(1, &[width, height], 0)?;
        list.dispatch(width.div_ceil(32), height.div_ceil(2), 1)
    })?;
    gpu.download(&pixels)
}

/// The decoded planes, on the CPU.
struct Planes {
    luma: Vec<u8>,
    chroma: Vec<u8>,
    width: usize,
}

impl Planes {
    fn read(nv12: &Resource) -> Result<Self> {
        let (luma, chroma) = (nv12.read_from_subresource(0, None)?, nv12.read_from_subresource(1, None)?);
        Ok(Self { luma, chroma, width: nv12.desc().width as usize })
    }

    fn rgb(&self, x: usize, y: usize) -> [f64; 3] {
        // A pixel lies a quarter of the way from its own chroma sample to the next nearest.
        let taps = |at: usize, samples: usize| {
            let neighbour =
                if at.is_multiple_of(2) { (at / 2).saturating_sub(1) } else { (at / 2 + 1).min(samples - 1) };
            [(at / 2, 0.75), (neighbour, 0.25)]
        };
        let (across, down) = (taps(x, self.width / 2), taps(y, self.chroma.len() / self.width));
        let [cb, cr] = [0, 1].map(|channel| {
            let sample =
                |column: usize, row: usize| f64::from(self.chroma[row * self.width + 2 * column + channel]);
            let in_row =
                |row| across.iter().map(|&(column, weight)| weight * sample(column, row)).sum::<f64>();
            down.iter().map(|&(row, weight)| weight * in_row(row)).sum::<f64>() - 128.0
        });
        let luma = f64::from(self.luma[y * self.width + x]);
        [luma + 1.402 * cr, luma - 0.344136 * cb - 0.714136 * cr, luma + 1.772 * cb]
            .map(|level| level.clamp(0.0, 255.0))
    }
}

fn main() -> anyhow::Result<()> {
    let (input, output) = (env::args_os().nth(1).filter(|input| input != "sample"), env::args_os().nth(2));
    let mut clip = input.map_or_else(|| Ok(Clip::sample()), Clip::open)?;
    let frame = clip.next_frame()?.context("the input has no frame")?;
    let (width, height) = (frame.headers().width(), frame.headers().height());

    let gpu = Gpu::new(3)?;
    let nv12 = decode(&gpu, &frame)?;
    let (pixels, planes) = (convert(&gpu, &nv12, [width, height])?, Planes::read(&nv12)?);
    let mut worst = 0.0_f64;
    for (index, pixel) in pixels.iter().enumerate() {
        let exact = planes.rgb(index % width as usize, index / width as usize);
        worst = exact
            .iter()
            .zip(pixel)
            .fold(worst, |worst, (exact, &found)| worst.max((exact - f64::from(found)).abs()));
    }
    ensure!(worst < 1.0, "the shader is {worst:.2} levels from the CPU's conversion");
    println!("{}: {width}×{height} converted, within {worst:.2} levels of the exact colours", clip.name());

    if let Some(path) = output {
        let mut file = format!("P6\n{width} {height}\n255\n").into_bytes();
        file.extend(pixels.iter().flat_map(|pixel| &pixel[..3]));
        fs::write(&path, file).with_context(|| format!("cannot write {}", path.display()))?;
    }
    gpu.finish()
}
