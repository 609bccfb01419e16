//! Buffer views against a plain model of the rules and of what shaders see.

use std::cell::Cell;

use lumasim::d3d12::*;
use proptest::prelude::*;

use crate::common::{contents, profile};
use crate::rig::{Probe, Rig, Shader, UAV, at, noise, refusal, runner};
use crate::texel_model::{Model, colour_formats};

const GIB_4: u64 = 1 << 32;
/// The bytes around the views that hold noise. They span three pages and more.
const NOISE: u64 = 13_000;

#[derive(Clone, Debug)]
enum Kind {
    Structured(u32),
    Raw,
    Typed(Model),
}

#[derive(Clone, Debug)]
struct View {
    kind: Kind,
    offset: u64,
    size: u64,
    uav: bool,
    /// Whether to describe it in elements. Its offset and size are then whole elements.
    in_elements: bool,
}

impl Kind {
    fn element(&self) -> u64 {
        match self {
            Self::Structured(stride) => (*stride).into(),
            Self::Raw => 4,
            Self::Typed(model) => model.bytes() as u64,
        }
    }

    fn alignment(&self) -> Option<u64> {
        match self {
            Self::Structured(stride @ 2..=2048) => {
                [16, 8, 4, 2].into_iter().find(|step| u64::from(*stride) % step == 0)
            }
            Self::Structured(_) => None,
            Self::Raw => Some(16),
            Self::Typed(_) if self.element() == 12 => Some(4),
            Self::Typed(_) => Some(self.element()),
        }
    }
}

impl View {
    /// The number of elements, if the view is valid.
    fn elements(&self, buffer_size: u64) -> Option<u64> {
        let (alignment, element) = (self.kind.alignment()?, self.kind.element());
        let rest = buffer_size.checked_sub(self.offset)?;
        let elements = if self.size == 0 { rest / element } else { self.size / element };
        let typed_ok = |model: &Model| elements <= 1 << 27 && !(self.uav && model.is_srgb());
        let valid = self.offset.is_multiple_of(alignment)
            && self.size.is_multiple_of(element)
            && self.size <= rest
            && !(self.in_elements && self.size == 0)
            && !matches!(&self.kind, Kind::Typed(model) if !typed_ok(model));
        valid.then_some(elements)
    }

    fn create(&self, rig: &Rig, buffer: &Resource) -> Result<()> {
        let element = self.kind.element().max(1);
        let bytes = BufferByteOffset::new(self.offset, self.size);
        let elements = BufferElements::new(self.offset / element, (self.size / element) as u32);
        let (format, bytes, elements) = match self.kind {
            Kind::Structured(stride) => {
                (Format::UNKNOWN, bytes.with_stride(stride), elements.with_stride(stride))
            }
            Kind::Raw => (Format::R32_TYPELESS, bytes.as_raw(), elements.as_raw()),
            Kind::Typed(ref model) => (model.format, bytes, elements),
        };
        let srv = |dimension| rig.srv(buffer, ShaderResourceViewDesc::new(format, dimension));
        let uav = |dimension| rig.uav(buffer, UnorderedAccessViewDesc::new(format, dimension));
        match (self.uav, self.in_elements) {
            (false, false) => srv(SrvDimension::BufferByteOffset(bytes)),
            (false, true) => srv(SrvDimension::Buffer(elements)),
            (true, false) => uav(UavDimension::BufferByteOffset(bytes)),
            (true, true) => uav(UavDimension::Buffer(elements)),
        }
    }

