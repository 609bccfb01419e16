//! Command allocators, and resetting lists.

use lumasim::d3d12::CommandListType::{Copy, Direct};
use lumasim::d3d12::*;

use crate::common::{device, reported, upload};

#[track_caller]
fn refusal<T: std::fmt::Debug>(result: Result<T>) -> (HResult, MessageId) {
    result.map_err(|error| (error.hresult(), error.message_id())).unwrap_err()
}

#[test]
fn an_allocator_serves_one_open_list_of_its_type() {
    let device = device(&[]);
    let allocator = device.create_command_allocator(Copy).unwrap();
    let mut first = device.create_command_list_with(&allocator).unwrap();
    let mut second = device.create_closed_command_list(Copy).unwrap();
    assert_eq!(
        refusal(second.reset_with(&allocator)),
        (HResult::E_INVALIDARG, MessageId::COMMAND_ALLOCATOR_CONTENTION)
    );
    assert_eq!(refusal(allocator.reset()), (HResult::E_FAIL, MessageId::COMMAND_ALLOCATOR_CANNOT_RESET));
    first.close().unwrap();
    second.reset_with(&allocator).unwrap();
    drop(second);
    allocator.reset().unwrap();
    let mut direct = device.create_closed_command_list(Direct).unwrap();
    assert_eq!(refusal(direct.reset_with(&allocator)).1, MessageId::WRONG_COMMAND_ALLOCATOR_TYPE);
}

#[test]
fn a_reset_of_an_allocator_ends_its_lists_and_is_reported_while_they_run() {
    let device = device(&[]);
    let (allocator, queue) =
        (device.create_command_allocator(Copy).unwrap(), device.create_command_queue(Copy).unwrap());
    let (source, target) = (upload(&device, &[1]), device.create_buffer(HeapType::Default, 1).unwrap());
    let mut list = device.create_closed_command_list(Copy).unwrap();
    for (waits, expected) in [(true, &[][..]), (false, &["COMMAND_ALLOCATOR_SYNC"])] {
        list.reset_with(&allocator)
            .and_then(|()| list.copy_resource(&target, &source))
            .and_then(|()| list.close())
            .unwrap();
        queue.execute(&[&list]).unwrap();
        if waits {
            queue.wait_idle().unwrap();
        }
        allocator.reset().unwrap();
        assert_eq!(reported(&device), expected);
    }
    assert_eq!(refusal(queue.execute(&[&list])).1, MessageId::COMMAND_ALLOCATOR_RESET);
    queue.wait_idle().unwrap();
}
