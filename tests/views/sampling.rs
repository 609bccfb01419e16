//! Filtering, against a model in plain doubles.

use lumasim::d3d12::*;
use proptest::prelude::*;

use crate::rig::{Probe, Rig, Shader, refusal, runner};
use crate::textures::{filled, mip_size};

const FLOATS: Format = Format::R32G32B32A32_FLOAT;
const BORDER: [f32; 4] = [-1.0, -2.0, 50.0, 0.5];

fn texel([x, y, z]: [u32; 3], mip: u32) -> [f32; 4] {
    [x, y, z + 10 * mip, (x * 7 + y * 13 + z * 5 + mip * 3) % 11].map(|value| value as f32)
}

fn texture(rig: &Rig, desc: ResourceDesc) -> Resource {
    let texture = filled(rig, desc, |position, mip| texel(position, mip).map(f32::to_bits));
    rig.device.try_create_shader_resource_view(Some(&texture), None, rig.views.cpu_handle(0)).unwrap();
    texture
}

fn probe(position: [f32; 4], lod: f32) -> Probe {
    [position.map(f32::to_bits), [lod.to_bits(); 4]]
}

fn sample(rig: &Rig, operation: u32, position: [f32; 4], lod: f32) -> [f32; 4] {
    rig.run(Shader::Textures, operation, &[probe(position, lod)])[0].map(f32::from_bits)
}

/// Folds a texel index into the texture one period at a time.
fn fold(mode: AddressMode, mut at: i32, size: i32) -> Option<u32> {
    while !(0..size).contains(&at) {
        at = match mode {
            AddressMode::Border => return None,
            AddressMode::Wrap => at - size * at.signum(),
            AddressMode::Mirror | AddressMode::MirrorOnce if at < 0 => -at - 1,
            AddressMode::Mirror => 2 * size - 1 - at,
            AddressMode::Clamp | AddressMode::MirrorOnce => at.clamp(0, size - 1),
        };
    }
    Some(at as u32)
}

/// The cells around `at`, where cell centres are whole numbers, with their weights.
fn taps(filter: FilterType, at: f64) -> Vec<(i32, f64)> {
    match filter {
        FilterType::Linear if at.fract() != 0.0 => {
            vec![(at.floor() as i32, at.ceil() - at), (at.ceil() as i32, at - at.floor())]
        }
        _ => vec![((at + 0.5).floor() as i32, 1.0)],
    }
}

fn model(desc: &ResourceDesc, sampler: &SamplerDesc, position: [f32; 4], lod: f32) -> [f64; 4] {
    let lod = f64::from((lod + sampler.mip_lod_bias).clamp(sampler.min_lod, sampler.max_lod));
    let filter = if lod > 0.0 { sampler.filter.min } else { sampler.filter.mag };
    let axes = desc.dimension as usize - 1;
    let mut weighted = Vec::new();
    for (mip, mip_weight) in taps(sampler.filter.mip, lod.clamp(0.0, f64::from(desc.mip_levels - 1))) {
        let size = mip_size(desc, mip as u32);
        let along = |axis: usize| -> Vec<(Option<u32>, f64)> {
            if axis >= axes {
                return vec![(Some((position[axis].round_ties_even() as u32).min(size[axis] - 1)), 1.0)];
            }
            let taps = taps(filter, f64::from(position[axis]) * f64::from(size[axis]) - 0.5);
            taps.into_iter()
                .map(|(at, weight)| (fold(sampler.address[axis], at, size[axis] as i32), weight))
                .collect()
        };
        for (x, y, z) in along(0).into_iter().flat_map(|x| {
            along(1).into_iter().flat_map(move |y| along(2).into_iter().map(move |z| (x, y, z)))
        }) {
            let value = x.0.zip(y.0).zip(z.0).map_or(BORDER, |((x, y), z)| texel([x, y, z], mip as u32));
            weighted.push((value.map(f64::from), mip_weight * x.1 * y.1 * z.1));
        }
    }
    [0, 1, 2, 3].map(|channel| {
        let values = weighted.iter().map(|(value, _)| value[channel]);
        match sampler.filter.reduction {
            Reduction::Minimum => values.fold(f64::MAX, f64::min),
            Reduction::Maximum => values.fold(f64::MIN, f64::max),
            _ => weighted.iter().map(|(value, weight)| value[channel] * weight).sum(),
        }
    })
}

