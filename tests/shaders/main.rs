//! Shaders through the whole stack. The compiler's own tests cover the language, on these same binaries.

#[path = "../common/mod.rs"]
mod common;

mod threads;
mod timing;

use lumasim::d3d12::DescriptorRangeType::{Srv, Uav};
use lumasim::d3d12::*;

use common::*;

macro_rules! shader {
    ($name:literal) => {
        include_bytes!(concat!("../../driver/compiler/tests/shaders/hlsl/", $name))
    };
}

/// The table has `t0` to `t1`, then `t2` to `t4` of space 1, then `u0` to `u5`.
const FIRST_UAV: u32 = 5;

struct Bench {
    device: Device,
    heap: DescriptorHeap,
    signature: RootSignature,
}

impl Bench {
    fn new(settings: &[(&str, &str)]) -> Self {
        let device =
            Device::builder().profile(profile(settings)).debug_layer(true).gpu_based_validation(true);
        let device = device.build().unwrap();
        let heap = DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, FIRST_UAV + 6).shader_visible();
        let ranges = [(Srv, 0, 0, 2), (Srv, 2, 1, 3), (Uav, 0, 0, 6)].map(|(kind, first, space, count)| {
            DescriptorRange::new(kind, Register::new(first, space), count)
        });
        let signature = device.create_root_signature(&RootSignatureDesc::new().table(ranges)).unwrap();
        Self { heap: device.create_descriptor_heap(&heap).unwrap(), signature, device }
    }

    fn buffer(&self, bytes: &[u8]) -> Resource {
        let desc = ResourceDesc::buffer(bytes.len() as u64).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        let buffer = self.device.create_committed_resource(
            HeapType::SYSTEM,
            HeapFlags::empty(),
            &desc,
            BarrierLayout::Common,
        );
        buffer.inspect(|buffer| buffer.map(0).unwrap().write(0, bytes).unwrap()).unwrap()
    }

    fn input(&self, slot: u32, bytes: &[u8], view: ShaderResourceViewDesc) -> Resource {
        let (buffer, handle) = (self.buffer(bytes), self.heap.cpu_handle(slot));
        self.device.try_create_shader_resource_view(Some(&buffer), Some(&view), handle).unwrap();
        buffer
    }

    fn output(
        &self,
        register: u32,
        bytes: &[u8],
        view: UnorderedAccessViewDesc,
        counter: Option<&Resource>,
    ) -> Resource {
        let (buffer, handle) = (self.buffer(bytes), self.heap.cpu_handle(FIRST_UAV + register));
        self.device.try_create_unordered_access_view(Some(&buffer), counter, Some(&view), handle).unwrap();
        buffer
    }

    fn dispatch(&self, blob: &[u8], [x, y, z]: [u32; 3]) -> Result<()> {
        let pipeline = self.device.create_compute_pipeline(&self.signature, blob)?;
        run(&self.device, CommandListType::Compute, |list| {
            list.set_descriptor_heaps(&[&self.heap])?;
            list.set_compute_root_signature(&self.signature)?;
            list.set_pipeline_state(&pipeline)?;
            list.set_compute_root_descriptor_table(0, self.heap.gpu_handle(0))?;
            list.dispatch(x, y, z)
        })
    }
}

fn structures(stride: u32) -> UnorderedAccessViewDesc {
    UnorderedAccessViewDesc::structured(0, 0, stride)
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.chunks(4).map(bytemuck::pod_read_unaligned).collect()
}

#[test]
fn halfword_structures_raw_bytes_and_view_arrays_reach_a_shader() {
    check_buffers(shader!("buffers.spv"));
    check_buffers(shader!("buffers.6_2.dxil"));
}

