//! The core's part of the activity record.

use std::ops::Range;

use lumasim_isa::shader::{LANES, Lanes, Mask, Program, Site};
use lumasim_isa::waves::{CoreWork, PathStep, Requests};

use crate::prepared::Prepared;

/// The most groups that are traced, and the groups that it takes for each after the first.
const TRACED_GROUPS: u64 = 4;
const GROUPS_PER_TRACED: u64 = 32;
/// In a traced group, instructions are all measured up to this clock. Elsewhere one in so many is.
const MEASURED_OPENING: u64 = 512;
const MEASURED_ONE_IN: u32 = 128;
/// A loop stays on the path for about so many instructions, and at least so many turns.
const LOOP_STEPS: usize = 768;
const LOOP_TURNS: usize = 3;
/// Once the path is this long, only instructions that are not yet on it are added.
const PATH_STEPS: usize = 4096;

/// How closely a group is watched.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Watch {
    seed: u32,
    traced: bool,
    /// Whether its first wave gives the path.
    pub leads: bool,
}

impl Watch {
    /// Traced groups are the middle ones of equal parts of the dispatch.
    /// This gives each group's watch in turn, from `first` on.
    pub fn from(first: u64, groups: u64) -> impl FnMut() -> Self {
        let part = groups / (groups / GROUPS_PER_TRACED).clamp(1, TRACED_GROUPS);
        let (mut group, mut in_part) = (first, first % part);
        move || {
            let seed = (group.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
            let watch = Self { seed, traced: in_part == part / 2, leads: group == part / 2 };
            (group, in_part) = (group + 1, if in_part + 1 == part { 0 } else { in_part + 1 });
            watch
        }
    }

    #[inline(always)]
    pub fn site(self, wave: usize, instruction: usize, clock: u64) -> Site {
        let mixed = (self.seed ^ (wave as u32) << 26).wrapping_add(clock as u32).wrapping_mul(0x85eb_ca6b);
        let lot = (mixed ^ mixed >> 15).wrapping_mul(0xc2b2_ae35) >> 16;
        let measured = (lot >> 8).is_multiple_of(MEASURED_ONE_IN) || self.traced && clock < MEASURED_OPENING;
        Site {
            instruction: instruction as u32,
            clock,
            lot: lot as u8,
            measured,
            traced: self.traced,
            discarded: false,
        }
    }
}

/// What some groups have done.
#[derive(Debug)]
pub(crate) struct Census {
    /// For each instruction, how many more times it has run than the one before it.
    steps: Vec<i64>,
    shared: Vec<Requests>,
    path: Vec<u32>,
    /// For each instruction, the runs on the path that start there. Empty until there is a path.
    turns: Vec<u16>,
    critical_instructions: u64,
    longest_group: u64,
}

impl Census {
    pub fn new(program: &Program) -> Self {
        let steps = vec![0; program.instructions().len() + 1];
        let (shared, path, turns) = Default::default();
        Self { steps, shared, path, turns, critical_instructions: 0, longest_group: 0 }
    }

    /// A wave has issued consecutive instructions.
    #[inline(always)]
    pub fn ran(&mut self, run: Range<usize>, leads: bool) {
        self.steps[run.start] += 1;
        self.steps[run.end] -= 1;
        if leads && !run.is_empty() {
            self.follow(run);
        }
    }

    fn follow(&mut self, run: Range<usize>) {
        self.turns.resize(self.steps.len(), 0);
        let turns = &mut self.turns[run.start];
        let limit = if self.path.len() < PATH_STEPS { (LOOP_STEPS / run.len()).max(LOOP_TURNS) } else { 1 };
        if usize::from(*turns) < limit {
            *turns += 1;
            self.path.extend(run.start as u32..run.end as u32);
        }
    }

    pub fn join(&mut self, other: Self) {
        self.steps.iter_mut().zip(other.steps).for_each(|(own, other)| *own += other);
        self.shared.resize(self.shared.len().max(other.shared.len()), Requests::default());
        self.shared.iter_mut().zip(&other.shared).for_each(|(own, other)| own.add(other));
        // Only one group leads.
        self.path.extend(other.path);
        self.critical_instructions += other.critical_instructions;
        self.longest_group = self.longest_group.max(other.longest_group);
    }

    pub fn end_group(&mut self, clock: u64) {
        self.critical_instructions += clock;
        self.longest_group = self.longest_group.max(clock);
    }

    /// Measures an access to group memory, in which each lane moves `words`.
    #[inline(never)]
    pub fn measure_shared(&mut self, instruction: usize, mask: Mask, addresses: &Lanes, words: u64) {
        let (mut firsts, mut lanes) = ([0; LANES], 0);
        for lane in mask.lanes() {
            firsts[lanes] = addresses[lane] / 4;
            lanes += 1;
        }
        firsts[..lanes].sort_unstable();
        let meeting = firsts[..lanes].chunk_by(|a, b| a == b);
        self.shared.resize(self.steps.len(), Requests::default());
        let requests = &mut self.shared[instruction];
        requests.measured += 1;
        requests.lanes += lanes as u64;
        requests.collisions += meeting.clone().map(<[_]>::len).max().unwrap_or(0) as u64;
        requests.count_passes(meeting.flat_map(|same| u64::from(same[0])..u64::from(same[0]) + words));
    }

    pub fn finish(mut self, prepared: &Prepared, groups: [u32; 3]) -> CoreWork {
        let program = &prepared.program;
        let (header, mut instructions) = (program.header(), prepared.work.clone());
        let mut executions = 0;
        for (index, work) in instructions.iter_mut().enumerate() {
            executions += self.steps[index];
            work.executions = executions as u64;
            work.shared = self.shared.get(index).copied().unwrap_or_default();
        }
        // What the leading wave never came to follows in the program's order.
        let mut missing: Vec<_> = instructions.iter().map(|work| work.executions > 0).collect();
        self.path.iter().for_each(|&index| missing[index as usize] = false);
        self.path.extend((0..).zip(missing).filter_map(|(index, missing)| missing.then_some(index)));
        CoreWork {
            groups,
            group_threads: header.interface.group_size.iter().product(),
            registers: header.registers - header.constants.len() as u32,
            shared_bytes: header.interface.shared_bytes,
            path: linked(program, &self.path),
            instructions,
            critical_instructions: self.critical_instructions,
            longest_group: self.longest_group,
        }
    }
}

/// The path with each step's inputs. Of more than it has room for, the latest are kept.
fn linked(program: &Program, path: &[u32]) -> Vec<PathStep> {
    let mut makers = vec![None; program.header().registers as usize];
    let step = |(place, &index): (usize, &u32)| {
        let (instruction, mut inputs) = (&program.instructions()[index as usize], [0; 4]);
        for maker in instruction.operands.iter().filter_map(|operand| makers[usize::from(operand.0)]) {
            let Ok(back) = u16::try_from(place - maker) else { continue };
            if !inputs.contains(&back) {
                let farthest = inputs.iter_mut().max_by_key(|back| back.wrapping_sub(1));
                farthest.into_iter().filter(|old| **old == 0 || **old > back).for_each(|old| *old = back);
            }
        }
        instruction.results.iter().for_each(|result| makers[usize::from(result.0)] = Some(place));
        PathStep { instruction: index, inputs }
    };
    path.iter().enumerate().map(step).collect()
}
