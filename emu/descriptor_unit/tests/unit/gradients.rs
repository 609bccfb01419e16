//! Samples with gradients, against the formulas of section 7.18.11 of the Direct3D 11.3 functional spec.

use lumasim_isa::descriptor::{
    AddressMode, ComparisonFunc, ComponentMapping, Descriptor, Filter, Lod, Sampler, TexturePart,
    TextureView, ViewClass,
};
use lumasim_isa::shader::{Dimension, Gradients, LANES, Mask, Port, Resource, Sample, SlotKind};
use lumasim_isa::{Format, Texture, Tiling};
use lumasim_mmu::testing::TestMemory;

use crate::{FIRST, run};

const SIDE: u32 = 64;
const MIPS: u32 = 7;
const TRILINEAR: Sampler = Sampler {
    filter: Filter::MIN_MAG_MIP_LINEAR,
    address: [AddressMode::Wrap; 3],
    comparison: ComparisonFunc::None,
    texel_coordinates: false,
    max_anisotropy: 1,
    lod_bias: Lod(0),
    min_lod: Lod(0),
    max_lod: Lod(i16::MAX),
    border: [0; 4],
};

/// Red is the mip's number. Green is 1 in the odd rows of mip 0, and their mean in the other mips.
struct Rig {
    memory: TestMemory,
    view: TextureView,
    sampler: Sampler,
    position: [f32; 3],
    bias: f32,
    least_level: f32,
}

impl Rig {
    fn new(dimension: Dimension) -> Self {
        let (mut memory, format) = (TestMemory::new(false), Format::R32G32_FLOAT);
        let layers = if dimension == Dimension::TextureCube { 6 } else { 1 };
        let texture = Texture {
            base: memory.allocate(1 << 20, true).start,
            format,
            width: SIDE,
            height: SIDE,
            layers,
            volume: false,
            mips: MIPS as u8,
            samples: 1,
            tiling: Tiling::RowMajor,
        };
        for (mip, layer) in (0..MIPS).flat_map(|mip| (0..layers).map(move |layer| (mip, layer.into()))) {
            let plane = texture.plane(mip, layer, 0, 0);
            for y in 0..SIDE >> mip {
                let texel = [mip as f32, if mip == 0 { (y % 2) as f32 } else { 0.5 }].map(f32::to_le_bytes);
                let row = texel.as_flattened().repeat((SIDE >> mip) as usize);
                memory.write(plane.base + u64::from(y * plane.pitch), &row);
            }
        }
        let part = TexturePart { plane: 0, first_mip: 0, mips: MIPS, first_layer: 0, layers: layers.into() };
        let (class, mapping) = (ViewClass::UnorderedAccess, ComponentMapping::IDENTITY);
        let view = TextureView { class, texture, format, dimension, part, mapping, min_lod: Lod(0) };
        let position = [0.5, 21.5 / SIDE as f32, 0.0];
        Self { memory, view, sampler: TRILINEAR, position, bias: 0.0, least_level: f32::NEG_INFINITY }
    }

    /// The first two channels of the result. The steps are in 64ths.
    fn ask(&mut self, steps: [[f32; 3]; 2], query: bool) -> [f32; 2] {
        let lanes = |value: f32| [value.to_bits(); LANES];
        let (steps, [x, y, z]) =
            (steps.map(|step| step.map(|along| lanes(along / SIDE as f32))), self.position.map(lanes));
        let steps = steps.each_ref().map(|step| step.each_ref());
        let sample = Sample {
            texture: FIRST,
            sampler: Resource { slot: 1, index: 0 },
            mask: Mask(1),
            position: [&x, &y, &z, &[0; LANES]],
            level: &lanes(self.bias),
            gradients: Some(Gradients { steps, least_level: &lanes(self.least_level), query }),
            offset: [&[0; LANES]; 3],
            reference: None,
            gather: None,
        };
        let descriptors = [
            (SlotKind::Texels(self.view.dimension), Descriptor::Texture(self.view).encode()),
            (SlotKind::Sampler, Descriptor::Sampler(self.sampler).encode()),
        ];
        let mut texel = [[0; LANES]; 4];
        run(&mut self.memory, &descriptors, |unit| unit.sample(&sample, &mut texel)).unwrap();
        [0, 1].map(|channel| f32::from_bits(texel[channel][0]))
    }
}

