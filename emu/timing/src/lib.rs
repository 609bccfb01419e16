//! Hardware profiles, and the model that turns activity records into time and energy.

mod event;

pub use event::{CpuOp, Event, FenceId, QueueId, QueueOp, ThreadId, Time};
