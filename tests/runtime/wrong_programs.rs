use lumasim::d3d12::CommandListType::{Compute, Copy};
use lumasim::d3d12::*;

use crate::common::*;

/// A device with a source, a buffer between and a readback buffer.
struct Rig {
    device: Device,
    source: Resource,
    middle: Resource,
    end: Resource,
}

fn rig() -> Rig {
    let device = device(&[]);
    let source = upload(&device, &pattern(1 << 20, 1));
    let [middle, end] =
        [HeapType::Default, HeapType::Readback].map(|heap| device.create_buffer(heap, 1 << 20).unwrap());
    middle.set_name("middle");
    Rig { device, source, middle, end }
}

fn assert_works(Rig { device, source, end, .. }: &Rig) {
    run(device, Copy, |list| list.copy_resource(end, source)).unwrap();
    assert!(contents(end) == pattern(1 << 20, 1));
}

fn queue(device: &Device, kind: CommandListType, name: &str) -> CommandQueue {
    let queue = device.create_command_queue(kind).unwrap();
    queue.set_name(name);
    queue
}

fn messages(device: &Device) -> Vec<String> {
    device.take_messages().iter().map(|message| format!("{}: {}", message.id, message.description)).collect()
}

#[test]
fn a_missing_fence_names_both_jobs_and_still_gives_the_same_bytes() {
    let Rig { device, source, middle, end } = &rig();
    let (first, second) = (queue(device, Copy, "first"), queue(device, Compute, "second"));
    first.execute(&[&record(device, Copy, |list| list.copy_resource(middle, source))]).unwrap();
    second
        .execute(&[&record(device, Compute, |list| list.copy_buffer_region(end, 0, middle, 0, 1 << 20))])
        .unwrap();
    second.wait_idle().unwrap();
    assert!(contents(end) == pattern(1 << 20, 1));
    assert_eq!(
        messages(device),
        [
            r#"LUMASIM_MISSING_FENCE: CopyBufferRegion (job 1 of compute queue "second") reads 1048576-byte buffer "middle", which CopyResource (job 1 of copy queue "first") writes, with no fence between them"#
        ]
    );
}

#[test]
fn a_missing_barrier_names_both_jobs() {
    let Rig { device, source, middle, end } = &rig();
    let queue = queue(device, Copy, "only");
    queue
        .execute(&[&record(device, Copy, |list| {
            list.copy_resource(middle, source).and_then(|()| list.copy_resource(end, middle))
        })])
        .unwrap();
    assert_eq!(
        messages(device),
        [
            r#"LUMASIM_MISSING_BARRIER: CopyResource (job 2 of copy queue "only") reads 1048576-byte buffer "middle", which CopyResource (job 1 of copy queue "only") writes, with no barrier between them"#
        ]
    );
}

#[test]
fn a_read_before_the_fence_is_reported() {
    let Rig { device, source, end, .. } = &rig();
    let queue = queue(device, Copy, "only");
    queue.execute(&[&record(device, Copy, |list| list.copy_resource(end, source))]).unwrap();
    assert!(contents(end) == pattern(1 << 20, 1));
    assert_eq!(device.take_messages()[0].id, MessageId::OBJECT_ACCESSED_WHILE_STILL_IN_USE);
    queue.wait_idle().unwrap();
    contents(end);
    assert_eq!(device.take_messages(), []);
}

#[test]
fn a_texture_in_the_wrong_layout_is_reported() {
    let device = device(&[]);
    let desc = ResourceDesc::texture_2d(Format::R8_UNORM, 4, 4);
    let [a, b] = [BarrierLayout::CopySource; 2].map(|layout| {
        device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, layout).unwrap()
    });
    run(&device, CommandListType::Direct, |list| list.copy_resource(&a, &b)).unwrap();
    run(&device, CommandListType::Direct, |list| {
        list.barrier(&[Barrier::texture(&b, BarrierLayout::CopyDest, BarrierLayout::Common)])
    })
    .unwrap();
    let ids: Vec<_> = device.take_messages().iter().map(|message| message.id).collect();
    assert_eq!(ids, [MessageId::INCOMPATIBLE_BARRIER_LAYOUT; 2]);
}