    /// Has a shader read the start, the end and beyond. `seen` holds the view's bytes.
    fn check_reads(&self, rig: &Rig, seen: &[u8]) -> Result<(), TestCaseError> {
        let element = self.kind.element() as usize;
        let count = (seen.len() / element) as u32;
        let near_end = count.saturating_sub(3)..count + 2;
        let indices =
            (0..3).chain((0..24).map(|step| count * step / 24)).chain(near_end).chain([(1 << 30) - 3]);
        let run = |operation: u32, probes: &[Probe]| {
            rig.run(Shader::Buffers, operation + 4 * u32::from(self.uav), probes)
        };
        let number = |start: usize, len: usize| {
            seen.get(start..start + len)
                .map_or(0, |bytes| bytes.iter().rfold(0, |n, &byte| n << 8 | u32::from(byte)))
        };
        match &self.kind {
            Kind::Structured(stride) => {
                let probes: Vec<Probe> = indices
                    .flat_map(|x| [0, x % (stride / 2), stride / 2 - 1].map(|half| [[x, half, 0, 0], [0; 4]]))
                    .collect();
                for (got, [[x, half, ..], _]) in run(0, &probes).into_iter().zip(probes) {
                    prop_assert_eq!(got, [number(x as usize * element + half as usize * 2, 2), count, 0, 0]);
                }
            }
            Kind::Raw => {
                let probes: Vec<_> = indices.map(|x| at(x * 4)).collect();
                for (got, [[x, ..], _]) in run(1, &probes).into_iter().zip(probes) {
                    let word = |index: usize| number(x as usize + 4 * index, 4);
                    prop_assert_eq!(got, [word(0), word(1), word(2), count * 4]);
                }
            }
            Kind::Typed(model) => {
                let probes: Vec<_> = indices.map(at).collect();
                for (got, [[x, ..], _]) in run(2, &probes).into_iter().zip(probes) {
                    prop_assert!(
                        model.agrees(got, model.load(seen.chunks(element).nth(x as usize))),
                        "{x}: {got:x?}"
                    );
                }
                prop_assert_eq!(run(3, &[at(0)])[0][0], count);
            }
        }
        Ok(())
    }
}

/// Views that start within the noise at `base`. Most are nudged toward validity, and some just past it.
fn views(base: u64) -> impl Strategy<Value = View> {
    let kind = prop_oneof![
        3 => (1..=1024u32).prop_map(|half| Kind::Structured(2 * half)),
        2 => (1..=24u32).prop_map(|half| Kind::Structured(2 * half)),
        1 => prop_oneof![0..40u32, 2040..2060u32].prop_map(Kind::Structured),
        2 => Just(Kind::Raw),
        5 => prop::sample::select(colour_formats()).prop_map(Kind::Typed),
    ];
    let steps = || prop::sample::select(vec![1, 2, 4, 8, 16, 16, 16]);
    (kind, 0..NOISE + 40, steps(), 0..8u8, 0..NOISE, any::<bool>(), 0..4u8).prop_map(
        move |(kind, start, step, sizing, wish, uav, style)| {
            let (element, in_elements) = (kind.element().max(1), style == 0);
            let whole = |bytes: u64| bytes / element * element;
            let offset = if in_elements { whole(base + start + element) } else { base + start / step * step };
            let rest = (base + NOISE).saturating_sub(offset);
            let size = match sizing {
                0 | 1 => 0,
                2 => whole(rest),
                3 => whole(rest) + element,
                4 if !in_elements => wish,
                _ => whole(wish % (rest + 1)),
            };
            View { kind, offset, size, uav, in_elements }
        },
    )
}

/// Runs the views against a buffer whose last bytes are noise.
fn compare(rig: &Rig, buffer: &Resource, cases: u32) {
    let (size, bytes) = (buffer.desc().width, noise(NOISE as usize));
    let (base, valid) = (size - NOISE, Cell::new(0));
    buffer.map(0).unwrap().write(base, &bytes).unwrap();
    let outcome = runner(cases).run(&views(base), |view| {
        match (view.create(rig, buffer), view.elements(size)) {
            (Ok(()), Some(elements)) => {
                valid.set(valid.get() + 1);
                view.check_reads(
                    rig,
                    &bytes[(view.offset - base) as usize..][..(elements * view.kind.element()) as usize],
                )?;
            }
            (Err(error), None) => prop_assert_eq!(error.hresult(), HResult::E_INVALIDARG),
            (runtime, model) => prop_assert!(false, "the runtime says {runtime:?}, and the model {model:?}"),
        }
        Ok(())
    });
    outcome.unwrap();
    assert!((cases / 3..cases * 4 / 5).contains(&valid.get()), "{} of {cases} were valid", valid.get());
}

