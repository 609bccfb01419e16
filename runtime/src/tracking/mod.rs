//! What is followed from call to call: the order of jobs, hazards, states, descriptors and names.

mod clock;
mod clocked;
mod conditions;
mod cpu_account;
mod descriptors;
mod findings;
mod hazards;
mod info_queue;
mod labels;
mod markers;
mod monitors;
mod order;
mod waiter;

pub(crate) use self::clocked::*;
pub(crate) use self::conditions::*;
pub(crate) use self::cpu_account::*;
pub(crate) use self::descriptors::*;
pub(crate) use self::findings::*;
pub(crate) use self::info_queue::*;
pub(crate) use self::labels::*;
pub(crate) use self::markers::*;
pub(crate) use self::order::*;
pub(crate) use self::waiter::*;