fn check_buffers(shader: &[u8]) {
    let bench = Bench::new(&[("mmu.scatter_pages", "true")]);
    // The vertices straddle a page boundary.
    let (vertices, bytes, tables) = (pattern(3998 + 14 * 40, 1), pattern(16 + 400, 2), pattern(4 * 40, 3));
    let mut inputs = vec![
        bench.input(0, &vertices, ShaderResourceViewDesc::structured(3998, 0, 14)),
        bench.input(1, &bytes, ShaderResourceViewDesc::raw(16, 0)),
    ];
    inputs
        .extend((0..3).map(|n| {
            bench.input(2 + n, &tables, ShaderResourceViewDesc::structured(4 * u64::from(n), 0, 4))
        }));
    let copies = bench.output(0, &[0; 6 + 14 * 32], UnorderedAccessViewDesc::structured(6, 0, 14), None);
    let wides = bench.output(1, &[0; 24 * 32], structures(24), None);
    let raw = bench.output(2, &[0; 16 * 32], UnorderedAccessViewDesc::raw(0, 0), None);
    bench.dispatch(shader, [1, 1, 1]).unwrap();

    let (copies, wides, raw, bytes) =
        (contents(&copies), contents(&wides), words(&contents(&raw)), &bytes[16..]);
    for thread in 0..32 {
        let (vertex, copy) = (&vertices[3998 + 14 * thread..], &copies[6 + 14 * thread..]);
        assert_eq!((&copy[..6], &copy[6 + 2 * (thread % 3)..][..2]), (&vertex[..6], &[7, 0][..]));
        let fields = [(8, 8), (4, 12), (2, 2)].map(|(step, size)| &bytes[step * thread..][..size]);
        assert_eq!(wides[24 * thread..][..22], fields.concat());
        assert_eq!(raw[4 * thread..][..4], [40, 14, 400, words(&tables)[thread + thread % 3]]);
    }
    assert_eq!(bench.device.take_messages(), []);
}

#[test]
fn atomics_appends_and_consumes_reach_memory() {
    check_atomics(shader!("atomics.spv"));
    check_atomics(shader!("atomics.6_6.dxil"));
}

fn check_atomics(shader: &[u8]) {
    let bench = Bench::new(&[]);
    let input = pattern(16 * 128, 4);
    let _input = bench.input(0, &input, ShaderResourceViewDesc::structured(0, 0, 16));
    let (appended, left) = (bench.buffer(&[0; 4]), bench.buffer(&128_u32.to_le_bytes()));
    let stack: Vec<_> = (1000..1128).flat_map(u32::to_le_bytes).collect();
    let outputs = [
        bench.output(0, &[0; 24], structures(4), None),
        bench.output(1, &[0; 8], structures(4), None),
        bench.output(2, &[0; 16], structures(8), None),
        bench.output(3, &[0; 16 + 8 * 128], UnorderedAccessViewDesc::raw(0, 0), None),
        bench.output(4, &[0; 8 * 128], structures(8), Some(&appended)),
        bench.output(5, &stack, structures(4), Some(&left)),
    ];
    bench.dispatch(shader, [2, 1, 1]).unwrap();

    let [counts, signed, longs, raw, odd, _] = outputs.each_ref().map(|buffer| words(&contents(buffer)));
    let input = words(&input);
    let xs = || input.iter().copied().step_by(4);
    assert_eq!([counts[0], counts[3], counts[5]], [128, xs().max().unwrap(), 128]);
    assert_eq!(signed[0] as i32, xs().map(|x| x as i32).min().unwrap());
    assert_eq!(u64::from(longs[1]) << 32 | u64::from(longs[0]), xs().map(|x| u64::from(x) << 8).sum::<u64>());
    assert!(raw[5..].iter().copied().step_by(2).eq((1000..1128).rev()));
    let expected: Vec<_> = input.chunks(4).filter(|v| v[0] % 2 == 1).flat_map(|v| [v[0], v[1]]).collect();
    assert_eq!(odd[..expected.len()], expected);
    assert_eq!(
        [&appended, &left].map(|counter| words(&contents(counter))[0]),
        [expected.len() as u32 / 2, 0]
    );
    assert_eq!(bench.device.take_messages(), []);
}

#[test]
fn every_language_gives_the_same_bytes() {
    let shaders: [&[u8]; 3] = [shader!("arrays.spv"), shader!("arrays.6_0.dxil"), shader!("arrays.5_0.dxbc")];
    let [spirv, dxil, dxbc] = shaders.map(|shader| {
        let bench = Bench::new(&[]);
        let _input = bench.input(0, &pattern(16 * 64, 5), ShaderResourceViewDesc::structured(0, 0, 16));
        let output = bench.output(0, &[0; 4 * 128 * 64], structures(4), None);
        bench.dispatch(shader, [1, 1, 1]).unwrap();
        assert_eq!(bench.device.take_messages(), []);
        words(&contents(&output))
    });
    assert!(spirv[..6].is_sorted() && spirv[..6].contains(&500));
    assert!(spirv == dxil && spirv == dxbc);
}

