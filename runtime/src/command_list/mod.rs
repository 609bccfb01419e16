//! Command lists.

mod barrier;
mod copy;

use std::fmt;

pub(crate) use barrier::Transition;
pub use barrier::{Barrier, BarrierLayout};
pub use copy::{CopyError, CopyLocation};
use lumasim_driver::ddi::CommandBuffer;
use serde::{Deserialize, Serialize};

use crate::binding::ListBindings;
use crate::capture::{Call, CoreCall, ObjectId};
use crate::device::{Device, Object, State};
use crate::error::{Diagnostic, Error, HResult, MessageId, Result};
use crate::order::{Order, Step, Use};

message_ids! {
    COMMAND_LIST_CLOSED = 547,
    EXECUTECOMMANDLISTS_COMMANDLISTMISMATCH = 836,
    EXECUTECOMMANDLISTS_OPENCOMMANDLIST = 837,
    EXECUTECOMMANDLISTS_FAILEDCOMMANDLIST = 838,
    INCOMPATIBLE_BARRIER_TYPE = 1335,
    OUT_OF_BOUNDS_BARRIER_SUBRESOURCE_RANGE = 1336,
    LUMASIM_WRONG_COMMAND_LIST_TYPE = 100_004,
}

/// The kind of a queue, and of the lists that it runs.
#[doc(alias = "D3D12_COMMAND_LIST_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CommandListType {
    /// Clears, dispatches and copies.
    Direct = 0,
    /// Dispatches and copies.
    Compute = 2,
    /// Copies.
    Copy = 3,
    /// Decoding and its queries.
    VideoDecode = 4,
    /// Video processing.
    VideoProcess = 5,
}

impl fmt::Display for CommandListType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Direct => "direct",
            Self::Compute => "compute",
            Self::Copy => "copy",
            Self::VideoDecode => "video decode",
            Self::VideoProcess => "video process",
        })
    }
}

/// A command list that cannot be recorded to or executed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum CommandError {
    #[error("the command list is closed; reset it to record again")]
    Closed,
    #[error("the command list is still open; close it first")]
    Open,
    #[error("the command list is unusable until it is reset, since one of its commands failed: {first}")]
    Failed { first: Box<Error> },
    #[error("a {kind} command list cannot record {command}")]
    WrongList { command: &'static str, kind: CommandListType },
    #[error("a {queue} queue cannot execute a {list} command list")]
    WrongQueue { queue: CommandListType, list: CommandListType },
    #[error("{command} uses an object that was dropped after it was recorded")]
    DroppedObject { command: &'static str },
    #[error("a texture barrier needs a texture, and a buffer barrier a buffer")]
    BarrierKind,
    #[error("the barrier names subresource {index}, but the texture has {count}")]
    BarrierSubresource { index: u32, count: u32 },
}

impl Diagnostic for CommandError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::Closed => MessageId::COMMAND_LIST_CLOSED,
            Self::Open => MessageId::EXECUTECOMMANDLISTS_OPENCOMMANDLIST,
            Self::Failed { .. } => MessageId::EXECUTECOMMANDLISTS_FAILEDCOMMANDLIST,
            Self::WrongList { .. } => MessageId::LUMASIM_WRONG_COMMAND_LIST_TYPE,
            Self::WrongQueue { .. } => MessageId::EXECUTECOMMANDLISTS_COMMANDLISTMISMATCH,
            Self::DroppedObject { .. } => MessageId::OBJECT_DELETED_WHILE_STILL_IN_USE,
            Self::BarrierKind => MessageId::INCOMPATIBLE_BARRIER_TYPE,
            Self::BarrierSubresource { .. } => MessageId::OUT_OF_BOUNDS_BARRIER_SUBRESOURCE_RANGE,
        }
    }

    fn hresult(&self) -> HResult {
        if matches!(self, Self::Closed) { HResult::E_FAIL } else { HResult::E_INVALIDARG }
    }
}

/// Finds the uses of a job that are known only when it is submitted, such as those through descriptors.
pub(crate) type LateUses = Box<dyn Fn(&mut State) -> Result<Vec<Use>> + Send + Sync>;

/// What the order tracker must know of a recorded command.
enum Recorded {
    Job { command: &'static str, uses: Vec<Use>, late: Option<LateUses> },
    Barrier(Transition),
}

#[derive(Debug)]
enum Phase {
    Open,
    Closed,
    Failed(Box<Error>),
}

/// Commands for a queue. It owns its memory, so there is no command allocator.
///
/// A command that breaks a rule returns the error at once. As in Direct3D it also spoils the list: it
/// cannot be closed or executed until it is reset.
#[doc(alias("ID3D12GraphicsCommandList", "ID3D12VideoDecodeCommandList", "ID3D12VideoProcessCommandList"))]
pub struct CommandList {
    pub(crate) object: Object,
    pub(crate) commands: CommandBuffer,
    pub(crate) bindings: ListBindings,
    kind: CommandListType,
    phase: Phase,
    recorded: Vec<Recorded>,
}

/// A list's part of one submission.
pub(crate) struct Submission<'a>(Vec<(&'a Recorded, Vec<Use>)>);

