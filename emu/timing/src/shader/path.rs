//! How long a wave takes on its own: its instructions start when their operands are ready.

use lumasim_isa::waves::{CoreWork, MemoryWork, Unit};

use super::ShaderDesign;
use super::demand::Cost;
use crate::plan::longer;

/// The mean cycles that an access waits for its data.
#[derive(Clone, Copy, Default)]
pub(super) struct Waits {
    pub load: f64,
    pub sample: f64,
    pub atomic: f64,
}

/// One instruction's times, and what the path has charged to it.
#[derive(Clone, Copy, Default)]
struct Timing {
    /// From its issue to that of the next.
    interval: f64,
    /// From its issue to its result.
    latency: f64,
    steps: f64,
    charged: f64,
}

impl Timing {
    fn of(design: &ShaderDesign, unit: Unit, operations: u8, cost: Cost, waits: Waits) -> Self {
        let (config, issue) = (&design.latencies, design.rates.instructions_per_cycle);
        // A wave stays with one scheduler, which has its part of the arithmetic units.
        let arithmetic = cost.cycles * longer(issue, 1.0);
        let (busy, latency) = match unit {
            Unit::Integer | Unit::Branch => (arithmetic, config.integer_cycles),
            Unit::Float => (arithmetic, config.float_cycles),
            Unit::Transcendental => (arithmetic, config.transcendental_cycles),
            Unit::Double => (arithmetic, config.double_cycles),
            Unit::Barrier => (0.0, config.barrier_cycles),
            Unit::Shared | Unit::SharedAtomic => (cost.cycles, config.group_memory_cycles),
            Unit::Load => (cost.l1_cycles, waits.load),
            Unit::Sampler => (longer(cost.cycles, cost.l1_cycles), waits.sample),
            Unit::Store => (longer(cost.cycles, cost.l1_cycles), config.l1_cycles),
            Unit::Atomic => (cost.l1_cycles, waits.atomic + cost.collisions * design.memory.atomic_cycles),
        };
        if operations == 0 {
            return Self::default();
        }
        let interval = longer(busy, 1.0 / issue.min(1.0));
        let is_arithmetic = matches!(unit, Unit::Integer | Unit::Float | Unit::Transcendental | Unit::Double);
        // The operations of an expansion mostly wait for each other. Passes over a memory follow each other.
        let latency = match is_arithmetic {
            true => longer(latency * f64::from(operations), interval),
            false => latency + longer(busy - 1.0, 0.0),
        };
        Self { interval, latency, ..Self::default() }
    }
}

/// Runs the path, charges each instruction with the time by which it moves the wave on, and scales the means
/// up to all executions of all waves.
pub(super) fn cycles(design: &ShaderDesign, core: &CoreWork, memory: &MemoryWork, waits: Waits) -> f64 {
    let timings = core.instructions.iter().enumerate().map(|(index, work)| {
        Timing::of(
            design,
            work.unit,
            work.operations,
            Cost::of(design, work, memory.requests.get(index)),
            waits,
        )
    });
    let mut timings: Vec<_> = timings.collect();
    // For each step, when its result is ready, and when it and all before it have started.
    let mut steps: Vec<(f64, f64)> = Vec::with_capacity(core.path.len());
    let (mut next_issue, mut started, mut all_done) = (0.0, 0.0, 0.0);
    for (place, step) in core.path.iter().enumerate() {
        let index = step.instruction as usize;
        let (Some(timing), Some(work)) = (timings.get_mut(index), core.instructions.get(index)) else {
            break;
        };
        let back = |steps_back: usize| place.checked_sub(steps_back).and_then(|place| steps.get(place));
        next_issue = back(design.latencies.issue_window).map_or(next_issue, |old| longer(next_issue, old.1));
        let inputs = step.inputs.iter().filter_map(|&input| back(input.into()));
        let mut start = inputs.fold(next_issue, |start, input| longer(start, input.0));
        // A wave finishes what it has begun before a barrier, and before it ends.
        if work.unit == Unit::Barrier || place + 1 == core.path.len() {
            start = longer(start, all_done);
        }
        let done = start + timing.latency;
        next_issue = if matches!(work.unit, Unit::Branch | Unit::Barrier) {
            done
        } else {
            next_issue + timing.interval
        };
        timing.steps += 1.0;
        timing.charged += longer(start - started, 0.0);
        (started, all_done) = (longer(started, start), longer(all_done, done));
        steps.push((done, started));
    }
    let on_path = timings.iter().zip(&core.instructions).filter(|(timing, _)| timing.steps > 0.0);
    on_path.map(|(timing, work)| timing.charged / timing.steps * work.executions as f64).sum()
}
