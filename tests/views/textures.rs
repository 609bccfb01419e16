//! Loads, stores and size queries through every dimension of texture view.

use lumasim::d3d12::*;

use crate::rig::{Probe, Rig, Shader, UAV, noise};
use crate::texel_model::{Model, colour_formats};

const WORDS: Format = Format::R32G32B32A32_UINT;

pub fn mip_size(desc: &ResourceDesc, mip: u32) -> [u32; 3] {
    let layers = u32::from(desc.depth_or_array_size);
    let layers = if desc.dimension == Dimension::Texture3D { layers >> mip } else { layers };
    [desc.width as u32 >> mip, desc.height >> mip, layers].map(|side| side.max(1))
}

/// Every position of a box of this size.
pub fn positions([width, height, depth]: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
    (0..width * height * depth).map(move |at| [at % width, at / width % height, at / width / height])
}

/// A texture whose 16-byte texels are `texel([x, y, layer], mip)`.
pub fn filled(rig: &Rig, desc: ResourceDesc, texel: impl Fn([u32; 3], u32) -> [u32; 4]) -> Resource {
    let texture = rig.resource(desc);
    for mip in 0..desc.mip_levels.into() {
        let texels: Vec<_> = positions(mip_size(&desc, mip)).map(|position| texel(position, mip)).collect();
        for (slice, texels) in (0..).zip(texels.chunks(texels.len() / desc.array_size() as usize)) {
            texture
                .write_to_subresource(
                    desc.subresource_index(mip, slice, 0),
                    None,
                    bytemuck::cast_slice(texels),
                )
                .unwrap();
        }
    }
    texture
}

fn label([x, y, z]: [u32; 3], mip: u32) -> [u32; 4] {
    [x + 1, y + 1, z + 1, mip + 1]
}

fn load(position: [u32; 3], mip: u32) -> Probe {
    [[position[0], position[1], position[2], mip], [0; 4]]
}

fn row() -> ResourceDesc {
    ResourceDesc::texture_1d(WORDS, 37).with_array_size(4).with_mip_levels(3).with_flags(UAV)
}

fn image() -> ResourceDesc {
    ResourceDesc::texture_2d(WORDS, 38, 35).with_array_size(4).with_mip_levels(3).with_flags(UAV)
}

fn volume() -> ResourceDesc {
    ResourceDesc::texture_3d(WORDS, 9, 6, 10).with_mip_levels(3).with_flags(UAV)
}

#[test]
fn loads_see_the_mips_and_slices_of_the_view_and_nothing_else() {
    let (rig, mips, slices) = (Rig::scattered(), Mips::new(1, u32::MAX), Slices::new(1, 2));
    let cases = [
        (row(), SrvDimension::Texture1D { mips }, 0, Slices::new(0, 1)),
        (row(), SrvDimension::Texture1DArray { mips, slices }, 1, slices),
        (image(), SrvDimension::Texture2D { mips, plane_slice: 0 }, 2, Slices::new(0, 1)),
        (image(), SrvDimension::Texture2DArray { mips, slices, plane_slice: 0 }, 3, slices),
        (
            image().with_layout(TextureLayout::StandardSwizzle64Kb),
            SrvDimension::Texture2DArray { mips, slices, plane_slice: 0 },
            3,
            slices,
        ),
        (volume(), SrvDimension::Texture3D { mips }, 4, Slices::ALL),
    ];
    for (desc, dimension, operation, slices) in cases {
        let texture = filled(&rig, desc, label);
        rig.srv(&texture, ShaderResourceViewDesc::new(Format::UNKNOWN, dimension)).unwrap();
        let has_axis = [true, operation >= 2, operation != 0 && operation != 2];
        for level in 0..3 {
            let [width, height, layers] = mip_size(&desc, level + 1);
            let size = if level < 2 { [width, height, layers.min(slices.count)] } else { [0; 3] };
            let around: Vec<_> =
                positions([0, 1, 2].map(|axis| if has_axis[axis] { size[axis] + 1 } else { 1 })).collect();
            let probes: Vec<_> = around.iter().map(|&position| load(position, level)).collect();
            for (got, [x, y, z]) in rig.run(Shader::Textures, operation, &probes).into_iter().zip(around) {
                let inside = x < size[0] && y < size[1] && z < size[2];
                assert_eq!(
                    got,
                    if inside { label([x, y, z + slices.first], level + 1) } else { [0; 4] },
                    "{dimension:?}"
                );
            }
            let [x, y, z] = [0, 1, 2].map(|axis| size[axis] * u32::from(has_axis[axis]));
            assert_eq!(
                rig.run(Shader::Textures, operation + 10, &[load([0; 3], level)]),
                [[x, y, z, 2]],
                "{dimension:?}"
            );
        }
    }
}

