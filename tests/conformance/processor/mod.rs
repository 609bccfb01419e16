//! The video processor through the API: Direct3D's rules for it, and the project's own arithmetic.

mod camera;
mod color;
mod drawing;
mod rules;

use lumasim::d3d12::*;

use crate::common::run;
use crate::rig::{assert_quiet, create, in_layouts, store, texels};

/// Texels, with their format and size.
#[derive(Clone)]
struct Picture {
    format: Format,
    size: (u32, u32),
    bytes: Vec<u8>,
}

impl Picture {
    fn whole(&self) -> Rect {
        Rect::of_size(self.size.0, self.size.1)
    }

    fn upload(&self, device: &Device) -> Resource {
        let texture =
            create(device, &ResourceDesc::texture_2d(self.format, self.size.0, self.size.1)).unwrap();
        store(&texture, &self.bytes);
        texture
    }
}

/// Draws layers on `canvas`, or on its `target`, and returns its texels.
fn draw(
    device: &Device,
    desc: VideoProcessOutputDesc,
    (canvas, target): (&Resource, Option<Rect>),
    layers: &[(&Picture, ColorSpace, VideoProcessArguments)],
) -> Vec<u8> {
    let streams: Vec<_> =
        layers.iter().map(|(picture, space, _)| VideoProcessInputDesc::new(picture.format, *space)).collect();
    let processor = device.create_video_processor(&VideoProcessorDesc::new(desc, streams)).unwrap();
    let textures: Vec<_> = layers.iter().map(|layer| layer.0.upload(device)).collect();
    let inputs: Vec<_> = textures
        .iter()
        .zip(layers)
        .map(|(texture, layer)| VideoProcessInput::new(texture, layer.2.clone()))
        .collect();
    let reads = textures.iter().map(|texture| (texture, BarrierLayout::VideoProcessRead));
    let layouts: Vec<_> = reads.chain([(canvas, BarrierLayout::VideoProcessWrite)]).collect();
    let output = VideoProcessOutput::new(canvas);
    let output = target.map_or(output, |target| output.with_target_rectangle(target));
    run(device, CommandListType::VideoProcess, |list| {
        in_layouts(list, &layouts, |list| list.process_frames(&processor, output, &inputs))
    })
    .unwrap();
    assert_quiet(device);
    texels(canvas)
}

/// Draws one layer on a new texture of this size.
fn convert(
    device: &Device,
    desc: VideoProcessOutputDesc,
    size: (u32, u32),
    layer: (&Picture, ColorSpace, VideoProcessArguments),
) -> Vec<u8> {
    let canvas = create(device, &ResourceDesc::texture_2d(desc.format, size.0, size.1)).unwrap();
    draw(device, desc, (&canvas, None), &[layer])
}
