//! Every colour format, both ways, against the model.

use lumasim::d3d12::*;
use proptest::prelude::Rng;

use crate::common::contents;
use crate::rig::{Probe, Rig, Shader, at, noise, rng};
use crate::texel_model::{Model, colour_formats};

/// The edges of the formats' ranges, and random values of all sizes.
pub fn colours(count: usize) -> Vec<[f32; 4]> {
    let edges =
        [0.0, 1.0, -1.0, 0.5, 65504.0, 65520.0, 1e-7, 511.9, f32::NAN, f32::INFINITY, f32::NEG_INFINITY];
    let mut rng = rng();
    let mut value = move || match rng.next_u32() % 4 {
        0 => edges[rng.next_u32() as usize % edges.len()],
        1 => (rng.next_u32() as i32 as f32) * 2f32.powi(-((rng.next_u32() % 56) as i32)),
        _ => rng.next_u32() as f32 / u32::MAX as f32 * 2.4 - 1.2,
    };
    (0..count).map(|_| std::array::from_fn(|_| value())).collect()
}

#[test]
fn the_model_knows_all_of_the_colour_formats() {
    assert_eq!(colour_formats().len(), 54);
    let model = |format| Model::new(format).unwrap();
    assert_eq!(model(Format::B5G6R5_UNORM).load(Some(&[0x00, 0xf8])), [1.0, 0.0, 0.0, 1.0]);
    assert_eq!(
        model(Format::R11G11B10_FLOAT).load(Some(&0x7800_03c0u32.to_le_bytes())),
        [1.0, 0.0, 1.0, 1.0]
    );
}

#[test]
fn loads_convert_every_format() {
    let (rig, bytes) = (Rig::new(), noise(256 * 16));
    let buffer = rig.buffer(&bytes);
    let probes: Vec<_> = (0..258).map(at).collect();
    for model in colour_formats() {
        let size = 256 * model.bytes();
        rig.srv(&buffer, ShaderResourceViewDesc::typed(model.format, 0, size as u64)).unwrap();
        let mut texels = bytes[..size].chunks(model.bytes());
        for got in rig.run(Shader::Buffers, 2, &probes) {
            let texel = texels.next();
            assert!(model.agrees(got, model.load(texel)), "{} {texel:x?}: {got:x?}", model.format);
        }
    }
}

#[test]
fn stores_convert_every_format_and_stay_in_the_view() {
    let (rig, before) = (Rig::new(), noise(260 * 16));
    for model in colour_formats().into_iter().filter(|model| !model.is_srgb()) {
        let register =
            |value: f32| if model.is_integer() { (value * 200.0) as i32 as u32 } else { value.to_bits() };
        let probes: Vec<Probe> =
            (0..).zip(colours(258)).map(|(x, colour)| [[x, 0, 0, 0], colour.map(register)]).collect();
        let (buffer, view) = (rig.buffer(&before), 16..16 + 256 * model.bytes());
        rig.uav(&buffer, UnorderedAccessViewDesc::typed(model.format, 16, view.len() as u64)).unwrap();
        rig.run(Shader::Buffers, 10, &probes);
        let after = contents(&buffer);
        for (texel, probe) in after[view.clone()].chunks(model.bytes()).zip(&probes) {
            let values = model.numbers(probe[1]);
            assert!(model.holds(texel, values), "{} {values:?}: {texel:x?}", model.format);
        }
        assert_eq!((&after[..16], &after[view.end..]), (&before[..16], &before[view.end..]));
    }
}

#[test]
fn component_mapping_reorders_and_forces_channels() {
    use Component::{B, One, R, Zero};
    let rig = Rig::new();
    let buffer = rig.buffer(&[255, 2, 0, 4]);
    let read = |format| {
        let desc = ShaderResourceViewDesc::typed(format, 0, 0)
            .with_component_mapping(ComponentMapping([One, R, Zero, B]));
        rig.srv(&buffer, desc).unwrap();
        rig.run(Shader::Buffers, 2, &[at(0), at(1)])
    };
    assert_eq!(read(Format::R8G8B8A8_UINT), [[1, 255, 0, 0], [1, 0, 0, 0]]);
    assert_eq!(read(Format::B8G8R8A8_UNORM)[0].map(f32::from_bits), [1.0, 0.0, 0.0, 1.0]);
}