#[test]
fn views_of_a_committed_buffer_match_the_model() {
    let rig = Rig::new();
    compare(&rig, &rig.buffer(&[0; NOISE as usize]), 600);
}

#[test]
fn views_of_a_placed_buffer_across_scattered_pages_match_the_model() {
    let rig = Rig::scattered();
    let heap = rig.device.create_heap(&HeapDesc::new(1 << 18, HeapType::SYSTEM)).unwrap();
    heap_noise(&rig, &heap);
    let desc = ResourceDesc::buffer(61_440 + NOISE).with_flags(UAV);
    compare(
        &rig,
        &rig.device.create_placed_resource(&heap, 1 << 16, &desc, BarrierLayout::Undefined).unwrap(),
        600,
    );
}

/// A read that strays out of a placed buffer must not find zeros by luck.
fn heap_noise(rig: &Rig, heap: &Heap) {
    let size = heap.desc().size_in_bytes;
    let whole =
        rig.device.create_placed_resource(heap, 0, &ResourceDesc::buffer(size), BarrierLayout::Undefined);
    whole.unwrap().map(0).unwrap().write(0, &vec![0xa5; size as usize]).unwrap();
}

#[test]
fn views_around_and_past_4_gib_match_the_model() {
    let rig = Rig::on(Device::builder().profile(profile(&[("l0.page_bytes", "65536")])));
    let buffer = rig.resource(ResourceDesc::buffer(GIB_4 - 4096 + NOISE).with_flags(UAV));
    compare(&rig, &buffer, 60);

    // One view that spans it all, and the limit on texels.
    buffer.map(0).unwrap().write(GIB_4 + 8, &[0x34, 0x12]).unwrap();
    rig.srv(&buffer, ShaderResourceViewDesc::structured(4, 0, 12)).unwrap();
    let elements = ((buffer.desc().width - 4) / 12) as u32;
    assert_eq!(
        rig.run(Shader::Buffers, 0, &[[[(GIB_4 / 12) as u32, 4, 0, 0], [0; 4]]]),
        [[0x1234, elements, 0, 0]]
    );
    rig.srv(&buffer, ShaderResourceViewDesc::typed(Format::R8_UINT, 1, 1 << 27)).unwrap();
    let too_many = rig.srv(&buffer, ShaderResourceViewDesc::typed(Format::R8_UINT, 1, (1 << 27) + 1));
    assert_eq!(refusal(too_many), "CREATESHADERRESOURCEVIEW_INVALIDDIMENSIONS");
}

