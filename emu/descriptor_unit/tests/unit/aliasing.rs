//! Views of another kind than the shader declares, and addresses that wrap.

use lumasim_isa::descriptor::{
    BufferView, ComponentMapping, Descriptor, Elements, Lod, TexturePart, TextureView, ViewClass,
};
use lumasim_isa::shader::{Dimension, LANES, Lanes, Mask, Port, SlotKind, TexelAccess};
use lumasim_isa::{Format, Texture, Tiling};
use lumasim_mmu::testing::TestMemory;

use crate::{FIRST, access, run};

const CLASS: ViewClass = ViewClass::UnorderedAccess;
const ZEROS: Lanes = [0; LANES];

/// A view of the 24 words from 100 up.
fn buffer(memory: &mut TestMemory, elements: Elements) -> Descriptor {
    let range = memory.upload(&(100..124).flat_map(u32::to_le_bytes).collect::<Vec<_>>());
    let mapping = ComponentMapping::IDENTITY;
    Descriptor::Buffer(BufferView { class: CLASS, range, elements, mapping, counter: None })
}

fn texels(
    memory: &mut TestMemory,
    declared: Dimension,
    view: Descriptor,
    position: [&Lanes; 3],
) -> ([Lanes; 4], [u32; 3]) {
    let (mut texels, mut extent) = ([ZEROS; 4], [0; 3]);
    let access = TexelAccess { texture: FIRST, mask: Mask::ALL, position, level: &ZEROS };
    run(memory, &[(SlotKind::Texels(declared), view.encode())], |unit| {
        extent = unit.texture_size(FIRST, 0)?.extent;
        unit.load_texel(&access, &mut texels)
    })
    .unwrap();
    (texels, extent)
}

#[test]
fn a_buffer_without_a_format_has_the_shaders_stride_and_the_views_bounds() {
    let typed = Elements::Typed(Format::R16G16_UNORM);
    for (elements, stride) in [(typed, 1), (typed, 8), (Elements::Structured(12), 1), (Elements::Raw, 8)] {
        let (mut memory, mut words) = (TestMemory::new(false), [ZEROS]);
        let slot =
            (SlotKind::Buffer { stride, maybe_raw: stride == 1 }, buffer(&mut memory, elements).encode());
        let element = std::array::from_fn(|lane| lane as u32 * 8 / stride);
        run(&mut memory, &[slot], |unit| unit.load(&access(&element, stride, 4), &mut words)).unwrap();
        let expected = std::array::from_fn(|lane| if lane < 12 { 100 + 2 * lane as u32 } else { 0 });
        assert_eq!(words, [expected], "{elements:?} with stride {stride}");
    }
}

#[test]
fn each_word_of_a_raw_access_has_an_address_of_32_bits() {
    let (mut memory, mut before, mut after) = (TestMemory::new(false), [ZEROS; 4], [ZEROS; 3]);
    let slot = (SlotKind::Buffer { stride: 1, maybe_raw: true }, buffer(&mut memory, Elements::Raw).encode());
    let near_the_top = [8_u32.wrapping_neg(); LANES];
    run(&mut memory, &[slot], |unit| {
        unit.load(&access(&near_the_top, 1, 16), &mut before)?;
        unit.store(&access(&near_the_top, 1, 16), &[1, 2, 3, 4].map(|word| [word; LANES]))?;
        unit.load(&access(&ZEROS, 1, 12), &mut after)
    })
    .unwrap();
    assert_eq!((before.map(|word| word[0]), after.map(|word| word[0])), ([0, 0, 100, 101], [3, 4, 102]));
}

#[test]
fn a_typed_load_takes_the_most_words_that_divide_an_element() {
    for (elements, second, count) in [
        (Elements::Raw, [101, 0, 0, 1], 24),
        (Elements::Structured(8), [102, 103, 0, 1], 12),
        (Elements::Structured(24), [103, 104, 105, 1], 8),
        (Elements::Structured(48), [104, 105, 106, 107], 6),
        (Elements::Structured(6), [0; 4], 0),
    ] {
        let mut memory = TestMemory::new(false);
        let view = buffer(&mut memory, elements);
        let (texels, extent) = texels(&mut memory, Dimension::Buffer, view, [&[1; LANES], &ZEROS, &ZEROS]);
        assert_eq!((texels.map(|channel| channel[0]), extent[0]), (second, count), "{elements:?}");
    }
}

#[test]
fn a_texture_and_an_array_stand_in_for_each_other() {
    use Dimension::{Texture2D, Texture2DArray, Texture3D};
    let (mut memory, format) = (TestMemory::new(false), Format::R32_UINT);
    let (base, tiling) = (memory.allocate(1 << 16, true).start, Tiling::RowMajor);
    let texture =
        Texture { base, format, width: 4, height: 2, layers: 3, volume: false, mips: 1, samples: 1, tiling };
    (0..3_u32)
        .for_each(|layer| memory.write(texture.plane(0, layer, 0, 0).base, &(10 + layer).to_le_bytes()));
    for (declared, dimension, layers, z, expected) in [
        (Texture2D, Texture2DArray, 2, 0, (11, [4, 2, 0])),
        (Texture2DArray, Texture2D, 1, 0, (11, [4, 2, 1])),
        (Texture2DArray, Texture2D, 1, 1, (0, [4, 2, 1])),
        (Texture3D, Texture2DArray, 2, 0, (0, [0; 3])),
    ] {
        let part = TexturePart { plane: 0, first_mip: 0, mips: 1, first_layer: 1, layers };
        let mapping = ComponentMapping::IDENTITY;
        let view = TextureView { class: CLASS, texture, format, dimension, part, mapping, min_lod: Lod(0) };
        let (texels, extent) =
            texels(&mut memory, declared, Descriptor::Texture(view), [&ZEROS, &ZEROS, &[z; LANES]]);
        assert_eq!((texels[0][0], extent), expected, "{dimension:?} as {declared:?}");
    }
}
