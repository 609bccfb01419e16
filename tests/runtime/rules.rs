//! Rules that are easy to get wrong, each as Microsoft's documents have it.

use lumasim::d3d12::CommandListType::{Compute, Copy, Direct};
use lumasim::d3d12::*;

use crate::common::{device, pattern, record, reported, run, upload};

fn make(device: &Device, desc: ResourceDesc) -> Result<Resource> {
    device.resource(&desc).committed(HeapType::SYSTEM, HeapFlags::empty())
}

fn square(side: u32) -> ResourceDesc {
    ResourceDesc::texture_2d(Format::R8_UINT, side, side)
}

fn multisampled(flags: ResourceFlags) -> ResourceDesc {
    let mut desc = square(4).with_flags(flags | ResourceFlags::ALLOW_RENDER_TARGET);
    desc.sample_count = 4;
    desc
}

#[test]
fn a_heap_holds_no_resource_of_a_larger_alignment_than_it_states() {
    let device = device(&[]);
    let holds = |alignment| {
        let heap =
            device.create_heap(&HeapDesc::new(4 << 20, HeapType::Default).with_alignment(alignment))?;
        device.resource(&multisampled(ResourceFlags::empty())).placed(&heap, 0).map(drop)
    };
    holds(4 << 20).unwrap();
    assert_eq!(holds(64 << 10).unwrap_err().message_id(), MessageId::CREATERESOURCE_INVALIDALIGNMENT);
    assert_eq!(holds(4 << 10).unwrap_err().message_id(), MessageId::CREATEHEAP_INVALIDALIGNMENT);
}

#[test]
fn a_copy_within_a_subresource_needs_only_boxes_that_do_not_overlap() {
    let device = device(&[]);
    let (texture, mut texels) = (make(&device, square(16)).unwrap(), pattern(256, 1));
    texture.write_to_subresource(0, None, &texels).unwrap();
    let (place, left) = (CopyLocation::Subresource(&texture, 0), Some(TexelBox::flat(0, 2, 8, 9)));
    run(&device, Copy, |list| list.copy_texture_region(place, [8, 3, 0], place, left)).unwrap();
    (2..9).for_each(|y| texels.copy_within(16 * y..16 * y + 8, 16 * (y + 1) + 8));
    assert_eq!(texture.read_from_subresource(0, None).unwrap(), texels);
    let overlapping =
        device.create_command_list(Copy).unwrap().copy_texture_region(place, [7, 8, 0], place, left);
    assert_eq!(overlapping, Err(CopyError::Overlap.into()));
}

#[test]
fn an_empty_box_does_nothing() {
    let device = device(&[]);
    let [target, source] = [(); 2].map(|()| make(&device, square(4)).unwrap());
    source.write_to_subresource(0, None, &[9; 16]).unwrap();
    for empty in [
        TexelBox::flat(2, 0, 2, 4),
        TexelBox::flat(0, 3, 4, 1),
        TexelBox { back: 0, ..TexelBox::flat(0, 0, 4, 4) },
    ] {
        let [to, from] = [&target, &source].map(|texture| CopyLocation::Subresource(texture, 0));
        run(&device, Copy, |list| list.copy_texture_region(to, [0; 3], from, Some(empty))).unwrap();
        target.write_to_subresource(0, Some(empty), &[]).unwrap();
        assert_eq!(source.read_from_subresource(0, Some(empty)).unwrap(), [0; 0]);
    }
    assert_eq!(target.read_from_subresource(0, None).unwrap(), [0; 16]);
}

#[test]
fn small_placement_goes_by_the_most_detailed_mip_and_desc_tells_the_alignment() {
    let device = device(&[]);
    let alignment = |side, mip_levels, asked| {
        let mut desc = square(side);
        (desc.mip_levels, desc.alignment) = (mip_levels, asked);
        make(&device, desc).ok().map(|texture| texture.desc().alignment)
    };
    assert_eq!(alignment(256, 9, 4096), Some(4096), "its mip 0 is 64 KiB, and all of it more");
    assert_eq!(alignment(257, 1, 4096), None);
    assert_eq!(alignment(4, 1, 0), Some(65536));
    assert_eq!(upload(&device, &[0]).desc().alignment, 65536);
}

