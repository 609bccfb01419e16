//! The two forms of `Map`, and memory that follows a file.

use std::io::{Read, Seek, SeekFrom, Write};

use lumasim::d3d12::*;

use crate::common::{contents, device, pattern, peek, poke, reported, run, upload};

fn copy(device: &Device, target: &Resource, source: &Resource) -> Result<()> {
    run(device, CommandListType::Copy, |list| list.copy_resource(target, source))
}

#[test]
fn a_pointer_is_consecutive_and_lasts_across_submissions_and_threads() {
    const LEN: usize = (3 << 20) + 5;
    let device = device(&[("mmu.scatter_pages", "true")]);
    let source = upload(&device, &pattern(LEN, 1));
    let target = device.create_buffer(HeapType::Readback, LEN as u64).unwrap();
    let (written, read) = (source.map_pointer(0, None).unwrap(), target.map_pointer(0, None).unwrap());
    assert!(peek(&written, 0, LEN) == pattern(LEN, 1), "what was there stays");
    for seed in 2..4 {
        std::thread::scope(|scope| drop(scope.spawn(|| poke(&written, 0, &pattern(LEN, seed)))));
        copy(&device, &target, &source).unwrap();
        assert!(peek(&read, 0, LEN) == pattern(LEN, seed));
        assert!(contents(&target) == pattern(LEN, seed));
    }
    assert_eq!(source.map_pointer(0, None).unwrap().as_ptr(), written.as_ptr());
    assert_eq!(reported(&device), [""; 0]);
}

#[test]
fn placed_resources_have_pointers_as_far_apart_as_their_offsets() {
    let device = device(&[]);
    let heap = device.create_heap(&HeapDesc::new(4 << 16, HeapType::Upload)).unwrap();
    let at = |offset| device.resource(&ResourceDesc::buffer(16)).placed(&heap, offset).unwrap();
    let (first, last) = (at(0), at(3 << 16));
    let [a, b] = [&first, &last].map(|buffer| buffer.map_pointer(0, None).unwrap().as_ptr().addr().get());
    assert_eq!(b - a, 3 << 16);
    assert_eq!(last.gpu_virtual_address() - first.gpu_virtual_address(), 3 << 16);
    let hidden = device.create_buffer(HeapType::Default, 16).unwrap();
    assert_eq!(hidden.map_pointer(0, None).unwrap_err().message_id(), MessageId::MAP_INVALIDHEAP);
}

#[test]
fn a_mapping_copy_is_charged_once_whoever_charges_it() {
    const BYTES: u64 = 1 << 20;
    let time = |program: &dyn Fn(&Device, &Resource) -> Result<()>| {
        let device = device(&[]);
        program(&device, &device.create_buffer(HeapType::Upload, BYTES).unwrap()).unwrap();
        device.with_simulator(|simulator| simulator.end_time()).unwrap()
    };
    let write = |_: &Device, buffer: &Resource| buffer.map(0)?.write(0, &vec![1; BYTES as usize]);
    let charge = |device: &Device, _: &Resource| device.model_cpu_work(CpuWork::Copy { bytes: BYTES });
    let (nothing, once) = (time(&|_, _| Ok(())), time(&charge));
    assert!(once > nothing);
    assert_eq!(time(&write), once);
    assert_eq!(time(&|_, buffer| buffer.map(0)?.read(0, BYTES).map(drop)), once);
    assert_eq!(time(&|device, buffer| write(device, buffer).and_then(|()| charge(device, buffer))), once);
    assert_eq!(time(&|device, buffer| charge(device, buffer).and_then(|()| write(device, buffer))), once);
    assert!(time(&|device, buffer| write(device, buffer).and_then(|()| write(device, buffer))) > once);
    assert_eq!(time(&|_, buffer| buffer.map_pointer(0, None).map(|to| poke(&to, 0, &[1; 4096]))), nothing);
}

#[test]
fn one_call_reads_a_frame_packed() {
    let device = device(&[]);
    let desc = ResourceDesc::texture_2d(Format::NV12, 30, 32).with_layout_guid(LayoutGuid::ROW_MAJOR);
    let texture = device.resource(&desc).committed(HeapType::SYSTEM, HeapFlags::empty()).unwrap();
    let bytes = pattern(30 * 48, 3);
    texture.write_to_subresource(0, None, &bytes[..30 * 32]).unwrap();
    texture.write_to_subresource(1, None, &bytes[30 * 32..]).unwrap();
    assert_eq!(texture.read_frame(ColorSpace::JPEG).unwrap(), bytes);
    let error = upload(&device, &[0]).read_frame(ColorSpace::JPEG).unwrap_err();
    assert!(matches!(error, Error::Map(MapError::NoFrame { .. })), "{error}");
}

#[test]
fn mappings_of_one_file_are_one_memory_that_follows_it() {
    let named = tempfile::NamedTempFile::new().unwrap();
    let (mut file, device) = (named.reopen().unwrap(), device(&[]));
    file.set_len(1 << 16).unwrap();
    let [first, second] = [(); 2].map(|()| SharedMemory::map_file(&named.reopen().unwrap()).unwrap());
    let (heap, mut bytes) = (device.open_existing_heap_from_address(&first).unwrap(), [0; 4]);
    first.write(8, b"ours").unwrap();
    second.read(8, &mut bytes).unwrap();
    assert_eq!(&bytes, b"ours");

    file.write_all(b"file").unwrap();
    let buffer = device.resource(&ResourceDesc::buffer(64)).placed(&heap, 0).unwrap();
    run(&device, CommandListType::Copy, |list| list.copy_buffer_region(&buffer, 32, &buffer, 0, 4)).unwrap();
    file.seek(SeekFrom::Start(32)).and_then(|_| file.read_exact(&mut bytes)).unwrap();
    assert_eq!(&bytes, b"file");

    file.set_len(100).unwrap();
    let error = second.read(0, &mut bytes).unwrap_err();
    assert!(error.to_string().contains("shrunk from 65536 to 100"), "{error}");
    let error = run(&device, CommandListType::Copy, |_| Ok(())).unwrap_err();
    assert!(matches!(error, Error::Heap(HeapError::FileMapping { .. })), "{error}");
    file.set_len(1 << 16).unwrap();
    SharedMemory::map_file(&std::fs::File::open(named.path()).unwrap()).unwrap_err();
}
