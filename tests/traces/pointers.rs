//! Captures of programs that reach memory with no call.

use std::io::{Read, Write};

use lumasim::d3d12::*;
use lumasim::trace::{Readback, TraceErrorKind};

use crate::common::{contents, pattern, peek, poke, run};
use crate::rig::{build, calls, captured, device_on, dump, open, readbacks};

fn bytes_read(trace: &lumasim::trace::Trace) -> Vec<Vec<u8>> {
    readbacks(trace)
        .into_iter()
        .filter_map(|read| if let Readback::Bytes(bytes) = read { Some(bytes) } else { None })
        .collect()
}

#[test]
fn a_capture_holds_the_bytes_that_changed_and_checks_those_that_were_produced() {
    const LEN: usize = 4 << 20;
    let (bytes, ()) = captured(|capture| {
        let device = device_on(capture);
        let source = device.create_buffer(HeapType::Upload, LEN as u64).unwrap();
        let target = device.create_buffer(HeapType::Readback, 8).unwrap();
        let (written, read) = (source.map_pointer(0, None).unwrap(), target.map_pointer(0, None).unwrap());
        for round in 1..=3 {
            poke(&written, 0, &vec![0; LEN - 8]);
            poke(&written, LEN - 8, &[round; 8]);
            run(&device, CommandListType::Copy, |list| {
                list.copy_buffer_region(&target, 0, &source, LEN as u64 - 8, 8)
            })
            .unwrap();
            assert_eq!(peek(&read, 0, 8), [round; 8]);
        }
    });
    let trace = open(&bytes);
    assert_eq!(lumasim_traces::info(&trace).unwrap().payload_bytes, 24);
    assert_eq!(bytes_read(&trace), [[0; 8], [1; 8], [2; 8], [3; 8]]);
    let edited = dump(&trace).replace("02020202 02020202", "02020202 02020203");
    let error = open(&build(edited).unwrap()).replay().finish().unwrap_err();
    assert_eq!(error.kind(), TraceErrorKind::Diverged, "{error}");
}

#[test]
#[allow(unsafe_code, reason = "that is what is tested")]
fn what_a_system_call_writes_through_a_pointer_is_captured() {
    let named = tempfile::NamedTempFile::new().unwrap();
    named.as_file().write_all(b"from a file").unwrap();
    let (bytes, ()) = captured(|capture| {
        let buffer = device_on(capture).create_buffer(HeapType::Upload, 4 << 20).unwrap();
        let mapping = buffer.map_pointer(0, None).unwrap();
        // SAFETY: the bytes lie in the mapping, and nothing else uses them meanwhile.
        let place = unsafe { std::slice::from_raw_parts_mut(mapping.as_ptr().as_ptr().add(3 << 20), 11) };
        named.reopen().and_then(|mut file| file.read_exact(place)).unwrap();
        buffer.map(0).unwrap().read(3 << 20, 11).unwrap();
    });
    assert_eq!(bytes_read(&open(&bytes)), [b"from a file"]);
}

#[test]
fn what_is_written_for_work_that_is_held_up_is_captured_before_its_signal() {
    let (bytes, ()) = captured(|capture| {
        let (device, kind) = (device_on(capture), CommandListType::Copy);
        let [source, target] =
            [HeapType::Upload, HeapType::Readback].map(|heap| device.create_buffer(heap, 4).unwrap());
        let (queue, go) = (
            device.create_command_queue(kind).unwrap(),
            device.create_fence(0, FenceFlags::empty()).unwrap(),
        );
        let mapping = source.map_pointer(0, None).unwrap();
        queue.wait(&go, 1).unwrap();
        queue
            .execute(&[&crate::common::record(&device, kind, |list| list.copy_resource(&target, &source))])
            .unwrap();
        poke(&mapping, 0, b"late");
        go.signal(1).and_then(|()| queue.wait_idle()).unwrap();
        contents(&target);
    });
    assert_eq!(bytes_read(&open(&bytes)), [b"late"]);
}

