//! A fence or doorbell: its value, who waits for it, and who raised it.

use std::collections::VecDeque;

use super::ActorId;
use crate::Time;

/// Enough signals to tell a consumer that has fallen behind which frame it waited for.
const HISTORY: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Waiter {
    pub actor: ActorId,
    pub value: u64,
    pub wake: Time,
}

#[derive(Clone, Debug, Default)]
pub(super) struct CounterState {
    pub value: u64,
    pub waiters: Vec<Waiter>,
    /// The latest values, oldest first, each with the frame whose work set it.
    history: VecDeque<(u64, Option<u64>)>,
}

impl CounterState {
    /// Sets the value, and returns the waiters that it satisfies.
    pub fn signal(&mut self, value: u64, frame: Option<u64>) -> Vec<Waiter> {
        if value < self.value {
            self.history.clear();
        } else if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.history.push_back((value, frame));
        self.value = value;
        self.waiters.extract_if(.., |waiter| waiter.value <= value).collect()
    }

    /// The frame whose work first brought it to `value`.
    pub fn frame_at(&self, value: u64) -> Option<u64> {
        self.history.get(self.history.partition_point(|&(reached, _)| reached < value))?.1
    }
}