impl Submission<'_> {
    pub fn enter(self, order: &mut Order, queue: ObjectId) {
        for (recorded, uses) in self.0 {
            match recorded {
                Recorded::Job { command, .. } => order.push_job(queue, command, uses),
                Recorded::Barrier(transition) => order.push(queue, Step::Barrier(*transition)),
            }
        }
    }
}

impl Device {
    /// Makes an open command list.
    #[doc(alias = "CreateCommandList")]
    pub fn create_command_list(&self, kind: CommandListType) -> Result<CommandList> {
        let call = |list| CoreCall::CreateCommandList { device: self.id(), list, kind };
        let (object, ()) = self.create(call, &[], |state, id| {
            state.register(id, "command list", |_| ());
            Ok(())
        })?;
        let (commands, bindings, recorded) = Default::default();
        Ok(CommandList { object, commands, bindings, kind, phase: Phase::Open, recorded })
    }
}

impl CommandList {
    /// The type of queue that runs it.
    #[doc(alias = "GetType")]
    pub fn kind(&self) -> CommandListType {
        self.kind
    }

    /// Ends recording. The list can then be executed any number of times.
    #[doc(alias = "Close")]
    pub fn close(&mut self) -> Result<()> {
        let list = self.id();
        self.object.device.call(
            || CoreCall::CloseCommandList { list },
            |_| {
                self.phase.check_open()?;
                self.phase = Phase::Closed;
                Ok(())
            },
        )
    }

    /// Empties the list and opens it.
    #[doc(alias = "Reset")]
    pub fn reset(&mut self) -> Result<()> {
        self.object.device.call(|| CoreCall::ResetCommandList { list: self.id() }, |_| Ok(()))?;
        (self.commands, self.bindings, self.recorded) = Default::default();
        self.phase = Phase::Open;
        Ok(())
    }

    pub(crate) fn id(&self) -> ObjectId {
        self.object.id
    }

    pub(crate) fn device(&self) -> &Device {
        &self.object.device
    }

    /// Makes the API call for a command that lists of these `kinds` can record. `describe` gets the list's
    /// id. `body` validates, has the driver encode into `commands`, and calls [`Self::add_job`].
    pub(crate) fn record<C: Into<Call>>(
        &mut self,
        command: &'static str,
        kinds: &[CommandListType],
        describe: impl FnOnce(ObjectId) -> C,
        body: impl FnOnce(&mut Self, &mut State) -> Result<()>,
    ) -> Result<()> {
        let (device, list, kind) = (self.device().clone(), self.id(), self.kind);
        device.call(
            || describe(list),
            |state| {
                self.phase.check_open()?;
                let allowed =
                    kinds.contains(&kind).then_some(()).ok_or(CommandError::WrongList { command, kind });
                let result = allowed.map_err(Error::from).and_then(|()| body(self, state));
                result.inspect_err(|error| self.phase = Phase::Failed(Box::new(error.clone())))
            },
        )
    }

    /// Notes the memory that the command being recorded uses.
    pub(crate) fn add_job(&mut self, command: &'static str, uses: Vec<Use>, late: Option<LateUses>) {
        self.recorded.push(Recorded::Job { command, uses, late });
    }

    /// Checks that a queue of this kind can run the list now.
    pub(crate) fn prepare(&self, state: &mut State, queue: CommandListType) -> Result<Submission<'_>> {
        ensure!(queue == self.kind, CommandError::WrongQueue { queue, list: self.kind });
        match &self.phase {
            Phase::Open => Err(CommandError::Open)?,
            Phase::Failed(first) => Err(CommandError::Failed { first: first.clone() })?,
            Phase::Closed => {}
        }
        let steps = self.recorded.iter().map(|recorded| {
            let Recorded::Job { command, uses, late } = recorded else { return Ok((recorded, Vec::new())) };
            ensure!(
                uses.iter().all(|used| state.is_alive(used.object)),
                CommandError::DroppedObject { command }
            );
            let late = late.as_ref().map(|late| late(state)).transpose()?.unwrap_or_default();
            Ok((recorded, [uses.as_slice(), &late].concat()))
        });
        steps.collect::<Result<_>>().map(Submission)
    }
}

impl Phase {
    fn check_open(&self) -> Result<(), CommandError> {
        match self {
            Self::Open => Ok(()),
            Self::Closed => Err(CommandError::Closed),
            Self::Failed(first) => Err(CommandError::Failed { first: first.clone() }),
        }
    }
}

impl fmt::Debug for CommandList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CommandList({}, {}, {:?})", self.id(), self.kind, self.phase)
    }
}
