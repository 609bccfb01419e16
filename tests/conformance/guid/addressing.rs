//! Where each layout puts each byte, seen through a buffer that shares the texture's memory.

use lumasim::d3d12::*;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{contents, run, seeded};
use crate::rig::*;

type Layout = (TextureLayout, LayoutGuid);

const LAYOUTS: [Layout; 8] = [
    (TextureLayout::Unknown, LayoutGuid::NULL),
    (TextureLayout::RowMajor, LayoutGuid::NULL),
    (TextureLayout::UndefinedSwizzle64Kb, LayoutGuid::NULL),
    (TextureLayout::StandardSwizzle64Kb, LayoutGuid::NULL),
    (TextureLayout::Guid, PUBLIC[0]),
    (TextureLayout::Guid, PUBLIC[1]),
    (TextureLayout::Guid, PRIVATE[0]),
    (TextureLayout::Guid, PRIVATE[1]),
];

const BY_SIZE: [Format; 5] = {
    use Format::*;
    [R8_UINT, R16_UINT, R32_UINT, R32G32_UINT, R32G32B32A32_UINT]
};

fn laid_out(desc: ResourceDesc, (layout, guid): Layout) -> ResourceDesc {
    desc.with_layout_guid(guid).with_layout(layout)
}

/// For each byte of [`texels`], its offset in the texture's allocation. Panics unless each has exactly one.
fn addresses(device: &Device, desc: &ResourceDesc) -> Vec<usize> {
    let size = device.resource_allocation_info(&[*desc]).unwrap().size_in_bytes;
    let heap = device.create_heap(&HeapDesc::new(size, HeapType::SYSTEM)).unwrap();
    let place = |desc| device.create_placed_resource(&heap, 0, &desc, BarrierLayout::Common).unwrap();
    let (texture, memory) = (place(*desc), place(ResourceDesc::buffer(size)));
    // Each byte is labelled with its number, from one, a third of the label at a time.
    let count = texels(&texture).len();
    let [low, middle, high] = [0, 8, 16].map(|shift| {
        store(&texture, &(1..=count).map(|label| (label >> shift) as u8).collect::<Vec<_>>());
        contents(&memory)
    });
    let mut addresses = vec![None; count];
    for address in 0..size as usize {
        let label = u32::from_le_bytes([low[address], middle[address], high[address], 0]) as usize;
        if label > 0 {
            assert_eq!(addresses[label - 1].replace(address), None, "a byte is stored twice");
        }
    }
    addresses.into_iter().map(|address| address.expect("two bytes share an address")).collect()
}

/// The offset of a byte in a picture of tiles whose address bits come from x where `x_mask` has ones.
fn swizzled(tile_bits: u32, x_mask: usize, row_bytes: usize, mut x: usize, mut y: usize) -> usize {
    let mut inside = 0;
    for bit in 0..tile_bits {
        let from = if x_mask >> bit & 1 == 1 { &mut x } else { &mut y };
        inside |= (*from & 1) << bit;
        *from >>= 1;
    }
    ((y * row_bytes.div_ceil(1 << x_mask.count_ones()) + x) << tile_bits) + inside
}

fn assert_swizzled(device: &Device, desc: &ResourceDesc, tile_bits: u32, x_mask: usize) {
    let addresses = addresses(device, desc);
    let row_bytes = addresses.len() / desc.height as usize;
    let expected =
        (0..addresses.len()).map(|at| swizzled(tile_bits, x_mask, row_bytes, at % row_bytes, at / row_bytes));
    assert!(addresses.iter().copied().eq(expected), "{desc}");
}

#[test]
fn the_standard_swizzle_has_the_known_masks() {
    let sizes = [(260, 258), (258, 130), (130, 130), (129, 65), (65, 65)];
    for ((format, (width, height)), mask) in
        BY_SIZE.into_iter().zip(sizes).zip([0xaa0f, 0xaa8f, 0xaa8f, 0xaacf, 0xaacf])
    {
        assert_swizzled(
            &gpu(),
            &ResourceDesc::texture_2d(format, width, height).with_layout(TextureLayout::StandardSwizzle64Kb),
            16,
            mask,
        );
    }
}

#[test]
fn a_private_layout_has_the_swizzle_that_its_profile_declares() {
    let device = crate::common::device(&[("layouts.second_swizzle", "yxyyxyxxxx")]);
    assert_swizzled(
        &device,
        &row_major(Format::R16_UINT, 250, 37).with_layout_guid(PRIVATE[1]),
        10,
        0b01_0010_1111,
    );
}

/// A texture that is valid in both layouts: with mips and slices where they allow them.
fn texture(layouts: [Layout; 2]) -> impl Strategy<Value = [ResourceDesc; 2]> {
    let single =
        layouts.iter().any(|&(layout, guid)| layout == TextureLayout::RowMajor || PUBLIC.contains(&guid));
    let mut formats = BY_SIZE.to_vec();
    if layouts.iter().all(|layout| layout.0 != TextureLayout::RowMajor) {
        formats.extend(YUV_FORMATS);
    }
    (select(formats), 1..90u32, 1..40u32, 0..3u16, 1..3u16).prop_map(
        move |(format, width, height, mips, slices)| {
            let mut desc = ResourceDesc::texture_2d(format, width, height);
            if !single {
                desc = desc.with_array_size(slices).with_mip_levels(if format.is_yuv() || width < 2 {
                    1
                } else {
                    mips
                });
            }
            let padded = layouts
                .into_iter()
                .cycle()
                .take(3)
                .fold(desc, |desc, layout| pad_to_layout(&laid_out(desc, layout)));
            layouts.map(|layout| laid_out(padded, layout))
        },
    )
}

#[test]
fn each_layout_is_a_bijection() {
    let device = gpu();
    for layout in LAYOUTS {
        proptest!(seeded(6), |([desc, _] in texture([layout; 2]))| {
            prop_assert!(!addresses(&device, &desc).is_empty());
        });
    }
}

#[test]
fn a_copy_between_any_two_layouts_keeps_every_texel() {
    let device = gpu();
    for (index, pair) in LAYOUTS.into_iter().flat_map(|from| LAYOUTS.map(|to| [from, to])).enumerate() {
        let config =
            ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(index as u64), ..seeded(4) };
        proptest!(config, |([from, to] in texture(pair))| {
            let ((source, bytes), target) = (noisy(&device, &from, 3), create(&device, &to).unwrap());
            run(&device, CommandListType::Copy, |list| list.copy_resource(&target, &source)).unwrap();
            prop_assert!(texels(&target) == bytes);
        });
    }
    // The plain row-major textures here are not cross-adapter ones.
    let others = device
        .take_messages()
        .into_iter()
        .filter(|message| message.id != MessageId::CREATERESOURCE_INVALIDLAYOUT);
    assert_eq!(others.collect::<Vec<_>>(), []);
}