#[test]
fn a_shader_indexes_the_heap_if_its_root_signature_allows() {
    let mut bench = Bench::new(&[]);
    let refusal = bench.dispatch(shader!("heap_copy.6_6.dxil"), [1, 1, 1]).unwrap_err().to_string();
    assert!(refusal.contains("lacks the flag"), "{refusal}");
    assert_eq!(bench.device.take_messages().len(), 1);

    let unused_table = [DescriptorRange::new(Srv, Register::new(0, 0), 1)];
    let desc = RootSignatureDesc::new().table(unused_table);
    let desc = desc.with_flags(RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED);
    bench.signature = bench.device.create_root_signature(&desc).unwrap();
    let sources = [0, 1, 2].map(|seed| pattern(4 * 32, seed));
    let _inputs = [0, 1, 2].map(|n| bench.input(n, &sources[n as usize], ShaderResourceViewDesc::raw(0, 0)));
    let output = bench.output(2, &[0; 4 * 32], structures(4), None);
    bench.dispatch(shader!("heap_copy.6_6.dxil"), [1, 1, 1]).unwrap();
    let expected: Vec<_> = (0..32).map(|thread| words(&sources[thread % 3])[thread]).collect();
    assert_eq!(words(&contents(&output)), expected);
    assert_eq!(bench.device.take_messages(), []);
}

#[test]
fn an_unbounded_array_of_static_samplers_is_its_first_throughout() {
    let mut bench = Bench::new(&[]);
    let ranges = [(Srv, FIRST_UAV), (Uav, 1)]
        .map(|(kind, count)| DescriptorRange::new(kind, Register::new(0, 0), count));
    let mut desc = RootSignatureDesc::new().table(ranges);
    for (register, red) in [(0, 0.0), (1, 1.0), (2, 0.0)] {
        let sampler = SamplerDesc::new(Filter::MIN_MAG_MIP_POINT, AddressMode::Border);
        let border = BorderColor::Float([red, red, red, 1.0]);
        desc = desc.static_sampler(Register::new(register, 2), sampler.with_border_color(border));
    }
    bench.signature = bench.device.create_root_signature(&desc).unwrap();
    let image = ResourceDesc::texture_2d(Format::R32_FLOAT, 2, 2);
    let image = bench
        .device
        .create_committed_resource(HeapType::Default, HeapFlags::empty(), &image, BarrierLayout::Common)
        .unwrap();
    bench.device.try_create_shader_resource_view(Some(&image), None, bench.heap.cpu_handle(0)).unwrap();
    let output = bench.output(0, &[9; 16], structures(4), None);
    bench.dispatch(shader!("static_samplers.6_0.dxil"), [1, 1, 1]).unwrap();
    assert_eq!(words(&contents(&output)), [1.0; 4].map(f32::to_bits));
}

#[test]
fn a_shader_that_loops_longer_takes_more_cycles() {
    // With these inputs the shader's Collatz loops take no turns, or 50 each.
    let cycles = [1_u32, 27].map(|start| {
        let bench = Bench::new(&[]);
        let input = start.to_le_bytes().repeat(4 * 40 * 16);
        let _input = bench.input(0, &input, ShaderResourceViewDesc::structured(0, 0, 16));
        let output = bench.output(0, &vec![0; 4 * 128 * 40 * 16], structures(4), None);
        bench.dispatch(shader!("control_flow.spv"), [16, 1, 1]).unwrap();
        assert_eq!(words(&contents(&output))[128 * 639], if start == 1 { 0 } else { 999 });
        bench.device.report().unwrap().engines.shader.busy_cycles
    });
    assert!(cycles[1] > cycles[0], "{cycles:?}");
}

#[test]
fn pipeline_creation_says_what_is_wrong_with_a_shader() {
    let bench = Bench::new(&[]);
    let cut_off = &shader!("endless.spv")[..402];
    let mut changed = shader!("counters.5_0.dxbc").to_vec();
    changed[100] ^= 1;
    for (blob, cause) in [
        (&shader!("unsupported.spv")[..], "OpAtomicFAddEXT"),
        (cut_off, "cut short"),
        (b"text", "SPIR-V"),
        (&shader!("counters.6_0.dxil")[..1000], "cut short"),
        (&changed, "checksum"),
    ] {
        let error = bench.device.create_compute_pipeline(&bench.signature, blob).unwrap_err();
        assert_eq!(error.hresult(), HResult::E_INVALIDARG);
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert_eq!(bench.device.removed_reason(), None);
}

#[test]
fn the_watchdog_removes_the_device() {
    for (exits, groups, cause) in
        [([1, 0], [2, 1, 1], "group [1, 0, 0]"), ([1, 1], [2, 65535, 65535], "a dispatch")]
    {
        let bench = Bench::new(&[("shader.watchdog_instructions", "100000")]);
        let _exits = bench.output(0, &exits.map(u32::to_le_bytes).concat(), structures(4), None);
        assert!(bench.dispatch(shader!("endless.spv"), groups).is_err());
        let reason = bench.device.removed_reason().unwrap().to_string();
        assert!(reason.contains("watchdog") && reason.contains(cause), "{reason}");
    }
}
