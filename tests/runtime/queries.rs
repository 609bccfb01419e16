//! Timestamps, immediate writes, predication and markers.

use lumasim::d3d12::CommandListType::{Copy, Direct};
use lumasim::d3d12::*;

use crate::common::{contents, device, reported, run, upload};

fn words(buffer: &Resource) -> Vec<u64> {
    contents(buffer).chunks(8).map(bytemuck::pod_read_unaligned).collect()
}

#[test]
fn timestamps_tell_simulated_time() {
    let spans = |settings: &[(&str, &str)]| {
        let device = device(settings);
        let [source, target] = [(); 2].map(|()| device.create_buffer(HeapType::Default, 8 << 20).unwrap());
        let (heap, results) = (
            device.create_query_heap(QueryType::Timestamp, 3).unwrap(),
            device.create_buffer(HeapType::Readback, 24).unwrap(),
        );
        run(&device, Copy, |list| {
            for (index, len) in [(0, 2 << 20), (1, 8 << 20)] {
                list.end_query(&heap, index)?;
                list.copy_buffer_region(&target, 0, &source, 0, len)?;
            }
            list.end_query(&heap, 2)?;
            list.resolve_query_data(&heap, 0, 3, &results, 0)
        })
        .unwrap();
        let (times, queue) = (words(&results), device.create_command_queue(Copy).unwrap());
        assert_eq!(heap.read(0, 3).unwrap(), contents(&results));
        assert!(times[2] <= queue.clock_calibration().unwrap());
        assert_eq!(reported(&device), [""; 0]);
        let busy_ms = serde_json::to_value(device.report().unwrap()).unwrap()["engines"]["copy"]["busy_ms"]
            .as_f64()
            .unwrap();
        assert!(
            (1.0..1.02).contains(&((times[2] - times[0]) as f64 / 1e6 / busy_ms)),
            "{times:?}, {busy_ms}"
        );
        [times[1] - times[0], times[2] - times[1]]
            .map(|ticks| ticks as f64 / queue.timestamp_frequency() as f64)
    };
    let [short, long] = spans(&[]);
    assert!((3.5..4.5).contains(&(long / short)), "{short} s and {long} s");

    assert_eq!(spans(&[]), [short, long]);

    assert!(spans(&[("copy.clock_mhz", "50")])[1] > 1.5 * long);
}

#[test]
fn queries_are_begun_and_ended_as_their_kind_says() {
    let device = device(&[]);
    let [time, count] = [QueryType::Timestamp, QueryType::PipelineStatistics]
        .map(|kind| device.create_query_heap(kind, 1).unwrap());
    let rule = |kind, body: &dyn Fn(&mut CommandList) -> Result<()>| {
        let mut list = device.create_command_list(kind).unwrap();
        body(&mut list).and_then(|()| list.close()).unwrap_err().message_id().name()
    };
    assert_eq!(rule(Direct, &|list| list.begin_query(&time, 0)), "BEGIN_END_QUERY_INVALID_PARAMETERS");
    assert_eq!(rule(Direct, &|list| list.end_query(&count, 0)), "BEGIN_END_QUERY_INVALID_PARAMETERS");
    assert_eq!(rule(Direct, &|list| list.begin_query(&count, 0)), "CLOSE_COMMAND_LIST_OPEN_QUERY");
    assert_eq!(rule(Copy, &|list| list.begin_query(&count, 0)), "LUMASIM_WRONG_COMMAND_LIST_TYPE");
}

#[test]
fn a_predicate_is_read_once_by_the_gpu_and_ends_with_its_list() {
    let device = device(&[]);
    let (ones, target) =
        (upload(&device, &1u64.to_le_bytes()), device.create_buffer(HeapType::Readback, 40).unwrap());
    let predicate = device.create_buffer(HeapType::Default, 8).unwrap();
    let mark = |list: &mut CommandList, index: u64| list.copy_buffer_region(&target, 8 * index, &ones, 0, 8);
    let first = crate::common::record(&device, Direct, |list| {
        list.set_predication(Some((&predicate, 0, PredicationOp::NotEqualZero)))?;
        list.barrier(&[Barrier::global()])?;
        list.write_buffer_immediate(&[(&predicate, 4, 1)])?;
        list.barrier(&[Barrier::global()])?;
        mark(list, 0)?;
        list.set_predication(Some((&predicate, 0, PredicationOp::NotEqualZero)))?;
        mark(list, 1)?;
        list.set_predication(Some((&predicate, 0, PredicationOp::EqualZero)))?;
        mark(list, 2)?;
        list.set_predication(Some((&predicate, 0, PredicationOp::NotEqualZero)))?;
        mark(list, 3)
    });
    let queue = device.create_command_queue(Direct).unwrap();
    queue.execute(&[&first, &crate::common::record(&device, Direct, |list| mark(list, 4))]).unwrap();
    queue.wait_idle().unwrap();
    assert_eq!(words(&target), [1, 0, 1, 0, 1]);
    assert_eq!(reported(&device), [""; 0]);
}

#[test]
fn immediate_words_land_in_order_with_copies() {
    let device = device(&[]);
    let (source, target) = (upload(&device, &[7; 12]), device.create_buffer(HeapType::Readback, 12).unwrap());
    run(&device, Copy, |list| {
        list.write_buffer_immediate(&[(&target, 0, 1)])?;
        list.copy_resource(&target, &source)?;
        list.write_buffer_immediate(&[(&target, 8, 2), (&target, 4, 0x0403_0201)])
    })
    .unwrap();
    assert_eq!(contents(&target), [7, 7, 7, 7, 1, 2, 3, 4, 2, 0, 0, 0]);
    for (buffer, offset) in [(&target, 2), (&target, 12), (&source, 0)] {
        let written =
            device.create_command_list(Copy).unwrap().write_buffer_immediate(&[(buffer, offset, 0)]);
        assert_eq!(written.unwrap_err().message_id(), MessageId::WRITEBUFFERIMMEDIATE_INVALID_DEST);
    }
}

#[test]
fn a_report_names_jobs_by_their_markers_and_objects() {
    let device = Device::builder().conformant(true).build().unwrap();
    let (source, target) = (upload(&device, &[7; 12]), device.create_buffer(HeapType::Default, 12).unwrap());
    source.set_name("in");
    target.set_name("out");
    run(&device, Copy, |list| {
        list.begin_event("load")?;
        list.copy_resource(&target, &source)?;
        list.end_event()?;
        list.copy_buffer_region(&target, 0, &source, 0, 4)
    })
    .unwrap();
    let report = serde_json::to_value(device.report().unwrap()).unwrap();
    let mut names: Vec<_> =
        report["jobs"].as_array().unwrap().iter().map(|job| job["name"].as_str().unwrap()).collect();
    names.sort_unstable();
    assert_eq!(names, [r#"CopyBufferRegion "in" to "out""#, r#"load / CopyResource "in" to "out""#]);
}
