//! Damaged descriptors and wild operands give errors or values, never a panic.

use lumasim_descriptor_unit::{UnitError, clear};
use lumasim_isa::activity::Engine;
use lumasim_isa::compute::{Clear, ClearValue};
use lumasim_isa::descriptor::{
    AddressMode, BufferView, ComparisonFunc, ComponentMapping, Descriptor, DescriptorBits, Elements, Filter,
    Lod, Sampler, TexturePart, TextureView, ViewClass,
};
use lumasim_isa::shader::{
    Dimension, Gradients, LANES, Lanes, Mask, Port, Resource, Sample, SlotKind, TexelAccess,
};
use lumasim_isa::{Format, Swizzle, Texture, Tiling, VirtRange};
use lumasim_mmu::testing::TestMemory;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::{FIRST, access, run};

const SAMPLER: Descriptor = Descriptor::Sampler(Sampler {
    filter: Filter::MIN_MAG_MIP_LINEAR,
    address: [AddressMode::Wrap, AddressMode::Mirror, AddressMode::Border],
    comparison: ComparisonFunc::Less,
    texel_coordinates: false,
    max_anisotropy: 3,
    lod_bias: Lod(-100),
    min_lod: Lod(0),
    max_lod: Lod(1000),
    border: [1, 2, 3, u32::MAX],
});

fn views(range: VirtRange, class: ViewClass) -> Vec<Descriptor> {
    let mapping = ComponentMapping::IDENTITY;
    let buffer = |elements| {
        Descriptor::Buffer(BufferView { class, range, elements, mapping, counter: Some(range.start) })
    };
    let texture = |dimension| {
        let (format, tiling) = (Format::R8G8B8A8_UNORM, Tiling::Swizzled(Swizzle::NATIVE));
        let volume = dimension == Dimension::Texture3D;
        let texture = Texture {
            base: range.start,
            format,
            width: 9,
            height: 9,
            layers: 6,
            volume,
            mips: 3,
            samples: 1,
            tiling,
        };
        let part = TexturePart { plane: 0, first_mip: 0, mips: 3, first_layer: 0, layers: 6 };
        Descriptor::Texture(TextureView { class, texture, format, dimension, part, mapping, min_lod: Lod(0) })
    };
    let buffers = [Elements::Raw, Elements::Structured(14), Elements::Typed(Format::R32G32B32_FLOAT)];
    let textures =
        [Dimension::Texture1DArray, Dimension::Texture2DArray, Dimension::Texture3D, Dimension::TextureCube];
    buffers
        .map(buffer)
        .into_iter()
        .chain(textures.map(texture))
        .chain([Descriptor::Null(class, Dimension::Buffer)])
        .collect()
}

fn damaged(descriptor: &Descriptor, rng: &mut TestRng) -> DescriptorBits {
    let mut bits = descriptor.encode();
    for _ in 0..rng.next_u32() % 4 {
        bits.0[rng.next_u32() as usize % 4] ^= 1 << (rng.next_u32() % 64);
    }
    bits
}

fn operand(rng: &mut TestRng) -> Lanes {
    let wild = [u32::MAX, 1 << 31, f32::INFINITY.to_bits(), f32::MAX.to_bits(), 1f32.to_bits()];
    std::array::from_fn(|_| match rng.next_u32() % 4 {
        0 => wild[rng.next_u32() as usize % wild.len()],
        1 => rng.next_u32(),
        _ => rng.next_u32() % 4,
    })
}

#[test]
fn descriptors_survive_encoding() {
    let range = TestMemory::new(false).allocate(4096, true);
    for descriptor in
        views(range, ViewClass::ShaderResource).into_iter().chain([SAMPLER, Descriptor::Uninitialized])
    {
        assert_eq!(
            Descriptor::decode(DescriptorBits::from_bytes(&descriptor.encode().to_bytes())),
            Ok(descriptor)
        );
    }
}

#[test]
fn accesses_through_damaged_descriptors_end_cleanly() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let (mut served, mut faults, mut refused) = (0, 0, 0);
    for _ in 0..150 {
        let mut memory = TestMemory::new(true);
        for view in views(memory.allocate(1 << 17, true), ViewClass::UnorderedAccess) {
            let bits = damaged(&view, &mut rng);
            let kind = match Descriptor::decode(bits) {
                Ok(Descriptor::Texture(view)) => SlotKind::Texels(view.dimension),
                Ok(Descriptor::Buffer(BufferView { elements: Elements::Typed(_), .. })) => {
                    SlotKind::Texels(Dimension::Buffer)
                }
                _ => SlotKind::Buffer { stride: 16, maybe_raw: true },
            };
            let [a, b, c, d] = &std::array::from_fn(|_| operand(&mut rng));
            let descriptors = [(kind, bits), (SlotKind::Sampler, damaged(&SAMPLER, &mut rng))];
            let result = run(&mut memory, &descriptors, |unit| {
                let (mut data, mask, texture) = ([[0; LANES]; 4], Mask::ALL, FIRST);
                let texels = TexelAccess { texture, mask, position: [a, b, c], level: d };
                let sampler = Resource { slot: 1, index: 0 };
                let wild = Gradients { steps: [[a, b, c], [d, c, b]], least_level: d, query: false };
                for (gather, gradients) in [(None, None), (Some(3), None), (None, Some(wild))] {
                    let (position, offset) = ([a, b, c, d], [b, c, d]);
                    let sample = Sample {
                        texture,
                        sampler,
                        mask,
                        position,
                        level: a,
                        gradients,
                        offset,
                        reference: None,
                        gather,
                    };
                    unit.sample(&sample, &mut data)?;
                }
                unit.load(&access(a, b[0], 14), &mut data)?;
                unit.store(&access(a, 16, 14), &data)?;
                unit.load_texel(&texels, &mut data)?;
                unit.store_texel(&texels, &[*a, *b, *c, *d])?;
                unit.count(FIRST, mask, a, &mut data[0])?;
                unit.load_constants(FIRST, a[0], &mut [0; 16])?;
                unit.texture_size(FIRST, a[0]).map(drop)
            });
            match result {
                Ok(_) => served += 1,
                Err(UnitError::Fault(_)) => faults += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(served > 300 && faults > 30 && refused > 30, "{served}, {faults}, {refused}");
}

#[test]
fn clears_through_damaged_descriptors_end_cleanly() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let mut memory = TestMemory::new(true);
    let views = views(memory.allocate(1 << 17, true), ViewClass::RenderTarget);
    let cleared = views.iter().cycle().take(800).filter(|view| {
        let job =
            Clear { target: damaged(view, &mut rng), value: ClearValue::Color([0; 4]), rects: Vec::new() };
        let footprint = clear::footprint(&job);
        footprint.and_then(|footprint| clear::run(&job, &mut memory.job(Engine::Shader, footprint))).is_ok()
    });
    assert!((200..700).contains(&cleared.count()));
}
