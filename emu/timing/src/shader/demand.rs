//! What a dispatch needs of each unit.

use lumasim_isa::shader::LANES;
use lumasim_isa::waves::{BANK_COUNTS, CoreWork, InstructionWork, MemoryWork, Requests, SECTOR_BYTES, Unit};

use super::{Flow, Occupancy, ShaderDesign};
use crate::dram::LINE_BYTES;
use crate::operation::{Operation, Operations};
use crate::plan::longer;

/// The mean execution of one instruction.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    /// The cycles for which it takes its own unit, and for which it takes the L1's data path.
    pub cycles: f64,
    pub l1_cycles: f64,
    pub lanes: f64,
    pub lines: f64,
    pub sectors: f64,
    pub jumps: f64,
    pub texels: f64,
    pub passes: f64,
    pub collisions: f64,
}

impl Cost {
    /// An instruction that was never measured is taken to touch nothing.
    pub fn of(design: &ShaderDesign, work: &InstructionWork, requests: Option<&Requests>) -> Self {
        let (rates, operations) = (&design.rates, f64::from(work.operations));
        let banks =
            BANK_COUNTS.iter().position(|&banks| banks == design.units.group_memory_banks).unwrap_or(0);
        let share = match work.unit {
            Unit::Integer => rates.integer_rate,
            Unit::Float => rates.float_rate,
            Unit::Transcendental => rates.transcendental_rate,
            Unit::Double => rates.double_rate,
            Unit::Branch | Unit::Barrier => 1.0,
            Unit::Shared | Unit::SharedAtomic => {
                let mean = |sum: u64| longer(sum as f64 / work.shared.measured.max(1) as f64, 1.0);
                let (passes, collisions) = (mean(work.shared.passes[banks]), mean(work.shared.collisions));
                // An atomic operation reads and writes, and lanes that meet at a word take turns.
                let passes = if work.unit == Unit::Shared {
                    operations * passes
                } else {
                    2.0 * longer(passes, collisions)
                };
                return Self { cycles: passes, passes, lanes: mean(work.shared.lanes), ..Self::default() };
            }
            Unit::Load | Unit::Sampler | Unit::Store | Unit::Atomic => {
                let Some(requests) = requests.filter(|requests| requests.measured > 0) else {
                    return Self::default();
                };
                let mean = |sum: u64| sum as f64 / requests.measured as f64;
                let (lines, texels) = (mean(requests.lines), mean(requests.texels));
                // The sampler's texels come through its own port, and only their results go to registers.
                let bytes = if work.unit == Unit::Sampler { 0.0 } else { mean(requests.bytes) };
                let data =
                    longer(bytes / LINE_BYTES as f64, mean(requests.passes[banks])) / rates.lines_per_cycle;
                return Self {
                    cycles: texels / rates.texels_per_cycle,
                    l1_cycles: longer(data, lines / rates.tags_per_cycle),
                    lanes: mean(requests.lanes),
                    lines,
                    sectors: mean(requests.sectors),
                    jumps: mean(requests.jumps),
                    texels,
                    passes: 0.0,
                    collisions: mean(requests.collisions),
                };
            }
        };
        Self { cycles: operations / (rates.instructions_per_cycle * share), ..Self::default() }
    }
}

/// The cycles for which each unit is busy, and counts for the whole dispatch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Demand {
    issue: f64,
    /// Integer, float, transcendental and double.
    arithmetic: [f64; 4],
    sampler: f64,
    group_memory: f64,
    l1: f64,
    l2: f64,
    atomics: f64,
    pub operations: Operations,
    pub instructions: f64,
    /// Sectors that loads and the sampler ask for, that stores write, and that atomic operations change.
    pub sectors: [f64; 3],
    /// The share of lines that lie far from their neighbours.
    pub scatter: f64,
    /// Passes over group memory, and how many there would be without conflicts.
    pub passes: [f64; 2],
}

