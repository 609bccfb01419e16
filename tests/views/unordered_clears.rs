//! Clears through unordered access views.

use lumasim::d3d12::*;

use crate::common::contents;
use crate::formats::colours;
use crate::rig::{Rig, Shader, UAV, at, noise, refusal};
use crate::texel_model::colour_formats;
use crate::textures::positions;

#[derive(Clone, Copy)]
enum Value {
    Uint([u32; 4]),
    Float([f32; 4]),
}

fn record(
    rig: &Rig,
    list: &mut CommandList,
    (target, desc): (&Resource, Option<UnorderedAccessViewDesc>),
    value: Value,
    rects: &[Rect],
) -> Result<()> {
    let staging = rig.heap(DescriptorHeapType::CbvSrvUav, 1);
    let (gpu, cpu) = (rig.views.gpu_handle(1), staging.cpu_handle(0));
    rig.device.try_create_unordered_access_view(Some(target), None, desc.as_ref(), cpu)?;
    match value {
        Value::Uint(values) => list.clear_unordered_access_view_uint(gpu, cpu, target, values, rects),
        Value::Float(values) => list.clear_unordered_access_view_float(gpu, cpu, target, values, rects),
    }
}

fn clear(
    rig: &Rig,
    view: (&Resource, Option<UnorderedAccessViewDesc>),
    value: Value,
    rects: &[Rect],
) -> Result<()> {
    let mut list = rig.list();
    record(rig, &mut list, view, value, rects)?;
    rig.finish(list)
}

#[test]
fn every_format_takes_low_bits_and_all_but_integers_take_floats() {
    let (rig, codes) = (Rig::new(), [0x8765_4321, 0x1357_9bdf, 0xfedc_ba98, 0x2468_ace7]);
    for model in colour_formats().into_iter().filter(|model| !model.is_srgb()) {
        let texture = rig.resource(ResourceDesc::texture_2d(model.format, 3, 2).with_flags(UAV));
        let buffer = rig.buffer(&vec![0; 6 * model.bytes()]);
        let cleared = |value| {
            clear(&rig, (&texture, None), value, &[])?;
            clear(&rig, (&buffer, Some(UnorderedAccessViewDesc::typed(model.format, 0, 0))), value, &[])?;
            let texels = texture.read_from_subresource(0, None)?;
            assert_eq!((&contents(&buffer), &texels[..model.bytes()].repeat(6)), (&texels, &texels));
            Ok(texels)
        };
        let bits = cleared(Value::Uint(codes)).unwrap();
        for (letter, code) in
            ['R', 'G', 'B', 'A', 'E'].into_iter().zip([0, 1, 2, 3, 3].map(|index| codes[index]))
        {
            let is_right = |(stored, width): (u64, u32)| stored == u64::from(code) % (1 << width);
            assert!(model.field(&bits, letter).is_none_or(is_right), "{} {letter}", model.format);
        }
        for colour in colours(3) {
            match cleared(Value::Float(colour)) {
                refused if model.is_integer() => assert!(refusal(refused).starts_with("CLEARUNORDERED")),
                texels => assert!(
                    model.holds(&texels.unwrap(), colour.map(f64::from)),
                    "{} {colour:?}",
                    model.format
                ),
            }
        }
    }
}

#[test]
fn raw_and_structured_buffers_get_the_first_value_in_each_word_of_the_view() {
    let (rig, value) = (Rig::scattered(), Value::Uint([0x0403_0201, 5, 6, 7]));
    let elements = [Rect { left: 2, top: 0, right: 5, bottom: 1 }];
    for (desc, rects, cleared) in [
        (UnorderedAccessViewDesc::raw(16, 300_000), &[][..], 16..300_016),
        (UnorderedAccessViewDesc::structured(4, 12 * 25_000, 12), &[], 4..300_004),
        (UnorderedAccessViewDesc::structured(4, 120, 12), &elements, 28..64),
    ] {
        let mut expected = noise(310_000);
        let buffer = rig.buffer(&expected);
        clear(&rig, (&buffer, Some(desc)), value, rects).unwrap();
        cleared.for_each(|at| expected[at] = at as u8 % 4 + 1);
        assert!(contents(&buffer) == expected, "{desc:?}");
        assert!(
            refusal(clear(&rig, (&buffer, Some(desc)), Value::Float([1.0; 4]), &[]))
                .starts_with("CLEARUNORDERED")
        );
    }
}