#[test]
fn stores_reach_the_mip_and_slices_of_the_view_and_nothing_else() {
    let (rig, mip_slice, slices) = (Rig::scattered(), 1, Slices::new(1, 2));
    let cases = [
        (row(), UavDimension::Texture1D { mip_slice }, 30, 0..1),
        (row(), UavDimension::Texture1DArray { mip_slice, slices }, 31, 1..3),
        (image(), UavDimension::Texture2D { mip_slice, plane_slice: 0 }, 32, 0..1),
        (image(), UavDimension::Texture2DArray { mip_slice, slices, plane_slice: 0 }, 33, 1..3),
        (volume(), UavDimension::Texture3D { mip_slice, slices }, 34, 1..3),
    ];
    for (desc, dimension, operation, layers) in cases {
        let texture = rig.resource(desc);
        rig.uav(&texture, UnorderedAccessViewDesc::new(WORDS, dimension)).unwrap();
        let [width, height, _] = mip_size(&desc, mip_slice);
        let around = [width + 1, height + u32::from(height > 1), if layers.start == 0 { 1 } else { 3 }];
        let probes: Vec<_> =
            positions(around).map(|[x, y, z]| [[x, y, z, 0], label([x, y, z + layers.start], 1)]).collect();
        rig.run(Shader::Textures, operation, &probes);
        let written = |position: [u32; 3], mip| mip == mip_slice && layers.contains(&position[2]);
        let expected = filled(
            &rig,
            desc,
            |position, mip| if written(position, mip) { label(position, mip) } else { [0; 4] },
        );
        for index in 0..desc.subresource_count() {
            assert!(
                texture.read_from_subresource(index, None) == expected.read_from_subresource(index, None),
                "{dimension:?}"
            );
        }
    }
}

#[test]
fn a_default_view_shows_a_whole_texture_of_any_format() {
    let rig = Rig::new();
    let probes: Vec<_> = positions([70, 2, 1]).map(|position| load(position, 0)).collect();
    for model in colour_formats() {
        let (texture, bytes) =
            (rig.resource(ResourceDesc::texture_2d(model.format, 70, 2)), noise(140 * model.bytes()));
        texture.write_to_subresource(0, None, &bytes).unwrap();
        rig.device.try_create_shader_resource_view(Some(&texture), None, rig.views.cpu_handle(0)).unwrap();
        for (got, texel) in rig.run(Shader::Textures, 2, &probes).into_iter().zip(bytes.chunks(model.bytes()))
        {
            assert!(model.agrees(got, model.load(Some(texel))), "{}", model.format);
        }
    }
}

#[test]
fn video_planes_are_read_through_one_and_two_channels() {
    let rig = Rig::new();
    let formats = [
        (Format::NV12, [Format::R8_UNORM, Format::R8G8_UNORM]),
        (Format::P010, [Format::R16_UINT, Format::R16G16_UNORM]),
    ];
    for (format, views) in formats {
        let texture = rig.resource(ResourceDesc::texture_2d(format, 36, 20));
        for (plane, view) in (0..).zip(views) {
            let (model, [width, height]) = (Model::new(view).unwrap(), [36 >> plane, 20 >> plane]);
            let bytes = noise((width * height) as usize * model.bytes());
            texture.write_to_subresource(plane, None, &bytes).unwrap();
            rig.srv(&texture, ShaderResourceViewDesc::texture_2d(view, plane)).unwrap();
            let probes: Vec<_> =
                positions([width, height + 1, 1]).map(|position| load(position, 0)).collect();
            let mut texels = bytes.chunks(model.bytes());
            assert!(
                rig.run(Shader::Textures, 2, &probes)
                    .into_iter()
                    .all(|got| model.agrees(got, model.load(texels.next())))
            );
            assert_eq!(rig.run(Shader::Textures, 12, &probes[..1]), [[width, height, 0, 1]]);
        }
    }
}

#[test]
fn paired_texels_share_red_and_blue() {
    let rig = Rig::new();
    let cases = [
        (Format::R8G8_B8G8_UNORM, Format::UNKNOWN, [[1, 2, 3, 255], [1, 4, 3, 255]]),
        (Format::G8R8_G8B8_UNORM, Format::UNKNOWN, [[2, 1, 4, 255], [2, 3, 4, 255]]),
        (Format::YUY2, Format::R8G8B8A8_UNORM, [[1, 2, 3, 4], [0; 4]]),
    ];
    for (format, view, expected) in cases {
        let texture = rig.resource(ResourceDesc::texture_2d(format, 2, 1));
        texture.write_to_subresource(0, None, &[1, 2, 3, 4]).unwrap();
        rig.srv(&texture, ShaderResourceViewDesc::texture_2d(view, 0)).unwrap();
        let got = rig.run(Shader::Textures, 2, &[load([0; 3], 0), load([1, 0, 0], 0)]);
        assert_eq!(got, expected.map(|texel| texel.map(|code| (code as f32 / 255.0).to_bits())), "{format}");
    }
}

#[test]
fn a_lod_clamp_hides_the_detailed_mips() {
    let rig = Rig::new();
    let (texture, mips) = (filled(&rig, image(), label), Mips::ALL.with_min_lod_clamp(1.5));
    rig.srv(&texture, ShaderResourceViewDesc::new(WORDS, SrvDimension::Texture2D { mips, plane_slice: 0 }))
        .unwrap();
    assert_eq!(rig.run(Shader::Textures, 2, &[load([0; 3], 0), load([0; 3], 1)]), [[0; 4], label([0; 3], 1)]);
    assert_eq!(
        rig.sampler(SamplerDesc::default()).map(|()| rig.run(Shader::Textures, 22, &[[[0; 4]; 2]])),
        Ok(vec![label([0; 3], 2)])
    );
}
