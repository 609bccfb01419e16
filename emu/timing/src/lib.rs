//! Hardware profiles, and the model that turns activity records into time and energy.
//!
//! A job's record goes through three steps. `analysis` counts what does not depend on when the job runs:
//! pipeline cycles, TLB misses, DRAM commands. `design` prices the counts as a plan of steps. `machine`
//! runs the plans of all queues and threads against each other. `docs/model.md` has the equations.

mod analysis;
mod design;
mod dram;
mod event;
mod machine;
mod plan;
mod power;
mod profile;
pub mod report;
mod simulator;
mod text;
pub mod timeline;
mod walk;

pub use event::{CpuOp, Event, FenceId, QueueId, QueueOp, ThreadId, Time};
pub use profile::{Profile, ProfileError, Setting, SettingValue, Source};
pub use report::Report;
pub use simulator::{Ensemble, Simulator};
pub use text::read_text;
pub use timeline::Timeline;
pub use walk::{SurfaceWalk, WalkError};