#[test]
fn a_volume_is_cleared_in_the_rectangles_of_the_views_slices() {
    let rig = Rig::new();
    let volume =
        rig.resource(ResourceDesc::texture_3d(Format::R8_UINT, 20, 12, 8).with_mip_levels(2).with_flags(UAV));
    let desc = UnorderedAccessViewDesc::new(
        Format::UNKNOWN,
        UavDimension::Texture3D { mip_slice: 1, slices: Slices::new(1, 2) },
    );
    clear(
        &rig,
        (&volume, Some(desc)),
        Value::Uint([0x109; 4]),
        &[Rect { left: 3, top: 1, right: 99, bottom: 4 }],
    )
    .unwrap();
    let expected = positions([10, 6, 4])
        .map(|[x, y, z]| 9 * u8::from(x >= 3 && (1..4).contains(&y) && (1..3).contains(&z)));
    assert_eq!(volume.read_from_subresource(1, None).unwrap(), Vec::from_iter(expected));
    assert_eq!(volume.read_from_subresource(0, None).unwrap(), [0; 20 * 12 * 8]);
}

#[test]
fn a_clear_takes_time_and_traffic_by_its_size() {
    let cost = |bytes: usize| {
        let rig = Rig::new();
        let buffer = rig.resource(ResourceDesc::buffer(bytes as u64).with_flags(UAV));
        clear(&rig, (&buffer, Some(UnorderedAccessViewDesc::raw(0, 0))), Value::Uint([1; 4]), &[]).unwrap();
        let report = serde_json::to_value(rig.device.report().unwrap()).unwrap();
        assert_eq!(report["l0"]["write_bytes"], bytes);
        report["engines"]["shader"]["busy_ms"].as_f64().unwrap()
    };
    assert!((3.5..4.1).contains(&(cost(4 << 20) / cost(1 << 20))));
}

#[test]
fn a_shader_that_follows_needs_a_barrier() {
    for has_barrier in [false, true] {
        let rig = Rig::on(Device::builder().debug_layer(true));
        let desc = ResourceDesc::texture_2d(Format::R32_FLOAT, 4, 4);
        let texture = rig.resource(desc.with_flags(UAV | ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS));
        rig.srv(&texture, ShaderResourceViewDesc::texture_2d(Format::UNKNOWN, 0)).unwrap();
        let mut list = rig.bound(Shader::Textures);
        record(&rig, &mut list, (&texture, None), Value::Float([0.25; 4]), &[]).unwrap();
        list.barrier(&[Barrier::global()][..usize::from(has_barrier)]).unwrap();
        assert_eq!(rig.run_list(list, 2, &[at(3)]).unwrap()[0][0], 0.25f32.to_bits());
        assert_eq!(rig.message_ids().contains(&"LUMASIM_MISSING_BARRIER"), !has_barrier);
    }
}

#[test]
fn only_the_cpus_descriptor_counts_and_it_must_be_for_unordered_access() {
    let rig = Rig::on(Device::builder().debug_layer(true));
    let (buffer, other, cpu) = (rig.buffer(&[0; 16]), rig.buffer(&[0; 16]), rig.views.cpu_handle(0));
    let clear = || {
        let mut list = rig.list();
        list.clear_unordered_access_view_uint(GpuDescriptorHandle::NULL, cpu, &other, [u32::MAX; 4], &[])?;
        rig.finish(list)
    };
    rig.uav(&buffer, UnorderedAccessViewDesc::raw(0, 0)).unwrap();
    clear().unwrap();
    assert_eq!([contents(&buffer), contents(&other)], [[255; 16], [0; 16]]);
    assert_eq!(
        rig.message_ids(),
        ["INVALID_DESCRIPTOR_HANDLE", "CLEARUNORDEREDACCESSVIEW_INVALID_RESOURCE_PTR"]
    );
    rig.srv(&buffer, ShaderResourceViewDesc::raw(0, 0)).unwrap();
    assert_eq!(refusal(clear()), "INVALID_DESCRIPTOR_HANDLE");
}
