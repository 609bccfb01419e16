//! Structured loads and view creations a second, on one core, through the public API.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use lumasim::d3d12::*;

const GROUPS: u32 = 1024;
/// `sum.hlsl` has 64 threads a group, and each loads 16 structures.
const LOADS: u64 = GROUPS as u64 * 64 * 16;
const STRIDE: u32 = 12;
const VIEWS: u32 = 100_000;

struct Bench {
    device: Device,
    queue: CommandQueue,
    heap: DescriptorHeap,
    buffer: Resource,
}

impl Bench {
    fn new() -> Result<Self> {
        let device = Device::builder().threads(1).build()?;
        let heap = DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, VIEWS).shader_visible();
        let desc = ResourceDesc::buffer(2 * LOADS * u64::from(STRIDE))
            .with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        let buffer = device.create_committed_resource(
            HeapType::Default,
            HeapFlags::empty(),
            &desc,
            BarrierLayout::Undefined,
        )?;
        let (queue, heap) =
            (device.create_command_queue(CommandListType::Compute)?, device.create_descriptor_heap(&heap)?);
        Ok(Self { device, queue, heap, buffer })
    }

    /// Fills the input, so that its pages are real, and records the dispatch.
    fn record(&self) -> Result<(CommandList, ComputePipeline)> {
        let Self { device, queue, heap, buffer } = self;
        let (size, mut list) =
            (LOADS * u64::from(STRIDE), device.create_command_list(CommandListType::Compute)?);
        let upload = device.create_buffer(HeapType::Upload, size)?;
        upload.map(0)?.write(0, &1f32.to_le_bytes().repeat(size as usize / 4))?;
        list.copy_buffer_region(buffer, 4, &upload, 0, size)?;
        list.close()?;
        queue.execute(&[&list])?;
        queue.wait_idle()?;

        let (positions, sums) = (
            ShaderResourceViewDesc::structured(4, size, STRIDE),
            UnorderedAccessViewDesc::structured(4 + size, 0, STRIDE),
        );
        device.try_create_shader_resource_view(Some(buffer), Some(&positions), heap.cpu_handle(0))?;
        device.try_create_unordered_access_view(Some(buffer), None, Some(&sums), heap.cpu_handle(1))?;
        let ranges =
            [DescriptorRangeType::Srv, DescriptorRangeType::Uav].map(|kind| DescriptorRange::new(kind, 0, 1));
        let signature = device.create_root_signature(&RootSignatureDesc::new().table(ranges))?;
        let pipeline = device.create_compute_pipeline(&signature, include_bytes!("shaders/sum.spv"))?;
        list.reset()?;
        list.set_descriptor_heaps(&[heap])?;
        list.set_compute_root_signature(&signature)?;
        list.set_pipeline_state(&pipeline)?;
        list.set_compute_root_descriptor_table(0, heap.gpu_handle(0))?;
        list.dispatch(GROUPS, 1, 1)?;
        list.close()?;
        Ok((list, pipeline))
    }

    /// The report makes the timing model catch up, so its cost is counted.
    fn dispatch(&self, list: &CommandList) -> Result<lumasim::Report> {
        self.queue.execute(&[list])?;
        self.queue.wait_idle()?;
        self.device.report()
    }

    /// The submission at the end carries the descriptors to the GPU's memory, so that is counted too.
    fn create_views(&self) -> Result<()> {
        for slot in 0..VIEWS {
            let desc = ShaderResourceViewDesc::structured(4 * u64::from(slot), 1200, STRIDE);
            self.device.try_create_shader_resource_view(
                Some(&self.buffer),
                Some(&desc),
                self.heap.cpu_handle(slot),
            )?;
        }
        self.queue.wait_idle()
    }
}

fn views(criterion: &mut Criterion) {
    let bench = Bench::new().unwrap();
    let (list, _pipeline) = bench.record().unwrap();
    let mut group = criterion.benchmark_group("views");
    group.sample_size(20).throughput(Throughput::Elements(LOADS));
    group.bench_function("structured_loads", |bencher| bencher.iter(|| bench.dispatch(&list).unwrap()));
    group.throughput(Throughput::Elements(VIEWS.into()));
    group.bench_function("view_creations", |bencher| bencher.iter(|| bench.create_views().unwrap()));
    group.finish();
}

criterion_group!(benches, views);
criterion_main!(benches);