#[test]
fn the_program_and_the_gpu_may_write_one_buffer_in_turns() {
    let (bytes, last) = captured(|capture| {
        let device = device_on(capture);
        let buffer = device
            .resource(&ResourceDesc::buffer(64))
            .committed(HeapType::SYSTEM, HeapFlags::empty())
            .unwrap();
        let mapping = buffer.map_pointer(0, None).unwrap();
        for round in 0..2 {
            poke(&mapping, 0, &pattern(16, round));
            run(&device, CommandListType::Copy, |list| list.copy_buffer_region(&buffer, 32, &buffer, 0, 16))
                .unwrap();
            // It puts back what it had before the GPU's write.
            poke(&mapping, 32, &[0; 8]);
        }
        contents(&buffer)
    });
    assert_eq!(last[32..48], [&[0; 8], &pattern(16, 1)[8..]].concat());
    open(&bytes).replay().finish().unwrap();
    assert_eq!(bytes_read(&open(&bytes)).last(), Some(&last));
}

#[test]
fn two_devices_on_one_file_replay_with_what_others_wrote_to_it() {
    let named = tempfile::NamedTempFile::new().unwrap();
    named.as_file().set_len(1 << 16).unwrap();
    let (bytes, last) = captured(|capture| {
        let [(first, a), (second, b)] = [(); 2].map(|()| {
            let device = device_on(capture);
            let heap = device.open_existing_heap_from_file_mapping(&named.reopen().unwrap()).unwrap();
            let buffer = device.resource(&ResourceDesc::buffer(12)).placed(&heap, 0).unwrap();
            (device, buffer)
        });
        named.as_file().write_all(b"once").unwrap();
        run(&first, CommandListType::Copy, |list| list.copy_buffer_region(&a, 4, &a, 0, 4)).unwrap();
        run(&second, CommandListType::Copy, |list| list.copy_buffer_region(&b, 8, &b, 4, 4)).unwrap();
        contents(&a)
    });
    assert_eq!(last, b"onceonceonce");
    assert_eq!(bytes_read(&open(&bytes)), [last]);
}

#[test]
fn timestamps_do_not_fail_a_replay_on_another_design() {
    let (bytes, ()) = captured(|capture| {
        let device = device_on(capture);
        let (heap, results) = (
            device.create_query_heap(QueryType::Timestamp, 1).unwrap(),
            device.create_buffer(HeapType::Readback, 16).unwrap(),
        );
        let (_mapping, big) = (
            results.map_pointer(0, None).unwrap(),
            [(); 2].map(|()| device.create_buffer(HeapType::Default, 1 << 20).unwrap()),
        );
        run(&device, CommandListType::Copy, |list| {
            list.copy_resource(&big[0], &big[1])?;
            list.end_query(&heap, 0)?;
            list.resolve_query_data(&heap, 0, 1, &results, 8)
        })
        .unwrap();
        assert_ne!(contents(&results)[8..], [0; 8]);
    });
    open(&bytes).replay().set("copy.clock_mhz", "50").finish().unwrap();
}

#[test]
fn a_call_that_an_earlier_release_refused_replays_as_the_program_saw_it() {
    let (bytes, ()) = captured(|capture| {
        let device = device_on(capture);
        let texture = device
            .resource(&ResourceDesc::texture_2d(Format::R8_UINT, 4, 4))
            .committed(HeapType::SYSTEM, HeapFlags::empty())
            .unwrap();
        let (place, mut list) = (
            CopyLocation::Subresource(&texture, 0),
            device.create_command_list(CommandListType::Copy).unwrap(),
        );
        list.copy_texture_region(place, [1, 0, 0], place, Some(TexelBox::flat(0, 0, 2, 4))).unwrap_err();
        list.close().unwrap_err();
    });
    assert_eq!(calls(&open(&bytes)).iter().filter(|call| !call["error"].is_null()).count(), 2);
    // The first release refused boxes that do not overlap in the same way.
    let older = dump(&open(&bytes)).replace("[1,0,0]", "[2,0,0]");
    let warnings = open(&build(older).unwrap()).replay().finish().unwrap().warnings;
    assert!(warnings[0].contains("valid now"), "{warnings:?}");
}
