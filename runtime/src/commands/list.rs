//! Command lists: their life, and the way in which every command is recorded.

use std::fmt;

use lumasim_driver::ddi::CommandBuffer;

use super::bindings::ListBindings;
use crate::device::{Device, Object, State};
use crate::error::{AllocatorError, CommandError, Error, Result};
use crate::objects::{Allotment, CommandAllocator};
use crate::tracking::{BarrierStep, Marker};
use crate::vocabulary::{ALL_LISTS, Call, CommandListType, ObjectId, Use};

/// Finds the uses of a job that are known only when it is submitted, such as those through descriptors.
pub(crate) type LateUses = Box<dyn Fn(&mut State) -> Vec<Use> + Send + Sync>;

/// A recorded command that gives the GPU work.
pub(crate) struct Job {
    pub command: &'static str,
    /// The number of its first packet.
    pub position: usize,
    pub uses: Vec<Use>,
    /// How many of the first uses it is named after in reports.
    pub subjects: usize,
    pub late: Option<LateUses>,
}

/// What a queue must know of a recorded command.
pub(crate) enum Recorded {
    Job(Job),
    Barrier(BarrierStep),
    Marker(Marker),
}

#[derive(Debug)]
enum Phase {
    Open,
    Closed,
    /// A command failed. The list is open until the program has tried to close it.
    Failed {
        first: Box<Error>,
        is_open: bool,
    },
}

/// All that a reset clears.
#[derive(Default)]
pub(crate) struct Content {
    pub commands: CommandBuffer,
    pub bindings: ListBindings,
    pub recorded: Vec<Recorded>,
    /// The queries that have begun: each one's heap and index.
    pub open_queries: Vec<(ObjectId, u32)>,
    pub is_predicated: bool,
    /// The number of the first packet of the command that is being recorded.
    position: usize,
}

/// Commands for a queue. Without a [`CommandAllocator`] it owns its memory, and can be reset at any time
/// once it is closed.
///
/// A command that breaks a rule returns the error at once. As in Direct3D it also spoils the list: it
/// cannot be closed or executed until it is reset.
#[doc(alias("ID3D12GraphicsCommandList", "ID3D12VideoDecodeCommandList", "ID3D12VideoProcessCommandList"))]
pub struct CommandList {
    object: Object,
    kind: CommandListType,
    phase: Phase,
    pub(crate) allotment: Option<Allotment>,
    pub(crate) content: Content,
}

object!(CommandList, |list| list.object);

impl Device {
    /// Makes an open command list.
    #[doc(alias = "CreateCommandList")]
    pub fn create_command_list(&self, kind: CommandListType) -> Result<CommandList> {
        self.make_list(kind, None, Phase::Open)
    }

    /// Makes a command list that records with an allocator.
    pub fn create_command_list_with(&self, allocator: &CommandAllocator) -> Result<CommandList> {
        self.make_list(allocator.kind(), Some(allocator), Phase::Open)
    }

    /// Makes a closed, empty command list.
    #[doc(alias = "CreateCommandList1")]
    pub fn create_closed_command_list(&self, kind: CommandListType) -> Result<CommandList> {
        self.make_list(kind, None, Phase::Closed)
    }

    fn make_list(
        &self,
        kind: CommandListType,
        allocator: Option<&CommandAllocator>,
        phase: Phase,
    ) -> Result<CommandList> {
        let call = |list| {
            call!(create_command_list { device: self.id(), list, kind })
                .with_optional("allocator", allocator.map(CommandAllocator::id))
                .with_optional("closed", (!phase.is_open()).then_some(true))
        };
        let (object, allotment) = self.create(call, &[], |state, id| {
            let allotment = allocator.map(|allocator| self.allot(allocator, kind)).transpose()?;
            state.register(id, "command list", |_| ());
            Ok(allotment)
        })?;
        Ok(CommandList { object, kind, phase, allotment, content: Content::default() })
    }