/// The lengths of the axes, from the ellipse's implicit equation. The hardware goes by eigenvectors.
fn axes(steps: [[f32; 3]; 2]) -> [f64; 2] {
    let [[xu, xv, _], [yu, yv, _]] = steps.map(|step| step.map(f64::from));
    let (a, b, c) = (xv * xv + yv * yv, -2.0 * (xu * xv + yu * yv), xu * xu + yu * yu);
    let (area, root) = ((xu * yv - yu * xv).abs(), (a - c).hypot(b));
    [-root, root].map(|root| area * (2.0 / (a + c + root)).sqrt())
}

fn skewed_steps() -> impl Iterator<Item = [[f32; 3]; 2]> {
    (1..200u16).map(|n| {
        let part = |prime: u16| f32::from(n * prime % 101) / 4.0 - 12.4;
        [[part(7), part(31), 0.0], [part(59) / 3.0, part(83), 0.0]]
    })
}

#[test]
fn the_longer_axis_of_the_ellipse_picks_the_level() {
    let mut rig = Rig::new(Dimension::Texture2D);
    for steps in skewed_steps() {
        let expected = axes(steps)[0].log2();
        let ([level, _], [clamped, unclamped]) = (rig.ask(steps, false), rig.ask(steps, true));
        assert!((f64::from(unclamped) - expected).abs() < 1e-5, "{steps:?}: {unclamped}");
        assert!(level == clamped && (f64::from(level) - expected.max(0.0)).abs() < 0.002, "{steps:?}");
    }
}

#[test]
fn anisotropy_takes_the_level_of_the_shorter_axis_as_far_as_it_may() {
    let mut rig = Rig::new(Dimension::Texture2D);
    for (steps, most) in skewed_steps().zip([2, 3, 8, 16].into_iter().cycle()) {
        rig.sampler.max_anisotropy = most;
        let [major, minor] = axes(steps);
        let expected = minor.max(major / f64::from(most)).log2();
        assert!((f64::from(rig.ask(steps, true)[1]) - expected).abs() < 1e-5, "{steps:?} {most}");
    }
}

#[test]
fn anisotropy_blurs_along_the_longer_axis_alone() {
    let mut rig = Rig::new(Dimension::Texture2D);
    let (along_a_row, across_rows) = ([[8.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [[1.0, 0.0, 0.0], [0.0, 8.0, 0.0]]);
    assert_eq!(rig.ask(along_a_row, false), [3.0, 0.5]);
    rig.sampler.max_anisotropy = 8;
    assert_eq!((rig.ask(along_a_row, false), rig.ask(across_rows, false)), ([0.0, 1.0], [0.0, 0.5]));
}

#[test]
fn biases_add_up_and_every_clamp_holds() {
    let (mut rig, four) = (Rig::new(Dimension::Texture2D), [[4.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    (rig.bias, rig.sampler.lod_bias) = (1.0, Lod::new(0.5));
    assert_eq!((rig.ask(four, false)[0], rig.ask(four, true)), (3.5, [3.5, 3.5]));
    rig.sampler.max_lod = Lod::new(1.25);
    assert_eq!(rig.ask(four, true), [1.25, 3.5]);
    rig.least_level = 4.0;
    assert_eq!(rig.ask(four, false)[0], 4.0);
    rig.view.min_lod = Lod::new(5.5);
    assert_eq!(rig.ask(four, false)[0], 5.5);
    rig.view.min_lod = Lod::new(6.5);
    assert_eq!((rig.ask(four, false), rig.ask(four, true)), ([0.0; 2], [0.0, 3.5]));
}

#[test]
fn a_cubes_gradients_are_projected_onto_its_face() {
    let mut rig = Rig::new(Dimension::TextureCube);
    // A face spans two units at a distance of one, and four at this one.
    rig.position = [-2.0, 0.0, 1.0];
    assert_eq!(rig.ask([[0.0, 32.0, 0.0], [0.0; 3]], false)[0], 3.0);
    // Half way to the edge, a step along the major axis moves the place half as far.
    assert_eq!(rig.ask([[0.0; 3], [32.0, 0.0, 0.0]], false)[0], 2.0);
    assert_eq!(rig.ask([[-32.0, 0.0, 16.0], [0.0; 3]], false)[0], 0.0);
}
