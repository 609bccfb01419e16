use lumasim::d3d12::CommandListType::{Compute, Copy};
use lumasim::d3d12::*;

use crate::common::*;

#[test]
fn a_queue_waits_for_a_signal_that_is_submitted_later() {
    let device = device(&[]);
    let source = upload(&device, b"in order");
    let [middle, end] =
        [HeapType::Default, HeapType::Readback].map(|heap| device.create_buffer(heap, 8).unwrap());
    let [first, second] = [Copy, Compute].map(|kind| device.create_command_queue(kind).unwrap());
    let fence = device.create_fence(10, FenceFlags::empty()).unwrap();
    second.wait(&fence, 11).unwrap();
    second.execute(&[&record(&device, Compute, |list| list.copy_resource(&end, &middle))]).unwrap();
    second.signal(&fence, 12).unwrap();
    assert_eq!(fence.completed_value().unwrap(), 10);

    first.execute(&[&record(&device, Copy, |list| list.copy_resource(&middle, &source))]).unwrap();
    first.signal(&fence, 11).unwrap();
    fence.wait(12).unwrap();
    assert_eq!(contents(&end), b"in order");
    assert_eq!(device.take_messages(), []);
}

#[test]
fn more_commands_than_a_ring_holds_can_queue_up_behind_a_wait() {
    let device = Device::builder().threads(1).build().unwrap();
    let data = pattern(1000, 5);
    let (source, target) = (upload(&device, &data), device.create_buffer(HeapType::Readback, 1000).unwrap());
    let list = record(&device, Copy, |list| {
        (0..1000).try_for_each(|i| list.copy_buffer_region(&target, i, &source, i, 1))
    });
    let (queue, gate) =
        (device.create_command_queue(Copy).unwrap(), device.create_fence(0, FenceFlags::empty()).unwrap());
    queue.wait(&gate, 1).unwrap();
    // A copy packet has 31 bytes and the ring 1 MiB.
    queue.execute(&[&list; 40]).unwrap();
    gate.signal(1).unwrap();
    queue.wait_idle().unwrap();
    assert_eq!(contents(&target), data);
    assert_eq!(device.report().unwrap().engines.copy.jobs, 40_000);
}

#[test]
fn lists_keep_to_their_type_and_state() {
    let device = device(&[]);
    let (queue, buffer) = (device.create_command_queue(Copy).unwrap(), upload(&device, &[0]));
    let id = |result: Result<()>| result.unwrap_err().message_id();
    let mut list = device.create_command_list(Copy).unwrap();
    assert_eq!(id(queue.execute(&[&list])), MessageId::EXECUTECOMMANDLISTS_OPENCOMMANDLIST);
    list.close().unwrap();
    assert_eq!(id(list.barrier(&[Barrier::global()])), MessageId::COMMAND_LIST_CLOSED);
    let other = record(&device, Compute, |_| Ok(()));
    assert_eq!(id(queue.execute(&[&other])), MessageId::EXECUTECOMMANDLISTS_COMMANDLISTMISMATCH);
    let mut video = device.create_command_list(CommandListType::VideoDecode).unwrap();
    assert_eq!(id(video.copy_resource(&buffer, &buffer)), MessageId::LUMASIM_WRONG_COMMAND_LIST_TYPE);
    assert_eq!(device.take_messages().len(), 4);
}

#[test]
fn host_threads_can_share_a_device() {
    let device = device(&[]);
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let device = &device;
            scope.spawn(move || {
                for round in 0..10 {
                    let data = pattern(50_000, seed * 10 + round);
                    let (source, target) =
                        (upload(device, &data), device.create_buffer(HeapType::Readback, 50_000).unwrap());
                    run(device, Copy, |list| list.copy_resource(&target, &source)).unwrap();
                    assert!(contents(&target) == data);
                }
            });
        }
    });
    assert_eq!(device.take_messages(), []);
}
