//! The model's input: what a program did, in program order, with no times but those it asked to wait for.
//!
//! The modelled machine has CPU threads and GPU queues. Each runs its own operations in order, and they
//! meet at fences. Program order is not time order: a consumer thread's wait for frame 0 may come after
//! the producer's submission of frame 3. So the model cannot move past the moment at which a live thread
//! runs out of known operations.

use std::ops::{Add, AddAssign, Sub};
use std::sync::Arc;

use borsh::{BorshDeserialize, BorshSerialize};
use lumasim_isa::VirtAddr;
use lumasim_isa::activity::JobRecord;

/// Simulated time, or a length of it, in picoseconds.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize,
)]
pub struct Time(pub u64);

/// A modelled CPU thread. Thread 0 exists from the start.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize,
)]
pub struct ThreadId(pub u32);

/// A hardware ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize)]
pub struct QueueId(pub u32);

/// A fence. Its value starts at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize)]
pub struct FenceId(pub u64);

/// One step of a CPU thread.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Event {
    /// The thread that takes it.
    pub thread: ThreadId,
    /// What it does.
    pub op: CpuOp,
    /// What the command processor took from the rings as a result. These join their queues when `op` ends.
    pub released: Vec<(QueueId, QueueOp)>,
}

/// What a CPU thread can do.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum CpuOp {
    /// Starts another thread.
    Spawn { thread: ThreadId, name: String },
    /// Ends this thread.
    Exit,
    /// Writes `bytes` of commands and rings a doorbell.
    Submit { bytes: u64 },
    /// Copies `bytes` within system memory.
    Copy { bytes: u64 },
    /// Computes for `cycles` of the CPU's clock.
    Compute { cycles: u64 },
    /// Sleeps until `fence` is at least `value`, then pays for waking up if it had to sleep.
    Wait { fence: FenceId, value: u64 },
    /// Sets `fence` to `value`.
    Signal { fence: FenceId, value: u64 },
    /// Sleeps until `arrival`, from which the frame's latency counts. Without one it counts from now.
    /// `period` is the time until the source's next frame, over which this frame pays for idle power.
    BeginFrame { frame: u64, arrival: Option<Time>, period: Option<Time> },
    /// The frame is in the consumer's hands.
    EndFrame { frame: u64 },
    /// What the thread does from now on is for a frame that has begun.
    ContinueFrame { frame: u64 },
}

/// What a queue can do.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
#[allow(missing_docs, reason = "the variants explain their fields")]
pub enum QueueOp {
    /// Runs a job, once its engine is free.
    Job(Arc<JobRecord>),
    /// Gives the queue's following jobs the program's own name for them, or none.
    Name(Option<Arc<str>>),
    /// Notes when the queue got here, under the address of a query's slot.
    Timestamp(VirtAddr),
    /// Stalls until `fence` is at least `value`.
    Wait { fence: FenceId, value: u64 },
    /// Sets `fence` to `value`.
    Signal { fence: FenceId, value: u64 },
}

impl Time {
    /// The time in milliseconds.
    pub fn as_ms(self) -> f64 {
        self.0 as f64 / 1e9
    }

    pub(crate) fn from_us(us: f64) -> Self {
        Self((us * 1e6).round() as u64)
    }

    pub(crate) fn ps(self) -> f64 {
        self.0 as f64
    }
}

/// Saturates, so that an absurd wait ends the simulation and does not wrap it.
impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Stops at zero.
impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}
