//! A job as the scheduler sees it: steps that each need so much of the engine and of the shared resources.

use lumasim_isa::activity::Engine;

use crate::design::Dispatched;
use crate::dram::DramCounts;
use crate::operation::Operations;

/// What engines compete for: the two pools, and then the link's two directions.
pub(crate) const RESOURCES: usize = 4;
/// The resources that are the link, by the direction of the access.
pub(crate) const LINK: [usize; 2] = [2, 3];

/// The needs of one slice, in picoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    /// The time that its arithmetic, or the width of its port, takes.
    pub compute: f64,
    /// The time that its requests take with only so many in flight. It overlaps `compute`.
    pub latency: f64,
    /// The time for which it stands still, waiting for page tables and descriptors.
    pub stall: f64,
    /// The time that a dispatch's waves lose to each other, beyond all the rest.
    pub queued: f64,
    /// The time for which it takes each resource.
    pub demand: [f64; RESOURCES],
}

/// The larger of two times. Unlike `f64::max` it spends nothing on NaN, which no time is.
#[inline]
pub(crate) fn longer(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Step {
    /// How long it takes when queues in front of memory stretch each round trip by `queueing`.
    #[inline]
    pub fn duration(&self, queueing: f64) -> f64 {
        let overlapped = self.demand.into_iter().fold(longer(self.compute, self.latency * queueing), longer);
        longer(overlapped + self.queued + self.stall * queueing, 1.0)
    }
}

/// The time of an engine's steps when they run alone, by what set their pace. In picoseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub compute: f64,
    pub latency: f64,
    pub stall: f64,
    pub resources: [f64; RESOURCES],
}

impl Limits {
    pub fn count(&mut self, step: &Step) {
        let others = step.demand.iter().zip(&mut self.resources).chain([(&step.latency, &mut self.latency)]);
        let first = (&step.compute, &mut self.compute);
        let (time, total) = others.fold(first, |best, next| if next.0 > best.0 { next } else { best });
        *total += time + step.queued;
        self.stall += step.stall;
    }

    pub fn add(&mut self, other: &Self) {
        self.compute += other.compute;
        self.latency += other.latency;
        self.stall += other.stall;
        add_each(&mut self.resources, other.resources);
    }
}

/// What work takes wherever in time it falls.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub demand: [f64; RESOURCES],
    pub operations: Operations,
    /// By pool.
    pub dram: [DramCounts; 2],
    /// With packet overhead.
    pub link_bytes: f64,
    pub table_reads: f64,
    pub descriptor_reads: f64,
}

impl Usage {
    pub fn add(&mut self, other: &Self) {
        add_each(&mut self.demand, other.demand);
        self.operations.add(&other.operations);
        self.dram.iter_mut().zip(&other.dram).for_each(|(own, other)| own.add(other));
        self.link_bytes += other.link_bytes;
        self.table_reads += other.table_reads;
        self.descriptor_reads += other.descriptor_reads;
    }
}

pub(crate) fn add_each<const N: usize>(totals: &mut [f64; N], more: [f64; N]) {
    totals.iter_mut().zip(more).for_each(|(total, more)| *total += more);
}

/// A job, or a copy by the CPU.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// Who runs it. `None` is the CPU.
    pub engine: Option<Engine>,
    /// At least one.
    pub steps: Vec<Step>,
    pub limits: Limits,
    pub usage: Usage,
    pub dispatched: Option<Box<Dispatched>>,
}

impl Plan {
    pub fn new(engine: Option<Engine>, steps: Vec<Step>, mut usage: Usage) -> Self {
        let mut limits = Limits::default();
        for step in &steps {
            limits.count(step);
            add_each(&mut usage.demand, step.demand);
        }
        Self { engine, steps, limits, usage, dispatched: None }
    }
}