#[test]
fn residency_is_counted() {
    let survives = |steps: &[bool]| {
        let device = device(&[]);
        let (source, target) = (upload(&device, &[1]), device.create_buffer(HeapType::Default, 1).unwrap());
        steps
            .iter()
            .for_each(|&up| if up { device.make_resident(&source) } else { device.evict(&source) }.unwrap());
        let found = reported(&device);
        (run(&device, Copy, |list| list.copy_resource(&target, &source)).is_ok(), found)
    };
    assert_eq!(survives(&[true, false]), (true, vec![]));
    assert_eq!(survives(&[true, false, false]), (false, vec![]));
    assert_eq!(survives(&[false, false, true]), (true, vec!["EVICT_UNDERFLOW"]));
}

#[test]
fn a_heap_can_start_out_evicted() {
    for make_resident in [false, true] {
        let device = device(&[]);
        let heap = device
            .create_heap(
                &HeapDesc::new(1 << 16, HeapType::Default).with_flags(HeapFlags::CREATE_NOT_RESIDENT),
            )
            .unwrap();
        let (source, target) =
            (upload(&device, &[1]), device.resource(&ResourceDesc::buffer(1)).placed(&heap, 0).unwrap());
        if make_resident {
            device.make_heap_resident(&heap).unwrap();
        }
        assert_eq!(run(&device, Copy, |list| list.copy_resource(&target, &source)).is_ok(), make_resident);
    }
}

#[test]
fn invalid_calls_that_the_rust_api_lets_pass_are_reported_and_fail_on_a_conformant_device() {
    let to_layout = |device: &Device, kind, layout| {
        let texture = make(device, square(4))?;
        device.create_command_list(kind)?.barrier(&[Barrier::texture(
            &texture,
            BarrierLayout::Common,
            layout,
        )])
    };
    let mut row_major = square(4);
    row_major.layout = TextureLayout::RowMajor;
    let target = |device: &Device| {
        device
            .resource(&square(4))
            .initial_layout(BarrierLayout::RenderTarget)
            .committed(HeapType::Default, HeapFlags::empty())
    };
    type Mistake<'a> = &'a dyn Fn(&Device) -> Result<()>;
    let mistakes: [(Mistake<'_>, _); 7] = [
        (
            &|device| make(device, multisampled(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS)).map(drop),
            "CREATERESOURCE_INVALIDMISCFLAGS",
        ),
        (&|device| to_layout(device, Copy, BarrierLayout::CopyDest), "INCOMPATIBLE_BARRIER_LAYOUT"),
        (
            &|device| to_layout(device, Compute, BarrierLayout::VideoDecodeWrite),
            "INCOMPATIBLE_BARRIER_LAYOUT",
        ),
        (&|device| to_layout(device, Direct, BarrierLayout::RenderTarget), "INCOMPATIBLE_BARRIER_LAYOUT"),
        (&|device| target(device).map(drop), "INCOMPATIBLE_BARRIER_LAYOUT"),
        (&|device| make(device, row_major).map(drop), "CREATERESOURCE_INVALIDLAYOUT"),
        (&|device| device.create_command_list(Copy)?.reset(), "COMMAND_LIST_OPEN"),
    ];
    let (kind, conformant) = (device(&[]), Device::builder().conformant(true).build().unwrap());
    for (mistake, rule) in mistakes {
        mistake(&kind).unwrap();
        assert_eq!(reported(&kind), [rule]);
        assert_eq!(mistake(&conformant).unwrap_err().message_id().name(), rule);
    }
}

#[test]
fn a_conformant_device_outlives_a_resource_that_is_dropped_in_use() {
    let device = Device::builder().conformant(true).debug_layer(true).build().unwrap();
    let (source, target) = (upload(&device, &[1]), device.create_buffer(HeapType::Default, 1).unwrap());
    let queue = device.create_command_queue(Copy).unwrap();
    queue.execute(&[&record(&device, Copy, |list| list.copy_resource(&target, &source))]).unwrap();
    drop(source);
    queue.wait_idle().unwrap();
    assert_eq!(reported(&device), ["OBJECT_DELETED_WHILE_STILL_IN_USE"]);
}