fn samplers() -> impl Strategy<Value = SamplerDesc> {
    use AddressMode::{Border, Clamp, Mirror, MirrorOnce, Wrap};
    let modes = prop::array::uniform3(prop::sample::select(vec![Wrap, Mirror, Clamp, Border, MirrorOnce]));
    let filters = prop::array::uniform3(prop::sample::select(vec![FilterType::Point, FilterType::Linear]));
    let reduction = prop::sample::select(vec![
        Reduction::Standard,
        Reduction::Standard,
        Reduction::Minimum,
        Reduction::Maximum,
    ]);
    (modes, filters, reduction, -4..4i8, -4..3i8, 0..16i8).prop_map(
        |(address, [min, mag, mip], reduction, bias, least, span)| {
            let [bias, least, most] = [bias, least, least + span].map(|quarters| f32::from(quarters) / 4.0);
            let mut desc =
                SamplerDesc::new(Filter { min, mag, mip, reduction }, Clamp).with_lod_range(least, most);
            (desc.address, desc.mip_lod_bias) = (address, bias);
            desc.with_border_color(BorderColor::Float(BORDER))
        },
    )
}

/// Coordinates and levels are multiples of 1/256, which the hardware holds exactly, so results are equal.
#[test]
fn every_filter_and_address_mode_matches_the_model() {
    let rig = Rig::new();
    let (row, image) = (ResourceDesc::texture_1d(FLOATS, 11), ResourceDesc::texture_2d(FLOATS, 7, 12));
    let descs = [
        row,
        row.with_array_size(3),
        image,
        image.with_array_size(3),
        ResourceDesc::texture_3d(FLOATS, 5, 8, 6),
    ];
    for (operation, desc) in (20..).zip(descs.map(|desc| desc.with_mip_levels(3))) {
        let _texture = texture(&rig, desc);
        let points = prop::collection::vec(
            prop::array::uniform4((-600..900i16).prop_map(|steps| f32::from(steps) / 256.0)),
            32,
        );
        let outcome = runner(60).run(&(samplers(), points), |(sampler, points)| {
            rig.sampler(sampler).unwrap();
            let probes: Vec<_> = points.iter().map(|&point| probe(point, point[3])).collect();
            for (got, point) in rig.run(Shader::Textures, operation, &probes).into_iter().zip(points) {
                let expected = model(&desc, &sampler, point, point[3]).map(|value| value as f32);
                prop_assert_eq!(got.map(f32::from_bits), expected, "{} at {:?}", desc, point);
            }
            Ok(())
        });
        outcome.unwrap();
    }
}

#[test]
fn gradients_pick_the_mip_and_anisotropy_a_finer_one() {
    let rig = Rig::new();
    let _texture = texture(&rig, ResourceDesc::texture_2d(FLOATS, 64, 64).with_mip_levels(7));
    // The steps are 16 texels across and 2 down, and blue is ten times the mip.
    let probe = [[0.5, 0.5, 0.0, 0.0], [0.25, 0.0, 0.0, 2.0 / 64.0]].map(|four| four.map(f32::to_bits));
    for (anisotropy, mip) in [(0, 4.0), (1, 4.0), (2, 3.0), (8, 1.0), (16, 1.0)] {
        let mut desc = SamplerDesc::default();
        desc.max_anisotropy = anisotropy;
        rig.sampler(desc).unwrap();
        assert_eq!(f32::from_bits(rig.run(Shader::Textures, 72, &[probe])[0][2]), 10.0 * mip, "{anisotropy}");
    }
}

