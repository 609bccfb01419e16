//! Turns events into the few operations that threads and queues have in common.

use std::collections::BTreeMap;
use std::sync::Arc;

use lumasim_isa::VirtAddr;

use super::{Activity, ActorId};
use crate::design::Design;
use crate::plan::Plan;
use crate::{CpuOp, Event, FenceId, QueueId, QueueOp, ThreadId, Time};

/// Something that can be waited on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Counter {
    Fence(FenceId),
    /// How many times a thread has handed work to a queue or to a new thread.
    Doorbell(ActorId),
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    /// Takes a fixed time.
    Spend(Activity, Time),
    /// Takes as long as its engine and the memories allow.
    Run(Arc<Plan>),
    /// Sleeps until the counter reaches the value. If it had to, waking up takes the time.
    Wait(Counter, u64, Time),
    Signal(Counter, u64),
    /// The operations that follow belong to this frame.
    Label(Option<u64>),
    /// The jobs that follow have this name.
    Name(Option<Arc<str>>),
    Timestamp(VirtAddr),
    SleepUntil(Time),
    Begin {
        frame: u64,
        arrival: Option<Time>,
        period: Option<Time>,
    },
    Continue(u64),
    End(u64),
}

impl Op {
    /// A measure of the memory that it holds.
    pub fn weight(&self) -> usize {
        if let Self::Run(plan) = self { plan.steps.len() + 4 } else { 1 }
    }
}

/// A change to a machine's program.
#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// Makes the next actor.
    Add {
        name: Arc<str>,
        is_thread: bool,
    },
    Push(ActorId, Op),
    /// Says whether a thread may be given more to do.
    Expect(ActorId, bool),
}

#[derive(Clone, Copy, Debug)]
struct Thread {
    actor: ActorId,
    doorbell: u64,
    frame: Option<u64>,
}

/// The threads and queues met so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    threads: BTreeMap<ThreadId, Thread>,
    queues: BTreeMap<QueueId, ActorId>,
}

impl Program {
    /// `plans` has one plan for the event's copy, if it is one, and then one for each job that it releases.
    pub fn lower(&mut self, design: &Design, event: &Event, plans: impl Iterator<Item = Plan>) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut runs = plans.map(|plan| Op::Run(Arc::new(plan)));
        // Thread 0 exists from the start, so time must wait for it even if another speaks first.
        self.thread(ThreadId(0), "main", &mut edits);
        let mut thread = self.thread(event.thread, "", &mut edits);
        let own = thread.actor;
        let ops = thread_ops(design, &event.op, &mut thread.frame, &mut runs);
        edits.extend(ops.into_iter().flatten().map(|op| Edit::Push(own, op)));

        let bell = Counter::Doorbell(own);
        if matches!(event.op, CpuOp::Spawn { .. }) || !event.released.is_empty() {
            thread.doorbell += 1;
            edits.push(Edit::Push(own, Op::Signal(bell, thread.doorbell)));
        }
        if let CpuOp::Spawn { thread: child, name } = &event.op {
            let child = self.thread(*child, name, &mut edits).actor;
            edits.extend([
                Edit::Push(child, Op::Wait(bell, thread.doorbell, Time(0))),
                Edit::Expect(child, true),
            ]);
        }
        // Operations join their queue now, to keep the ring's order, behind a wait for the doorbell.
        let mut rung = None;
        for (queue, op) in &event.released {
            let queue = self.queue(*queue, &mut edits);
            if rung.replace(queue) != Some(queue) {
                let wait = Op::Wait(bell, thread.doorbell, Time::from_us(design.queues.doorbell_us));
                edits.extend([Op::Label(thread.frame), wait].map(|op| Edit::Push(queue, op)));
            }
            edits.extend(queue_op(design, op, &mut runs).map(|op| Edit::Push(queue, op)));
        }
        edits.push(Edit::Expect(own, event.op != CpuOp::Exit));
        self.threads.insert(event.thread, thread);
        edits
    }

    fn next_actor(&self) -> ActorId {
        self.threads.len() + self.queues.len()
    }

    fn thread(&mut self, id: ThreadId, name: &str, edits: &mut Vec<Edit>) -> Thread {
        let actor = self.next_actor();
        *self.threads.entry(id).or_insert_with(|| {
            let name = if name.is_empty() { format!("thread {}", id.0).into() } else { name.into() };
            edits.extend([Edit::Add { name, is_thread: true }, Edit::Expect(actor, true)]);
            Thread { actor, doorbell: 0, frame: None }
        })
    }

    fn queue(&mut self, id: QueueId, edits: &mut Vec<Edit>) -> ActorId {
        let actor = self.next_actor();
        *self.queues.entry(id).or_insert_with(|| {
            edits.push(Edit::Add { name: format!("queue {}", id.0).into(), is_thread: false });
            actor
        })
    }
}

fn thread_ops(
    design: &Design,
    op: &CpuOp,
    current_frame: &mut Option<u64>,
    runs: &mut impl Iterator<Item = Op>,
) -> [Option<Op>; 2] {
    let cpu = &design.cpu;
    let one = |op| [Some(op), None];
    match *op {
        CpuOp::Spawn { .. } | CpuOp::Exit => [None, None],
        CpuOp::Submit { bytes } => {
            one(Op::Spend(Activity::Submit, Time::from_us(cpu.submit_us) + design.cpu_copy_time(bytes)))
        }
        CpuOp::Copy { .. } => [runs.next(), None],
        CpuOp::Compute { cycles } => {
            one(Op::Spend(Activity::Compute, Time::from_us(cycles as f64 / cpu.clock_mhz)))
        }
        CpuOp::Wait { fence, value } => {
            one(Op::Wait(Counter::Fence(fence), value, Time::from_us(cpu.wake_us)))
        }
        CpuOp::Signal { fence, value } => one(Op::Signal(Counter::Fence(fence), value)),
        CpuOp::BeginFrame { frame, arrival, period } => {
            *current_frame = Some(frame);
            [arrival.map(Op::SleepUntil), Some(Op::Begin { frame, arrival, period })]
        }
        CpuOp::ContinueFrame { frame } => one(Op::Continue(*current_frame.insert(frame))),
        CpuOp::EndFrame { frame } => {
            current_frame.take_if(|current| *current == frame);
            one(Op::End(frame))
        }
    }
}

fn queue_op(design: &Design, op: &QueueOp, runs: &mut impl Iterator<Item = Op>) -> Option<Op> {
    match *op {
        QueueOp::Job(_) => runs.next(),
        QueueOp::Name(ref name) => Some(Op::Name(name.clone())),
        QueueOp::Timestamp(slot) => Some(Op::Timestamp(slot)),
        QueueOp::Wait { fence, value } => {
            Some(Op::Wait(Counter::Fence(fence), value, Time::from_us(design.queues.fence_us)))
        }
        QueueOp::Signal { fence, value } => Some(Op::Signal(Counter::Fence(fence), value)),
    }
}
