//! A whole wave's samples against the same ones made lane by lane.

use lumasim_isa::descriptor::{
    AddressMode, ComparisonFunc, ComponentMapping, Descriptor, Filter, Lod, Sampler, TexturePart,
    TextureView, ViewClass,
};
use lumasim_isa::shader::{Dimension, LANES, Lanes, Mask, Port, Resource, Sample, SlotKind};
use lumasim_isa::{Format, Texture, Tiling};
use lumasim_mmu::testing::TestMemory;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{FIRST, run};

const BYTES: usize = 1 << 17;

fn coordinates() -> impl Strategy<Value = Lanes> {
    let one = prop_oneof![-2.0_f32..3.0, (-80..160).prop_map(|half| half as f32 / 74.0), Just(0.5)];
    prop::collection::vec(one.prop_map(f32::to_bits), LANES).prop_map(|all| all.try_into().unwrap())
}

proptest! {
    #[test]
    fn a_wave_samples_as_its_lanes_do(
        format in select(&[
            Format::R8_UNORM, Format::R8G8_SNORM, Format::R8G8B8A8_UNORM_SRGB, Format::A8_UNORM,
            Format::R16G16B16A16_FLOAT, Format::R32G32B32_FLOAT, Format::R32_FLOAT, Format::G8R8_G8B8_UNORM,
        ][..]),
        filter in select(&[Filter::MIN_MAG_MIP_POINT, Filter::MIN_MAG_MIP_LINEAR][..]),
        mode in select(&[AddressMode::Wrap, AddressMode::Mirror, AddressMode::Clamp, AddressMode::MirrorOnce][..]),
        (x, y) in (coordinates(), coordinates()),
        (offset, level, mask, seed) in (-8..8_i32, 0..2_u8, any::<u32>(), any::<u32>()),
    ) {
        let mut memory = TestMemory::new(seed % 2 == 0);
        // Every third word is tiny, so that floats have subnormals.
        let word = |index: u32| (index ^ seed).wrapping_mul(0x9e37_79b9) >> if index.is_multiple_of(3) { 8 } else { 0 };
        let bytes: Vec<u8> = (0..BYTES as u32 / 4).flat_map(|index| word(index).to_le_bytes()).collect();
        let (base, tiling) = (memory.upload(&bytes).start, Tiling::RowMajor);
        let texture = Texture { base, format, width: 36, height: 37, layers: 1, volume: false, mips: 2, samples: 1, tiling };
        let part = TexturePart { plane: 0, first_mip: 0, mips: 2, first_layer: 0, layers: 1 };
        let (class, mapping, dimension) = (ViewClass::UnorderedAccess, ComponentMapping::IDENTITY, Dimension::Texture2D);
        let view = Descriptor::Texture(TextureView { class, texture, format, dimension, part, mapping, min_lod: Lod(0) });
        let sampler = Descriptor::Sampler(Sampler {
            filter,
            address: [mode; 3],
            comparison: ComparisonFunc::None,
            texel_coordinates: false,
            max_anisotropy: 1,
            lod_bias: Lod(0),
            min_lod: Lod(0),
            max_lod: Lod(i16::MAX),
            border: [0; 4],
        });
        let (mask, offset, alike) = (Mask(mask | 3), [offset as u32; LANES], [f32::from(level).to_bits(); LANES]);
        // Levels that differ, if by too little to count, send the wave lane by lane.
        let mut unlike = alike;
        unlike[0] += 1;
        let mut results = [[[0; LANES]; 4]; 2];
        let descriptors = [(SlotKind::Texels(dimension), view.encode()), (SlotKind::Sampler, sampler.encode())];
        run(&mut memory, &descriptors, |unit| {
            results.iter_mut().zip([&alike, &unlike]).try_for_each(|(texels, level)| {
                let (sampler, position) = (Resource { slot: 1, index: 0 }, [&x, &y, &[0; LANES], &[0; LANES]]);
                let (offset, gradients, reference, gather) = ([&offset; 3], None, None, None);
                unit.sample(&Sample { texture: FIRST, sampler, mask, position, level, gradients, offset, reference, gather }, texels)
            })
        })
        .unwrap();
        let active = |texels: [Lanes; 4]| mask.lanes().map(|lane| texels.map(|channel| channel[lane])).collect::<Vec<_>>();
        prop_assert_eq!(active(results[0]), active(results[1]));
    }
}
