//! Block-compressed textures. The descriptor unit's own tests hold each kind of block against an oracle.

use lumasim::d3d12::*;

use crate::common::{contents, upload};
use crate::rig::{Rig, Shader, UAV, noise, refusal};
use crate::textures::{mip_size, positions};

fn run(rig: &Rig, body: impl FnOnce(&mut CommandList) -> Result<()>) -> Result<()> {
    let mut list = rig.list();
    body(&mut list)?;
    rig.finish(list)
}

/// A BC4 block whose texel `n` is `first` if `n` is a multiple of 3, and else 0.
fn block(first: u8) -> [u8; 8] {
    let indices = (0..16).fold(0, |bits, n| bits | u64::from(n % 3 != 0) << (3 * n));
    (indices << 16 | u64::from(first)).to_le_bytes()
}

fn shade([x, y, layer]: [u32; 3], mip: u32) -> u8 {
    (1 + x + 20 * y + 100 * layer + 7 * mip) as u8
}

/// An array of BC4 blocks by [`shade`], uploaded through footprints. Its small mips end within a block.
fn shaded(rig: &Rig) -> (ResourceDesc, Resource) {
    let desc = ResourceDesc::texture_2d(Format::BC4_UNORM, 76, 20).with_array_size(2).with_mip_levels(5);
    let laid = rig.device.copyable_footprints(&desc, 0, 10, 0).unwrap();
    let mut bytes = vec![0; laid.total_bytes as usize];
    for (index, place) in (0..).zip(&laid.subresources) {
        for [x, y, _] in positions([place.row_size_in_bytes as u32 / 8, place.num_rows, 1]) {
            let at = place.footprint.offset as usize + (y * place.footprint.row_pitch + 8 * x) as usize;
            bytes[at..at + 8].copy_from_slice(&block(shade([x, y, index / 5], index % 5)));
        }
    }
    let (texture, source) = (rig.resource(desc), upload(&rig.device, &bytes));
    run(rig, |list| {
        (0..).zip(&laid.subresources).try_for_each(|(index, place)| {
            let source = CopyLocation::Footprint(&source, place.footprint);
            list.copy_texture_region(CopyLocation::Subresource(&texture, index), [0; 3], source, None)
        })
    })
    .unwrap();
    (desc, texture)
}

#[test]
fn footprints_count_rows_of_blocks() {
    let desc = ResourceDesc::texture_3d(Format::BC7_UNORM, 100, 12, 2).with_mip_levels(4);
    let laid = Rig::new().device.copyable_footprints(&desc, 0, 4, 0).unwrap();
    let row = |place: &SubresourceFootprint| {
        let Footprint { offset, width, height, row_pitch, .. } = place.footprint;
        (offset, [width, height, row_pitch, place.num_rows], place.row_size_in_bytes)
    };
    let expected = [
        (0, [100, 12, 512, 3], 400),
        (3072, [52, 8, 256, 2], 208),
        (3584, [28, 4, 256, 1], 112),
        (4096, [12, 4, 256, 1], 48),
    ];
    assert_eq!(
        (Vec::from_iter(laid.subresources.iter().map(row)), laid.total_bytes),
        (expected.into(), 4144)
    );
}

#[test]
fn shaders_see_texels_and_not_blocks() {
    let rig = Rig::scattered();
    let (desc, texture) = shaded(&rig);
    rig.device.try_create_shader_resource_view(Some(&texture), None, rig.views.cpu_handle(0)).unwrap();
    let texel = |[x, y, z]: [u32; 3], mip| {
        f32::from(shade([x / 4, y / 4, z], mip)) * f32::from((y % 4 * 4 + x % 4) % 3 == 0) / 255.0
    };
    for mip in 0..5 {
        let size = mip_size(&desc, mip);
        let probes = Vec::from_iter(positions(size).map(|[x, y, z]| [[x, y, z, mip], [0; 4]]));
        let expected = positions(size).map(|at| [texel(at, mip), 0.0, 0.0, 1.0].map(f32::to_bits));
        assert!(rig.run(Shader::Textures, 3, &probes).into_iter().eq(expected), "mip {mip}");
        let outside = [[size[0], 0, 0, mip], [0; 4]];
        assert_eq!(rig.run(Shader::Textures, 3, &[outside])[0][0], 0);
        assert_eq!(rig.run(Shader::Textures, 13, &[outside])[0], [size[0], size[1], 2, 5]);
    }
    // Four blocks meet here.
    rig.sampler(SamplerDesc::default()).unwrap();
    let sampled = rig.run(Shader::Textures, 23, &[[[8.0 / 76.0, 0.4, 1.0, 0.0].map(f32::to_bits), [0; 4]]]);
    let mean = [[7, 7, 1], [8, 7, 1], [7, 8, 1], [8, 8, 1]].map(|at| texel(at, 0)).iter().sum::<f32>() / 4.0;
    assert!(mean > 0.4 && (f32::from_bits(sampled[0][0]) - mean).abs() < 1e-6);
}