impl Demand {
    /// As if one compute unit did it all.
    pub(super) fn of(design: &ShaderDesign, core: &CoreWork, memory: &MemoryWork) -> Self {
        use Operation::{Double, Float, Integer, Transcendental};
        let (mut all, mut jumps, mut lines) = (Self::default(), 0.0, 0.0);
        for (index, work) in core.instructions.iter().enumerate().filter(|(_, work)| work.executions > 0) {
            let (cost, times) = (Cost::of(design, work, memory.requests.get(index)), work.executions as f64);
            let issued = times * f64::from(work.operations);
            all.instructions += times;
            all.issue += issued / design.rates.instructions_per_cycle;
            all.l1 += times * cost.l1_cycles;
            all.operations[Operation::Lane] += issued * LANES as f64;
            all.operations[Operation::Texel] += times * cost.texels;
            all.operations[Operation::Tag] += times * cost.lines;
            all.operations[Operation::L1Byte] += times * cost.sectors * SECTOR_BYTES as f64;
            (jumps, lines) = (jumps + times * cost.jumps, lines + times * cost.lines);
            match work.unit {
                Unit::Integer | Unit::Float | Unit::Transcendental | Unit::Double => {
                    all.arithmetic[work.unit as usize] += times * cost.cycles;
                    all.operations[[Integer, Float, Transcendental, Double][work.unit as usize]] +=
                        issued * LANES as f64;
                }
                Unit::Branch => {}
                Unit::Barrier => all.operations[Operation::Barrier] += times,
                Unit::Shared | Unit::SharedAtomic => {
                    let is_atomic = f64::from(work.unit == Unit::SharedAtomic);
                    all.group_memory += times * cost.cycles;
                    all.passes =
                        [all.passes[0] + times * cost.passes, all.passes[1] + issued * (1.0 + is_atomic)];
                    all.operations[Operation::L1Byte] +=
                        times * cost.passes * 4.0 * design.units.group_memory_banks as f64;
                    all.operations[Operation::Atomic] += times * cost.lanes * is_atomic;
                }
                Unit::Load | Unit::Sampler | Unit::Store => {
                    all.sampler += times * cost.cycles;
                    all.sectors[usize::from(work.unit == Unit::Store)] += times * cost.sectors;
                }
                Unit::Atomic => {
                    all.sectors[2] += times * cost.sectors;
                    all.operations[Operation::Atomic] += times * cost.lanes;
                    // Lanes that meet hold the unit for as long as they take turns.
                    let spread = cost.lanes / design.memory.atomics_per_cycle;
                    let turns = (cost.collisions - 1.0) * design.memory.atomic_cycles;
                    all.atomics +=
                        times * (spread + longer(turns, 0.0) / longer(design.memory.atomics_per_cycle, 1.0));
                }
            }
        }
        Self { scatter: jumps / longer(lines, 1.0), ..all }
    }

    /// Shares the work out among the compute units, and adds that of the L2.
    pub(super) fn spread(
        &mut self,
        design: &ShaderDesign,
        occupancy: &Occupancy,
        flow: &Flow,
        memory: &MemoryWork,
    ) {
        self.issue += occupancy.groups as f64 * occupancy.waves as f64 * design.rates.wave_launch_cycles;
        let own = [&mut self.issue, &mut self.sampler, &mut self.group_memory, &mut self.l1];
        own.into_iter().chain(&mut self.arithmetic).for_each(|cycles| *cycles *= occupancy.busiest_share());
        let l2_bytes = flow.l2_bytes[0] + flow.l2_bytes[1];
        self.l2 = l2_bytes / design.memory.l2_bytes_per_cycle;
        self.atomics = longer(self.atomics, memory.hottest_address as f64 * design.memory.atomic_cycles);
        self.operations[Operation::L1Byte] += flow.l2_bytes[0];
        self.operations[Operation::L2Byte] = l2_bytes + flow.dram_bytes[0] + flow.dram_bytes[1];
    }

    /// Each unit's name in the report, with its cycles.
    pub fn units(&self) -> [(&'static str, f64); 10] {
        let [integer, float, transcendental, double] = self.arithmetic;
        [
            ("issue", self.issue),
            ("integer", integer),
            ("float", float),
            ("transcendental", transcendental),
            ("double", double),
            ("sampler", self.sampler),
            ("group_memory", self.group_memory),
            ("l1_cache", self.l1),
            ("l2_cache", self.l2),
            ("atomics", self.atomics),
        ]
    }
}
