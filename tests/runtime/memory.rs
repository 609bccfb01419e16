use lumasim::d3d12::*;

use crate::common::*;

#[test]
fn placed_resources_that_overlap_share_their_bytes() {
    let device = device(&[]);
    let heap = device.create_heap(&HeapDesc::new(3 << 16, HeapType::SYSTEM)).unwrap();
    let place = |offset, size| {
        device.create_placed_resource(&heap, offset, &ResourceDesc::buffer(size), BarrierLayout::Undefined)
    };
    let (whole, part) = (place(0, 3 << 16).unwrap(), place(1 << 16, 5).unwrap());
    part.map(0).unwrap().write(0, b"hello").unwrap();
    assert_eq!(whole.map(0).unwrap().read(65_535, 7).unwrap(), b"\0hello\0");
    assert_eq!(place(4096, 5).unwrap_err().message_id(), MessageId::CREATERESOURCE_INVALIDALIGNMENT);
    assert!(matches!(place(2 << 16, 65_537), Err(Error::Resource(ResourceError::OutsideHeap { .. }))));
}

#[test]
fn reused_memory_starts_as_zeros() {
    let device = device(&[]);
    drop(upload(&device, &[0xff; 200_000]));
    assert!(contents(&device.create_buffer(HeapType::Readback, 300_000).unwrap()) == [0; 300_000]);
}

#[test]
fn a_buffer_reaches_past_four_gibibytes() {
    let device = device(&[]);
    let large = device.create_buffer(HeapType::Default, 5 << 30).unwrap();
    let (source, readback) =
        (upload(&device, b"far away"), device.create_buffer(HeapType::Readback, 16).unwrap());
    run(&device, CommandListType::Copy, |list| {
        list.copy_buffer_region(&large, (4 << 30) + 12, &source, 0, 8)?;
        list.barrier(&[Barrier::buffer(&large)])?;
        list.copy_buffer_region(&readback, 0, &large, (4 << 30) + 12, 8)?;
        list.copy_buffer_region(&readback, 8, &large, 12, 8)
    })
    .unwrap();
    assert_eq!(contents(&readback), b"far away\0\0\0\0\0\0\0\0");
}

#[test]
fn the_cpu_reaches_only_what_direct3d_lets_it() {
    let device = device(&[]);
    let id = |result: Result<Mapping>| result.unwrap_err().message_id();
    assert_eq!(id(device.create_buffer(HeapType::Default, 16).unwrap().map(0)), MessageId::MAP_INVALIDHEAP);
    assert_eq!(id(upload(&device, &[0; 16]).map(1)), MessageId::MAP_INVALIDSUBRESOURCE);
    let desc = ResourceDesc::texture_2d(Format::NV12, 16, 16);
    let create = |heap_type| {
        device.create_committed_resource(heap_type, HeapFlags::empty(), &desc, BarrierLayout::Common)
    };
    assert_eq!(id(create(HeapType::SYSTEM).unwrap().map(0)), MessageId::MAP_INVALIDDATAPOINTER);
    assert!(matches!(create(HeapType::Readback), Err(Error::Resource(ResourceError::Heap { .. }))));
    let mapping = upload(&device, &[0; 16]).map(0).unwrap();
    assert_eq!(mapping.read(u64::MAX, 2).unwrap_err().message_id(), MessageId::MAP_INVALIDRANGE);
    assert_eq!(mapping.write(9, &[0; 8]).unwrap_err().message_id(), MessageId::MAP_INVALIDRANGE);
}

#[test]
fn only_a_discrete_gpu_has_local_memory() {
    let local = HeapDesc::new(1 << 16, HeapType::Custom(CpuPageProperty::NotAvailable, MemoryPool::L1));
    let integrated =
        Device::builder().profile(lumasim::Profile::builtin("integrated").unwrap()).build().unwrap();
    assert!(integrated.is_uma());
    assert_eq!(
        integrated.create_heap(&local).unwrap_err().message_id(),
        MessageId::CREATEHEAP_INVALIDPROPERTIES
    );
    assert_eq!(device(&[]).create_heap(&local).unwrap().desc(), local);
}
