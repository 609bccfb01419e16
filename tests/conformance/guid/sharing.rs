//! Textures with a GUID layout on heaps that adapters or processes share.

use std::fs::File;
use std::process::Command;

use lumasim::d3d12::*;

use crate::common::{device, record, run};
use crate::rig::*;

pub const CROSS_ADAPTER: HeapFlags = HeapFlags::SHARED.union(HeapFlags::SHARED_CROSS_ADAPTER);

pub fn place(device: &Device, heap: &Heap, offset: u64, desc: &ResourceDesc) -> Resource {
    device.create_placed_resource(heap, offset, desc, BarrierLayout::Common).unwrap()
}

/// Has one device's video processor write a frame to `written`, and the other's copy engine read it from
/// `read`. The reader submits first, so only the shared fence can order them.
pub fn hand_over((writer, written): (&Device, &Resource), (reader, read): (&Device, &Resource)) -> bool {
    let opaque = ResourceDesc::texture_2d(Format::NV12, written.desc().width as u32, written.desc().height);
    let ((frame, bytes), copy) = (noisy(writer, &opaque, 6), create(reader, &opaque).unwrap());
    let fence = writer.create_fence(0, FenceFlags::SHARED | FenceFlags::SHARED_CROSS_ADAPTER).unwrap();
    let opened = reader.open_shared_fence(&fence.create_shared_handle().unwrap()).unwrap();

    let reading = reader.create_command_queue(CommandListType::Copy).unwrap();
    reading.wait(&opened, 1).unwrap();
    reading
        .execute(&[&record(reader, CommandListType::Copy, |list| list.copy_resource(&copy, read))])
        .unwrap();
    let writing = writer.create_command_queue(CommandListType::VideoProcess).unwrap();
    writing
        .execute(&[&record(writer, CommandListType::VideoProcess, |list| {
            record_blit(writer, list, written, &frame)
        })])
        .unwrap();
    writing.signal(&fence, 1).unwrap();
    reading.wait_idle().unwrap();
    fence.wait(1).unwrap();
    [writer, reader].into_iter().for_each(assert_quiet);
    texels(&copy) == bytes
}

fn shares(a: &Device, b: &Device, guid: LayoutGuid) -> bool {
    let desc = row_major(Format::NV12, 320, 48).with_layout_guid(guid);
    let heap = a.create_heap(&HeapDesc::new(1 << 20, HeapType::Default).with_flags(CROSS_ADAPTER)).unwrap();
    let opened = b.open_shared_heap(&heap.create_shared_handle().unwrap()).unwrap();
    let (on_a, on_b) = (place(a, &heap, 1 << 16, &desc), place(b, &opened, 1 << 16, &desc));
    hand_over((a, &on_a), (b, &on_b))
}

#[test]
fn any_two_adapters_share_a_public_guid() {
    for (a, b) in [("discrete", "integrated"), ("integrated", "fpga"), ("fpga", "discrete")] {
        assert!(PUBLIC.into_iter().all(|guid| shares(&built_in(a), &built_in(b), guid)), "{a} to {b}");
    }
}

#[test]
fn a_private_guid_is_shared_only_if_both_define_it_alike() {
    assert!(shares(&gpu(), &device(&[("layouts.private_count", "1")]), PRIVATE[0]));
    assert!(!shares(&gpu(), &device(&[("layouts.first_swizzle", "xxxxyyyyxxxx")]), PRIVATE[0]));
}

#[test]
fn another_adapter_opens_only_a_cross_adapter_heap() {
    let heap =
        gpu().create_heap(&HeapDesc::new(1 << 16, HeapType::Default).with_flags(HeapFlags::SHARED)).unwrap();
    let opened = gpu().open_shared_heap(&heap.create_shared_handle().unwrap());
    assert_invalid(opened, MessageId::DEVICE_OPEN_SHARED_HANDLE_ACCESS_DENIED);
}

#[test]
fn the_unknown_layout_cannot_lie_on_a_cross_adapter_heap() {
    let device = gpu();
    let heap =
        device.create_heap(&HeapDesc::new(1 << 16, HeapType::Default).with_flags(CROSS_ADAPTER)).unwrap();
    let placed =
        device.create_placed_resource(&heap, 0, &ResourceDesc::texture_2d(RGBA, 4, 4), BarrierLayout::Common);
    assert_invalid(placed, MessageId::CREATERESOURCEANDHEAP_INVALIDHEAPPROPERTIES);
}