    fn allot(&self, allocator: &CommandAllocator, list: CommandListType) -> Result<Allotment> {
        self.owns(allocator.object())?;
        ensure!(allocator.kind() == list, AllocatorError::Kind { allocator: allocator.kind(), list });
        Ok(allocator.allot()?)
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
            || call!(close_command_list { list }),
            |state| {
                self.allotment.iter_mut().for_each(Allotment::close);
                if let Phase::Failed { is_open, .. } = &mut self.phase {
                    *is_open = false;
                }
                self.phase.check_open()?;
                if let Some(&(_, index)) = self.content.open_queries.first() {
                    let error = Error::from(CommandError::OpenQuery { index });
                    self.phase = Phase::Failed { first: error.clone().into(), is_open: false };
                    return Err(error);
                }
                if self.content.is_predicated {
                    state.driver.set_predicate(&mut self.content.commands, None);
                }
                self.phase = Phase::Closed;
                Ok(())
            },
        )
    }

    /// Empties the list and opens it. That it was still open is an error for the debug layer, and on a
    /// conformant device for the call.
    #[doc(alias = "Reset")]
    pub fn reset(&mut self) -> Result<()> {
        self.restart(None)
    }

    /// [`Self::reset`], to record with an allocator.
    pub fn reset_with(&mut self, allocator: &CommandAllocator) -> Result<()> {
        self.restart(Some(allocator))
    }

    fn restart(&mut self, allocator: Option<&CommandAllocator>) -> Result<()> {
        let (list, device) = (self.id(), &self.object.device);
        let call = || {
            call!(reset_command_list { list }).with_optional("allocator", allocator.map(CommandAllocator::id))
        };
        device.call(call, |state| {
            state.tolerate(if self.phase.is_open() { Err(CommandError::NotClosed) } else { Ok(()) })?;
            self.allotment.iter_mut().for_each(Allotment::close);
            self.allotment = allocator.map(|allocator| device.allot(allocator, self.kind)).transpose()?;
            (self.content, self.phase) = (Content::default(), Phase::Open);
            Ok(())
        })
    }

    /// Spoils the list for a call of Direct3D that lumasim lacks, and returns that error.
    #[doc(hidden)]
    pub fn refuse(&mut self, call: &str) -> Result<()> {
        let error = CommandError::Unsupported { call: call.into() };
        self.record(
            "",
            ALL_LISTS,
            |list| call!(refuse_command { list, name: call }),
            |_, _| Err(error.into()),
        )
    }

    /// Spoils the list for a call whose arguments could not be translated, and returns that error.
    #[doc(hidden)]
    pub fn reject(&mut self, reason: &str) -> Result<()> {
        let error = CommandError::Rejected { reason: reason.into() };
        self.record("", ALL_LISTS, |list| call!(reject_command { list, reason }), |_, _| Err(error.into()))
    }

    /// Makes the API call for a command that lists of these `kinds` can record. `describe` gets the list's
    /// id. `body` validates, has the driver encode into the list's commands, and calls [`Self::add_job`].
    pub(crate) fn record<'a>(
        &mut self,
        command: &'static str,
        kinds: &[CommandListType],
        describe: impl FnOnce(ObjectId) -> Call<'a>,
        body: impl FnOnce(&mut Self, &mut State) -> Result<()>,
    ) -> Result<()> {
        let (device, list, kind) = (self.device().clone(), self.id(), self.kind);
        device.call(
            || describe(list),
            |state| {
                self.phase.check_open()?;
                self.content.position = self.content.commands.position();
                let allowed =
                    kinds.contains(&kind).then_some(()).ok_or(CommandError::WrongList { command, kind });
                let result = allowed.map_err(Error::from).and_then(|()| body(self, state));
                result.inspect_err(|error| {
                    self.phase = Phase::Failed { first: Box::new(error.clone()), is_open: true }
                })
            },
        )
    }

    /// Notes the memory that the command being recorded uses: what it reads, then what it writes.
    pub(crate) fn add_job(&mut self, command: &'static str, uses: Vec<Use>) {
        let (position, subjects) = (self.content.position, uses.len());
        self.content.recorded.push(Recorded::Job(Job { command, position, uses, subjects, late: None }));
    }

    /// The same for one that runs a pipeline, whose code is its first use.
    pub(crate) fn add_shader_job(&mut self, command: &'static str, uses: Vec<Use>, late: LateUses) {
        let position = self.content.position;
        self.content.recorded.push(Recorded::Job(Job {
            command,
            position,
            uses,
            subjects: 1,
            late: Some(late),
        }));
    }

    /// Checks that a queue of this kind can run the list now.
    pub(crate) fn check_executable(&self, state: &State, queue: CommandListType) -> Result<()> {
        ensure!(queue == self.kind, CommandError::WrongQueue { queue, list: self.kind });
        match &self.phase {
            Phase::Open => Err(CommandError::Open)?,
            Phase::Failed { first, .. } => Err(CommandError::Failed { first: first.clone() })?,
            Phase::Closed => self.allotment.iter().try_for_each(Allotment::check)?,
        }
        self.content.recorded.iter().try_for_each(|recorded| match *recorded {
            Recorded::Job(Job { command, ref uses, .. })
                if uses.iter().any(|used| !state.is_alive(used.object)) =>
            {
                Err(CommandError::DroppedObject { command }.into())
            }
            _ => Ok(()),
        })
    }
}

impl Phase {
    fn is_open(&self) -> bool {
        matches!(self, Self::Open | Self::Failed { is_open: true, .. })
    }

    fn check_open(&self) -> Result<(), CommandError> {
        match self {
            Self::Open => Ok(()),
            Self::Closed => Err(CommandError::Closed),
            Self::Failed { first, .. } => Err(CommandError::Failed { first: first.clone() }),
        }
    }
}

impl fmt::Debug for CommandList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CommandList({}, {}, {:?})", self.id(), self.kind, self.phase)
    }
}