#[test]
fn gathers_comparisons_offsets_and_texel_coordinates() {
    let rig = Rig::new();
    let _texture = texture(&rig, ResourceDesc::texture_2d(FLOATS, 8, 8));
    let bilinear = SamplerDesc::new(Filter::MIN_MAG_LINEAR_MIP_POINT, AddressMode::Clamp);
    let place = [2.75 / 8.0, 3.0 / 8.0, 0.0, 0.0];
    rig.sampler(bilinear).unwrap();
    assert_eq!(sample(&rig, 42, place, 0.0), [3.0, 3.0, 2.0, 2.0]);
    assert_eq!(sample(&rig, 62, place, 0.0)[..2], [1.25, 4.5]);
    for (func, share) in
        [(ComparisonFunc::Less, 0.25), (ComparisonFunc::Equal, 0.75), (ComparisonFunc::Greater, 0.0)]
    {
        rig.sampler(bilinear.with_comparison(func)).unwrap();
        assert_eq!(sample(&rig, 52, place, 2.0)[0], share);
    }
    let mut in_texels = bilinear.with_lod_range(0.0, 0.0);
    in_texels.non_normalized_coordinates = true;
    rig.sampler(in_texels).unwrap();
    assert_eq!(sample(&rig, 22, [2.75, 3.0, 0.0, 0.0], 0.0)[..2], [2.25, 2.5]);
}

/// Each texel holds the direction of its centre, by Direct3D's table of faces. A sample must then give
/// back about the direction that it was taken in, across edges and corners too.
#[test]
fn cubes_are_seamless() {
    const SIDE: u32 = 16;
    let rig = Rig::new();
    let cubes =
        filled(&rig, ResourceDesc::texture_2d(FLOATS, SIDE, SIDE).with_array_size(13), |[x, y, layer], _| {
            let [s, t] = [x, y].map(|at| (2 * at + 1) as f32 / SIDE as f32 - 1.0);
            let faces =
                [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]];
            let [x, y, z] = faces[(layer as usize + 5) % 6];
            [x, y, z, layer.div_ceil(6) as f32].map(f32::to_bits)
        });
    let dimension = SrvDimension::TextureCubeArray { mips: Mips::ALL, first_face: 1, cubes: u32::MAX };
    rig.srv(&cubes, ShaderResourceViewDesc::new(FLOATS, dimension)).unwrap();
    rig.sampler(SamplerDesc::default()).unwrap();
    assert_eq!(rig.run(Shader::Textures, 16, &[[[0; 4]; 2]]), [[SIDE, SIDE, 2, 1]]);

    let steps = [-1.0, -0.98, -0.4, 0.1, 0.97, 1.0];
    let points = (0..216).map(|at| [steps[at % 6], steps[at / 6 % 6], steps[at / 36], (at % 2) as f32]);
    let points: Vec<[f32; 4]> =
        points.filter(|point: &[f32; 4]| point[..3].iter().any(|value| value.abs() == 1.0)).collect();
    let probes: Vec<_> = points.iter().map(|&point| probe(point, 0.0)).collect();
    for (got, point) in rig.run(Shader::Textures, 26, &probes).into_iter().zip(points) {
        let got = got.map(f32::from_bits);
        // Clamping at an edge would be off by a sixteenth.
        assert!((0..3).all(|axis| (got[axis] - point[axis]).abs() < 0.045), "{point:?}: {got:?}");
        assert_eq!(got[3], point[3] + 1.0);
    }
    rig.srv(&cubes, ShaderResourceViewDesc::new(FLOATS, SrvDimension::TextureCube { mips: Mips::ALL }))
        .unwrap();
    assert_eq!(sample(&rig, 25, [-3.0, 0.0, 0.0, 0.0], 0.0), [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn bad_samplers_are_refused() {
    let rig = Rig::new();
    let changes: [fn(&mut SamplerDesc); 6] = [
        |desc| desc.mip_lod_bias = 16.0,
        |desc| desc.min_lod = f32::NAN,
        |desc| desc.max_lod = -1.0,
        |desc| desc.max_anisotropy = 17,
        |desc| desc.filter.reduction = Reduction::Comparison,
        |desc| desc.non_normalized_coordinates = true,
    ];
    for change in changes {
        let mut desc = SamplerDesc::default();
        change(&mut desc);
        assert_eq!(refusal(rig.sampler(desc)), "CREATE_SAMPLER_INVALID");
    }
}
