//! Hardware profiles, and the model that turns activity records into time and energy.
//!
//! A job's record goes through four steps. `analysis` counts what does not depend on when the job runs:
//! pipeline cycles, TLB misses, DRAM commands. `design` turns the counts into a plan of steps. `machine`
//! runs the plans of all queues and threads against each other. `prices` turns what it did into energy.
//! `docs/model.md` has the equations.

mod analysis;
mod design;
mod dram;
mod ensemble;
mod event;
mod machine;
mod operation;
mod plan;
mod power;
mod prices;
mod profile;
pub mod report;
mod run;
mod shader;
mod silicon;
mod simulator;
mod suggestion;
mod text;
pub mod timeline;
mod uncertainty;
mod walk;

pub use ensemble::Ensemble;
pub use event::{CpuOp, Event, FenceId, QueueId, QueueOp, ThreadId, Time};
pub use profile::{Profile, ProfileError, Setting, SettingValue, Source};
pub use report::Report;
pub use simulator::Simulator;
pub use suggestion::closest;
pub use text::read_text;
pub use timeline::Timeline;
pub use walk::{SurfaceWalk, WalkCost, WalkError};