#[test]
fn dropping_a_resource_in_use_removes_only_its_device() {
    let (Rig { device, source, middle, .. }, bystander) = (rig(), rig());
    let queue = queue(&device, Copy, "only");
    queue.execute(&[&record(&device, Copy, |list| list.copy_resource(&middle, &source))]).unwrap();
    drop(middle);
    let error = queue.wait_idle().unwrap_err();
    assert_eq!(
        (error.hresult(), error.message_id()),
        (HResult::DXGI_ERROR_DEVICE_REMOVED, MessageId::OBJECT_DELETED_WHILE_STILL_IN_USE)
    );
    assert!(
        error
            .to_string()
            .contains(r#"buffer "middle" was dropped while CopyResource (job 1 of copy queue "only")"#),
        "{error}"
    );
    assert_works(&bystander);
}

#[test]
fn a_list_whose_resource_is_gone_is_refused() {
    let rig = rig();
    let gone = rig.device.create_buffer(HeapType::Default, 1 << 20).unwrap();
    let list = record(&rig.device, Copy, |list| list.copy_resource(&gone, &rig.source));
    drop(gone);
    let error = queue(&rig.device, Copy, "only").execute(&[&list]).unwrap_err();
    assert_eq!(error, CommandError::DroppedObject { command: "CopyResource" }.into());
    assert_works(&rig);
}

#[test]
fn a_page_fault_names_engine_address_and_resource_and_removes_the_device() {
    let (Rig { device, source, middle, .. }, bystander) = (&rig(), rig());
    device.evict(middle).unwrap();
    let error = run(device, Copy, |list| list.copy_buffer_region(middle, 4096, source, 0, 16)).unwrap_err();
    let Some(RemovalReason::GpuFault { engine, address: Some(address), resource, .. }) =
        device.removed_reason()
    else {
        panic!("{error}")
    };
    assert_eq!((engine, address % 65_536), ("copy", 4096));
    assert_eq!(resource.as_deref(), Some(r#"at byte 4096 of 1048576-byte buffer "middle""#));
    assert!(
        error.to_string().contains(&format!("copy engine: page fault on a write at {address:#x}")),
        "{error}"
    );
    assert_eq!(
        device.create_buffer(HeapType::Default, 1).unwrap_err().hresult(),
        HResult::DXGI_ERROR_DEVICE_REMOVED
    );
    assert_works(&bystander);
}

#[test]
fn an_evicted_resource_comes_back_whole() {
    let rig = rig();
    rig.device.evict(&rig.source).and_then(|()| rig.device.make_resident(&rig.source)).unwrap();
    assert_works(&rig);
}

#[test]
fn a_wait_that_nothing_signals_is_an_error_that_shows_the_deadlock() {
    let rig = rig();
    let fence = rig.device.create_fence(0, FenceFlags::empty()).unwrap();
    fence.set_name("f");
    let queue = queue(&rig.device, Copy, "stuck");
    queue.wait(&fence, 2).and_then(|()| queue.signal(&fence, 1)).unwrap();
    assert_eq!(
        fence.wait(1).unwrap_err().to_string(),
        r#"the wait for fence "f" to reach 1 would never end: it is at 0 and no work that can run signals it; copy queue "stuck" waits for fence "f" to reach 2"#
    );
    assert_eq!(queue.wait_idle().unwrap_err().hresult(), HResult::DXGI_ERROR_WAIT_TIMEOUT);
    assert_works(&rig);
}

#[test]
fn a_full_pool_is_an_error_until_something_is_freed() {
    let rig = rig();
    let create = |size| rig.device.create_buffer(HeapType::Default, size);
    let held: Vec<_> = std::iter::from_fn(|| create(1 << 30).ok()).take(1000).collect();
    let error = create(1 << 30).unwrap_err();
    assert_eq!(error.hresult(), HResult::E_OUTOFMEMORY);
    assert!(error.to_string().contains("the L1 memory pool is full: 1073741824 bytes are needed"), "{error}");
    assert_eq!(create(1 << 47).unwrap_err().hresult(), HResult::E_OUTOFMEMORY);
    drop(held);
    create(1 << 20).unwrap();
    assert_works(&rig);
}

#[test]
fn an_object_of_another_device_is_refused() {
    let (a, b) = (rig(), rig());
    let mut list = a.device.create_command_list(Copy).unwrap();
    assert_eq!(list.copy_resource(&a.middle, &b.source), Err(DeviceError::ForeignObject.into()));
}
