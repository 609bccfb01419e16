//! Waits that come before their signals.

use std::time::Duration;

use lumasim::d3d12::*;

use crate::common::{contents, device, record, reported, upload};

const LONG: Duration = Duration::from_secs(600);

fn fences<const N: usize>(device: &Device) -> [Fence; N] {
    [(); N].map(|()| device.create_fence(0, FenceFlags::empty()).unwrap())
}

#[test]
fn threads_that_wait_or_poll_get_on_when_another_signals() {
    let device = device(&[]);
    let (queue, [go, done]) = (device.create_command_queue(CommandListType::Copy).unwrap(), fences(&device));
    let (source, target) = (upload(&device, b"late"), device.create_buffer(HeapType::Readback, 4).unwrap());
    queue.wait(&go, 1).unwrap();
    queue
        .execute(&[&record(&device, CommandListType::Copy, |list| list.copy_resource(&target, &source))])
        .unwrap();
    queue.signal(&done, 1).unwrap();
    assert!(!done.wait_timeout(1, Duration::from_millis(1)).unwrap());
    let event = device.event_on_completion(&[(&done, 1)], WaitFor::All).unwrap();
    std::thread::scope(|scope| {
        let waiters = [
            scope.spawn(|| {
                done.wait_timeout(1, LONG).map(|reached| assert!(reached)).map(|()| contents(&target))
            }),
            scope.spawn(|| {
                event.wait();
                Ok(contents(&target))
            }),
            scope.spawn(|| {
                while done.completed_value()? < 1 {
                    std::thread::yield_now();
                }
                Ok(contents(&target))
            }),
        ];
        assert!(!event.is_set());
        go.signal(1).unwrap();
        waiters.into_iter().for_each(|waiter| assert_eq!(waiter.join().unwrap().unwrap(), b"late"));
    });
    assert_eq!(reported(&device), [""; 0]);
}

#[test]
fn polling_again_costs_nothing() {
    let time = |polls| {
        let device = device(&[]);
        let [a, b] = fences(&device);
        (0..polls)
            .for_each(|_| assert_eq!((a.completed_value().unwrap(), b.completed_value().unwrap()), (0, 0)));
        a.signal(3).unwrap();
        assert_eq!(a.completed_value().unwrap(), 3);
        device.with_simulator(|simulator| simulator.end_time()).unwrap()
    };
    assert_eq!(time(1), time(50));
}

#[test]
fn a_wait_for_several_fences_takes_all_or_any_whenever_each_was_reached() {
    let device = device(&[]);
    let [a, b] = fences(&device);
    let [all, any] =
        [WaitFor::All, WaitFor::Any].map(|how| device.event_on_completion(&[(&a, 2), (&b, 5)], how).unwrap());
    let mut seen = Vec::new();
    for (fence, value) in [(&a, 1), (&a, 2), (&a, 0), (&b, 9)] {
        fence.signal(value).unwrap();
        seen.push((all.is_set(), any.is_set()));
    }
    assert_eq!(seen, [(false, false), (false, true), (false, true), (true, true)]);
}

#[test]
fn a_signal_releases_a_wait_that_stands_behind_another_though_the_fence_is_rewound() {
    let device = device(&[]);
    let (queue, [first, second, done]) =
        (device.create_command_queue(CommandListType::Direct).unwrap(), fences(&device));
    queue
        .wait(&first, 1)
        .and_then(|()| queue.wait(&second, 1))
        .and_then(|()| queue.signal(&done, 1))
        .unwrap();
    second.signal(1).and_then(|()| second.signal(0)).unwrap();
    queue.wait(&second, 1).and_then(|()| queue.signal(&done, 2)).unwrap();
    assert_eq!(done.completed_value().unwrap(), 0);
    first.signal(1).unwrap();
    assert_eq!(done.completed_value().unwrap(), 1, "the wait that came after the rewind still holds");
    second.signal(1).unwrap();
    assert_eq!(done.completed_value().unwrap(), 2);
    device.report().unwrap();
}

#[test]
fn a_wait_ends_when_its_fence_is_dropped_or_its_device_removed() {
    let device = device(&[]);
    let [dropped, kept] = fences(&device);
    let [first, second] =
        [&dropped, &kept].map(|fence| device.event_on_completion(&[(fence, 1)], WaitFor::All).unwrap());
    drop(dropped);
    assert_eq!((first.is_set(), second.is_set()), (true, false));
    device.remove();
    assert!(second.is_set());
    assert_eq!(kept.wait_timeout(1, LONG).unwrap_err().hresult(), HResult::DXGI_ERROR_DEVICE_REMOVED);
}

#[test]
fn a_dropped_fence_releases_a_queue_unless_its_signal_is_still_to_come() {
    let device = device(&[]);
    let [waiting, signalling] = [(); 2].map(|()| device.create_command_queue(CommandListType::Copy).unwrap());
    let [never, later, go, done] = fences(&device);
    waiting.wait(&never, 1).and_then(|()| waiting.signal(&done, 1)).unwrap();
    waiting.wait(&later, 1).and_then(|()| waiting.signal(&done, 2)).unwrap();
    signalling.wait(&go, 1).and_then(|()| signalling.signal(&later, 1)).unwrap();
    drop((never, later));
    assert_eq!(done.completed_value().unwrap(), 1);
    go.signal(1).unwrap();
    assert!(done.wait_timeout(2, Duration::ZERO).unwrap());
}

#[test]
fn a_callback_may_call_the_device() {
    let device = device(&[]);
    let [first, second] = fences(&device);
    let theirs = second.clone();
    device.notify_on_completion(&[(&first, 1)], WaitFor::All, move || theirs.signal(7).unwrap()).unwrap();
    first.signal(1).unwrap();
    assert_eq!(second.completed_value().unwrap(), 7);
}