#[test]
fn adapters_with_no_layout_in_common_go_through_a_shared_buffer() {
    let (a, b, desc) =
        (gpu(), device(&[("driver.ddi_version", "117")]), ResourceDesc::texture_2d(Format::NV12, 100, 30));
    let heap = a.create_heap(&HeapDesc::new(1 << 16, HeapType::Default).with_flags(CROSS_ADAPTER)).unwrap();
    let opened = b.open_shared_heap(&heap.create_shared_handle().unwrap()).unwrap();
    let shared = ResourceDesc::buffer(1 << 16).with_flags(ResourceFlags::ALLOW_CROSS_ADAPTER);
    let ((source, bytes), target) =
        (noisy(&a, &desc.with_layout_guid(PRIVATE[1]), 7), create(&b, &desc).unwrap());
    let (outbox, inbox) = (place(&a, &heap, 0, &shared), place(&b, &opened, 0, &shared));
    for (plane, laid) in (0..).zip(a.copyable_footprints(&desc, 0, 2, 0).unwrap().subresources) {
        use CopyLocation::{Footprint, Subresource};
        let copy = |device, to, from| {
            run(device, CommandListType::Copy, |list| list.copy_texture_region(to, [0; 3], from, None))
        };
        copy(&a, Footprint(&outbox, laid.footprint), Subresource(&source, plane)).unwrap();
        copy(&b, Subresource(&target, plane), Footprint(&inbox, laid.footprint)).unwrap();
    }
    assert!(texels(&target) == bytes);
}

#[test]
fn two_adapters_share_a_heap_opened_from_an_address() {
    let (a, b, memory) = (gpu(), built_in("integrated"), SharedMemory::new(1 << 16).unwrap());
    let on = |device: &Device| {
        place(
            device,
            &device.open_existing_heap_from_address(&memory).unwrap(),
            0,
            &row_major(Format::NV12, 64, 32),
        )
    };
    assert!(hand_over((&a, &on(&a)), (&b, &on(&b))));
}

/// The test runs itself again as the second process, with the file's path in this variable.
const FRAMES_FILE: &str = "LUMASIM_TEST_FRAMES_FILE";
const FRAMES: u32 = 3;

fn frames_in(device: &Device, path: &std::ffi::OsStr) -> Vec<Resource> {
    let file = File::options().read(true).write(true).open(path).unwrap();
    let heap = device.open_existing_heap_from_file_mapping(&file).unwrap();
    (0..FRAMES)
        .map(|frame| place(device, &heap, u64::from(frame) << 16, &row_major(Format::NV12, 200, 96)))
        .collect()
}

#[test]
fn a_second_process_reads_frames_from_a_file_mapping() {
    let picture = |device, frame| noisy(device, &ResourceDesc::texture_2d(Format::NV12, 200, 96), frame);
    if let Some(path) = std::env::var_os(FRAMES_FILE) {
        let device = built_in("integrated");
        for (frame, texture) in (0..).zip(frames_in(&device, &path)) {
            assert!(texels(&texture) == picture(&device, frame).1);
            println!("frame {frame} is intact");
        }
        return;
    }
    let (device, file) = (gpu(), tempfile::NamedTempFile::new().unwrap());
    file.as_file().set_len(u64::from(FRAMES) << 16).unwrap();
    let frames = frames_in(&device, file.path().as_os_str());
    (0..).zip(&frames).for_each(|(frame, texture)| blit(&device, texture, &picture(&device, frame).0));

    let mut reader = Command::new(std::env::current_exe().unwrap());
    reader
        .args(["--nocapture", "a_second_process_reads_frames_from_a_file_mapping"])
        .env(FRAMES_FILE, file.path());
    let output = reader.output().unwrap();
    let intact = String::from_utf8_lossy(&output.stdout).matches("is intact").count();
    assert_eq!(intact, FRAMES as usize, "{}", String::from_utf8_lossy(&output.stderr));
    // A program that knows nothing of Direct3D finds the first frame's rows too.
    assert_eq!(std::fs::read(file.path()).unwrap()[256..456], picture(&device, 0).1[200..400]);
}