#[test]
fn blocks_are_copied_to_and_from_texels_of_their_size() {
    let rig = Rig::new();
    let (_, texture) = shaded(&rig);
    let plain = rig.resource(ResourceDesc::texture_2d(Format::R32G32_UINT, 3, 2));
    let copy = |target, corner, source, region| {
        run(&rig, |list| list.copy_texture_region(target, corner, source, region))
    };
    let (blocks, texels) =
        (|index| CopyLocation::Subresource(&texture, index), CopyLocation::Subresource(&plain, 0));
    copy(texels, [1, 0, 0], blocks(0), Some(TexelBox::flat(8, 4, 16, 12))).unwrap();
    // The last mip is 4x1.
    copy(texels, [0, 1, 0], blocks(9), Some(TexelBox::flat(0, 0, 4, 1))).unwrap();
    let of = |x, y| block(shade([x, y, 0], 0));
    let expected = [[0; 8], of(2, 1), of(3, 1), block(shade([0, 0, 1], 4)), of(2, 2), of(3, 2)];
    assert_eq!(plain.read_from_subresource(0, None).unwrap(), expected.as_flattened());

    let whole = rig.resource(ResourceDesc::texture_2d(Format::BC1_UNORM, 12, 6));
    run(&rig, |list| list.copy_resource(&whole, &plain)).unwrap();
    assert_eq!(whole.read_from_subresource(0, None).unwrap(), expected.as_flattened());
    copy(blocks(1), [4, 4, 0], texels, None).unwrap();
    assert_eq!(
        texture.read_from_subresource(1, Some(TexelBox::flat(4, 4, 16, 12))).unwrap(),
        expected.as_flattened()
    );

    let readback = rig.device.create_buffer(HeapType::Readback, 256 + 24).unwrap();
    let footprint =
        Footprint { offset: 0, format: Format::BC1_TYPELESS, width: 12, height: 8, depth: 1, row_pitch: 256 };
    copy(CopyLocation::Footprint(&readback, footprint), [0; 3], CopyLocation::Subresource(&whole, 0), None)
        .unwrap();
    assert_eq!(&contents(&readback)[256..], expected[3..].as_flattened());

    for region in [TexelBox::flat(2, 0, 6, 4), TexelBox::flat(0, 1, 4, 5), TexelBox::flat(0, 0, 4, 2)] {
        assert_eq!(
            refusal(copy(texels, [0; 3], blocks(0), Some(region))),
            "COPYTEXTUREREGION_SRCREGIONOUTOFBOUNDS"
        );
    }
    assert_eq!(refusal(copy(blocks(0), [2, 0, 0], texels, None)), "COPYTEXTUREREGION_DSTREGIONOUTOFBOUNDS");
    let other_family = CopyLocation::Subresource(&whole, 0);
    assert_eq!(refusal(copy(blocks(0), [0; 3], other_family, None)), "COPYTEXTUREREGION_FORMATMISMATCH");
}

#[test]
fn a_shader_writes_blocks_through_a_castable_format() {
    let (rig, words) = (Rig::new(), Format::R32G32B32A32_FLOAT);
    let desc = ResourceDesc::texture_2d(Format::BC7_UNORM, 16, 8).with_mip_levels(2).with_flags(UAV);
    let make = |formats: &[Format]| {
        rig.device.resource(&desc).castable_formats(formats).committed(HeapType::SYSTEM, HeapFlags::empty())
    };
    assert_eq!(refusal(make(&[])), "CREATERESOURCE_INVALIDMISCFLAGS");
    let (texture, bytes) = (make(&[words]).unwrap(), noise(16));
    assert!(rig.uav(&texture, UnorderedAccessViewDesc::texture_2d(Format::UNKNOWN, 0)).is_err());
    assert!(rig.srv(&texture, ShaderResourceViewDesc::texture_2d(words, 0)).is_err(), "it has two mips");
    rig.uav(&texture, UnorderedAccessViewDesc::texture_2d(words, 0)).unwrap();
    rig.run(Shader::Textures, 32, &[[[3, 1, 0, 0], bytemuck::pod_read_unaligned(&bytes)]]);
    assert_eq!(texture.read_from_subresource(0, None).unwrap(), [vec![0; 7 * 16], bytes].concat());
}

#[test]
fn blocks_lie_in_no_buffer_row_or_multisampled_texture() {
    let (rig, format) = (Rig::new(), Format::BC1_UNORM);
    assert!(rig.srv(&rig.buffer(&[0; 64]), ShaderResourceViewDesc::typed(format, 0, 0)).is_err());
    for desc in
        [ResourceDesc::texture_1d(format, 8), ResourceDesc::texture_2d(format, 8, 8).with_sample_count(2)]
    {
        assert_eq!(refusal(rig.device.resource_allocation_info(&[desc])), "CREATERESOURCE_INVALIDFORMAT");
    }
}
