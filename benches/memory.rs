//! The MMU and the copy engine.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use lumasim::d3d12::{
    BarrierLayout, CommandListType, Device, Format, HeapFlags, HeapType, LayoutGuid, ResourceDesc,
};
use lumasim_isa::activity::Engine;
use lumasim_isa::{Access, Span};
use lumasim_mmu::Footprint;
use lumasim_mmu::testing::TestMemory;

const FRAME_BYTES: u32 = 1920 * 1080 * 3 / 2;
const STRIP_BYTES: u32 = 1920 * 12;

fn mmu(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("mmu");
    group.throughput(Throughput::Bytes(FRAME_BYTES.into()));
    for (pages, scatter) in [("large pages in order", false), ("small scattered pages", true)] {
        let mut memory = TestMemory::new(scatter);
        let frame = memory.allocate(FRAME_BYTES.into(), true);
        let lease = || memory.job(Engine::Copy, Footprint::default().with(Access::Write, frame));
        group.bench_function(format!("translate a frame/{pages}"), |b| b.iter(lease));
        group.bench_function(format!("fill a frame by strips/{pages}"), |b| {
            b.iter(|| {
                let mut job = lease();
                for offset in (0..frame.len).step_by(STRIP_BYTES as usize) {
                    let strip = Span::linear(frame.start + offset, STRIP_BYTES);
                    job.access([], [strip], |[], [bytes]| bytes.fill(black_box(7)))
                        .expect("the frame is mapped");
                }
            });
        });
    }
}

fn copy_engine(criterion: &mut Criterion) -> lumasim::d3d12::Result<()> {
    let device = Device::builder().threads(1).build()?;
    let tiled = ResourceDesc::texture_2d(Format::NV12, 1920, 1080);
    let create =
        |heap, desc| device.create_committed_resource(heap, HeapFlags::empty(), &desc, BarrierLayout::Common);
    let (source, target) = (
        create(HeapType::Default, tiled)?,
        create(HeapType::SYSTEM, tiled.with_layout_guid(LayoutGuid::ROW_MAJOR))?,
    );
    let (queue, mut list) = (
        device.create_command_queue(CommandListType::Copy)?,
        device.create_command_list(CommandListType::Copy)?,
    );
    list.copy_resource(&target, &source)?;
    list.close()?;
    let mut group = criterion.benchmark_group("copy engine");
    group.throughput(Throughput::Bytes(FRAME_BYTES.into()));
    group.bench_function("1080p NV12, tiled to row-major, whole stack", |b| {
        b.iter(|| queue.execute(&[&list]).and_then(|()| queue.wait_idle()).expect("the copy is valid"));
    });
    Ok(())
}

fn main() -> lumasim::d3d12::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    mmu(&mut criterion);
    copy_engine(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}