#[test]
fn structured_and_raw_stores_change_only_their_bytes() {
    let (rig, before) = (Rig::scattered(), noise(NOISE as usize));
    let wanted =
        |view: &View| !matches!(view.kind, Kind::Typed(_)) && view.uav && view.elements(NOISE).is_some();
    let outcome = runner(120).run(&views(0).prop_filter("writable", wanted), |view| {
        let (buffer, mut expected) = (rig.buffer(&before), before.clone());
        view.create(&rig, &buffer).unwrap();
        let (count, element) = (view.elements(NOISE).unwrap() as u32, view.kind.element() as u32);
        let seen = &mut expected[view.offset as usize..][..(count * element) as usize];
        let mut store = |at: u32, bytes: &[u8]| {
            seen.get_mut(at as usize..at as usize + bytes.len()).map(|place| place.copy_from_slice(bytes))
        };
        let mut probes = Vec::new();
        for x in (0..count + 2).rev().step_by(3 + count as usize / 40).chain([count + 5]) {
            let values = [0x1111 + x, 0x2222 + x, 0x3333 + x, 0];
            if let Kind::Raw = view.kind {
                let start = (4 * x).saturating_sub(8);
                (0..3).for_each(|word| _ = store(start + 4 * word, &values[word as usize].to_le_bytes()));
                probes.push([[start, 0, 0, 0], values]);
            } else {
                store(x * element + x % (element / 2) * 2, &values[0].to_le_bytes()[..2]);
                probes.push([[x, x % (element / 2), 0, 0], values]);
            }
        }
        rig.run(Shader::Buffers, if let Kind::Raw = view.kind { 9 } else { 8 }, &probes);
        prop_assert!(contents(&buffer) == expected);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn the_known_answers_hold() {
    let rig = Rig::new();
    let buffer = rig.buffer(&[0; 4100]);
    let size = |desc, operation| {
        rig.srv(&buffer, desc).map(|()| rig.run(Shader::Buffers, operation, &[at(0)])[0]).unwrap()
    };
    assert_eq!(size(ShaderResourceViewDesc::structured(4, 0, 12), 0)[1], 341);
    assert_eq!(size(ShaderResourceViewDesc::typed(Format::R32G32B32_UINT, 4, 0), 3)[0], 341);
    assert_eq!(size(ShaderResourceViewDesc::typed(Format::R32_UINT, 4, 0), 3)[0], 1024);
    assert_eq!(size(ShaderResourceViewDesc::raw(16, 0), 1)[3], 4084);
}

#[test]
fn sums_that_overflow_are_refused() {
    let rig = Rig::new();
    let buffer = rig.buffer(&[0; 64]);
    let far = SrvDimension::Buffer(BufferElements::new(1 << 62, 1));
    let descs = [
        ShaderResourceViewDesc::raw(u64::MAX - 15, 32),
        ShaderResourceViewDesc::raw(32, u64::MAX - 15),
        ShaderResourceViewDesc::new(Format::R32_UINT, far),
    ];
    for desc in descs {
        assert_eq!(refusal(rig.srv(&buffer, desc)), "CREATESHADERRESOURCEVIEW_INVALIDDIMENSIONS");
    }
}

#[test]
fn atomics_return_the_old_value_and_write_nothing_out_of_range() {
    let rig = Rig::new();
    let buffer = rig.buffer(bytemuck::cast_slice(&[9u32, 9, 9, 9, 10, 20, 9]));
    let update = |operation, probes: &[(u32, u32)]| {
        let probes: Vec<Probe> = probes.iter().map(|&(x, value)| [[x, 0, 0, 0], [value, 0, 0, 0]]).collect();
        rig.run(Shader::Buffers, operation, &probes).iter().map(|old| old[0]).collect::<Vec<_>>()
    };
    rig.uav(&buffer, UnorderedAccessViewDesc::raw(16, 8)).unwrap();
    assert_eq!(update(11, &[(0, 1), (0, 2), (8, 5)]), [10, 11, 0]);
    rig.uav(&buffer, UnorderedAccessViewDesc::typed(Format::R32_UINT, 20, 4)).unwrap();
    assert_eq!(update(12, &[(0, 50), (0, 30), (1, 99)]), [20, 50, 0]);
    assert_eq!(contents(&buffer), bytemuck::cast_slice::<_, u8>(&[9u32, 9, 9, 9, 13, 50, 9]));
}

#[test]
fn null_descriptors_read_zero_even_for_alpha() {
    let (rig, probes) = (Rig::new(), [[[0; 4], [7; 4]]]);
    let target = rig.views.cpu_handle(0);
    let kinds = [
        (ShaderResourceViewDesc::structured(0, 0, 2048), UnorderedAccessViewDesc::structured(0, 0, 2048)),
        (ShaderResourceViewDesc::raw(0, 0), UnorderedAccessViewDesc::raw(0, 0)),
        (
            ShaderResourceViewDesc::typed(Format::R8_UNORM, 0, 0),
            UnorderedAccessViewDesc::typed(Format::R8_UNORM, 0, 0),
        ),
    ];
    for (operation, (srv, uav)) in (0..).zip(kinds) {
        rig.device.try_create_shader_resource_view(None, Some(&srv), target).unwrap();
        assert_eq!(rig.run(Shader::Buffers, operation, &probes), [[0; 4]]);
        rig.device.try_create_unordered_access_view(None, None, Some(&uav), target).unwrap();
        rig.run(Shader::Buffers, operation + 8, &probes);
        assert_eq!(rig.run(Shader::Buffers, operation + 4, &probes), [[0; 4]]);
    }
    assert_eq!(
        refusal(rig.device.try_create_shader_resource_view(None, None, target)),
        "CREATESHADERRESOURCEVIEW_INVALIDRESOURCE"
    );
}

#[test]
fn constant_buffer_views_have_bounds_and_limits() {
    let (rig, bytes) = (Rig::new(), noise(1 << 17));
    let buffer = rig.buffer(&bytes);
    let create = |offset, size| {
        let desc = ConstantBufferViewDesc::new(&buffer, offset, size);
        rig.device.try_create_constant_buffer_view(Some(&desc), rig.views.cpu_handle(0))
    };
    create(256, 1 << 16).unwrap();
    create(512, 256).unwrap();
    for (offset, size) in [(128, 256), (0, 240), (0, 0), (0, (1 << 16) + 256), ((1 << 17) - 256, 512)] {
        assert_eq!(refusal(create(offset, size)), "CREATE_CONSTANT_BUFFER_VIEW_INVALID_DESC");
    }
    let rows = rig.run(Shader::Buffers, 13, &[at(15), at(0), at(16)]);
    assert_eq!(bytemuck::cast_slice::<_, u8>(&rows), [&bytes[752..768], &bytes[512..528], &[0; 16]].concat());
}

#[test]
fn counters_count_both_ways_and_wrap() {
    let rig = Rig::new();
    let (buffer, counter) = (rig.buffer(&[0; 20]), rig.buffer(&[0; 4100]));
    let create = |desc: UnorderedAccessViewDesc, offset| {
        let desc = desc.with_counter_offset(offset);
        rig.device.try_create_unordered_access_view(
            Some(&buffer),
            Some(&counter),
            Some(&desc),
            rig.views.cpu_handle(0),
        )
    };
    let (structured, count) =
        (UnorderedAccessViewDesc::structured(4, 12, 4), || contents(&counter)[4096..].to_vec());
    create(structured, 4096).unwrap();
    for refused in
        [create(structured, 4), create(structured, 8192), create(UnorderedAccessViewDesc::raw(0, 0), 0)]
    {
        assert_eq!(refusal(refused), "CREATE_UNORDEREDACCESS_VIEW_INVALID_COUNTER_USAGE");
    }

    rig.run(Shader::Arguments, 2, &[5, 6, 7, 8].map(at));
    assert_eq!(
        (contents(&buffer), count()),
        (bytemuck::cast_slice(&[0u32, 5, 6, 7, 0]).to_vec(), vec![4, 0, 0, 0])
    );
    let consumed = rig.run(Shader::Arguments, 3, &[at(0); 5]);
    assert_eq!(
        (consumed.iter().map(|value| value[0]).collect(), count()),
        (vec![0, 7, 6, 5, 0], vec![255; 4])
    );
    rig.run(Shader::Arguments, 2, &[at(1)]);
    assert_eq!(count(), [0; 4]);
}

#[test]
fn a_driver_before_version_121_has_only_element_views() {
    for (version, supported) in [("120", false), ("121", true)] {
        let rig = Rig::on(Device::builder().profile(profile(&[("driver.ddi_version", version)])));
        assert_eq!(rig.device.options22().unwrap().create_byte_offset_views_supported, supported);
        let buffer = rig.buffer(&[1, 0, 2, 0, 3, 0, 4, 0]);
        assert_eq!(rig.srv(&buffer, ShaderResourceViewDesc::raw(0, 0)).is_ok(), supported);
        assert_eq!(rig.uav(&buffer, UnorderedAccessViewDesc::raw(0, 0)).is_ok(), supported);
        let elements = UavDimension::Buffer(BufferElements::new(1, 1).with_stride(4));
        rig.uav(&buffer, UnorderedAccessViewDesc::new(Format::UNKNOWN, elements)).unwrap();
        assert_eq!(rig.run(Shader::Buffers, 4, &[at(0)]), [[3, 1, 0, 0]]);
    }
}
