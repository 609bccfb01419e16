//! One wave: its state, and the loop that issues its instructions.

use lumasim_isa::Simd;
use lumasim_isa::shader::{LANES, Lanes, Mask, Op, Program, Site, Space, SystemValue};

use crate::census::{Census, Watch};
use crate::flow::Waiting;
use crate::memory::{Memories, read_shared};
use crate::prepared::{Prepared, Step};
use crate::registers::{Registers, each_lane};
use crate::requests::Request;
use crate::watchdog::Effort;

/// A wave comes up for air after about this many ticks, so the watchdog can look at it.
const TURN: u64 = 4096;

/// What the waves of the running group have in common.
pub(crate) struct Group<'a> {
    pub prepared: &'a Prepared,
    pub id: [u32; 3],
    /// The groups of the dispatch.
    pub count: [u32; 3],
    pub shared: Vec<u8>,
    pub watch: Watch,
    pub census: Census,
}

impl Group<'_> {
    #[inline(always)]
    fn system_value(&self, value: SystemValue, wave: usize) -> Lanes {
        let (header, positions) = (self.prepared.program.header(), &self.prepared.positions[wave]);
        match value {
            SystemValue::DispatchThread(axis) => {
                let axis = usize::from(axis);
                let (first, positions) =
                    (self.id[axis].wrapping_mul(header.interface.group_size[axis]), &positions[axis]);
                each_lane(|lane| first.wrapping_add(positions[lane]))
            }
            SystemValue::GroupThread(axis) => positions[usize::from(axis)],
            SystemValue::Group(axis) => [self.id[usize::from(axis)]; LANES],
            SystemValue::GroupCount(axis) => [self.count[usize::from(axis)]; LANES],
            SystemValue::GroupIndex if header.modes.square_quads => {
                let ([width, height, _], [x, y, z]) = (header.interface.group_size, positions);
                each_lane(|lane| (z[lane] * height + y[lane]) * width + x[lane])
            }
            SystemValue::GroupIndex | SystemValue::Launch => each_lane(|lane| (wave * LANES + lane) as u32),
        }
    }
}

/// Serves a request and returns the watchdog's ticks for it, or fails.
pub(crate) type Server<'a> = dyn FnMut(&mut Registers, &Request, Site) -> Option<u64> + 'a;

/// Why a wave stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Its turn is over.
    Paused,
    Barrier,
    Ended,
    /// A request has failed.
    Failed,
}

pub(crate) struct Wave {
    registers: Registers,
    private: Vec<Lanes>,
    /// Between turns, this holds all lanes that have not ended.
    waiting: Waiting,
    /// Its place in the group.
    index: usize,
    /// The instructions that it has issued. A barrier sets all waves to the latest.
    pub clock: u64,
}

impl Wave {
    pub fn new(program: &Program, simd: Simd) -> Self {
        let header = program.header();
        let registers = Registers::new(&header.constants, header.registers as usize, simd);
        let private = vec![[0; LANES]; header.private_words as usize];
        Self { registers, private, waiting: Waiting::default(), index: 0, clock: 0 }
    }

    /// Starts over as wave number `index` of a group.
    pub fn launch(&mut self, program: &Program, index: usize) {
        let threads = program.interface().group_size.iter().product::<u32>() as usize;
        let idle = ((index + 1) * LANES).saturating_sub(threads);
        (self.index, self.clock) = (index, 0);
        self.private.fill([0; LANES]);
        self.waiting.park(0, Mask(u32::MAX >> idle));
    }

    pub fn has_ended(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Runs one turn, and returns the watchdog's ticks for it.
    pub fn run(&mut self, group: &mut Group<'_>, simd: Simd, server: &mut Server<'_>) -> (Stop, u64) {
        simd.run(
            #[inline(always)]
            || self.issue(group, server),
        )
    }

    #[inline(always)]
    fn issue(&mut self, group: &mut Group<'_>, server: &mut Server<'_>) -> (Stop, u64) {
        let (code, leads) = (group.prepared.program.instructions(), group.watch.leads && self.index == 0);
        let mut ticks = 0;
        while let Some((mut start, active)) = self.waiting.resume() {
            self.registers.activate(active);
            // The lanes stop where others wait.
            let steps = &group.prepared.steps[..self.waiting.horizon().min(code.len())];
            let (mut next, lanes) = (start, active.0.count_ones());
            // Ends the run of consecutive instructions from `start`.
            macro_rules! count {
                () => {
                    group.census.ran(start..next, leads);
                    self.clock += (next - start) as u64;
                    ticks += (next - start) as u64;
                };
            }
            // The lanes that go on, which may be none, and whether the wave stops.
            let (going, stop) = loop {
                while let Some(Step::Vector(vector, wiring)) = steps.get(next) {
                    vector.run(&mut self.registers, wiring);
                    next += 1;
                }
                let Some(step) = steps.get(next) else { break (active, None) };
                let index = next;
                next += 1;
                let clock = self.clock + (next - start) as u64;
                let (taken, target) = match *step {
                    Step::Vector(..) => unreachable!("those have been run"),
                    Step::ByLane(ref kernel) => {
                        (kernel.run)(&mut self.registers, &code[index]);
                        ticks += kernel.effort.extra_ticks(lanes);
                        continue;
                    }
                    Step::ReadShared { ref wiring, offset } => {
                        self.measure(group, index, clock, 1);
                        ticks += read_shared(&group.shared, &mut self.registers, wiring, offset)
                            .extra_ticks(lanes);
                        continue;
                    }
                    Step::Access => {
                        ticks += self.access(index, clock, group).extra_ticks(lanes);
                        continue;
                    }
                    Step::Request(ref request) => {
                        let site = Site {
                            discarded: request.discarded,
                            ..group.watch.site(self.index, index, clock)
                        };
                        let Some(served) = server(&mut self.registers, request, site) else {
                            return (Stop::Failed, 0);
                        };
                        self.registers.activate(active);
                        ticks += served;
                        continue;
                    }
                    Step::Barrier => break (active, Some(Stop::Barrier)),
                    Step::Exit => break (Mask(0), None),
                    Step::Jump(target) => (active.0, target),
                    Step::Branch { condition, when, target } => {
                        let holds = self.registers.lanes_true(condition).0;
                        (if when { holds } else { active.0 & !holds }, target)
                    }
                };
                if taken == active.0 {
                    count!();
                    (start, next) = (target, target);
                    if ticks >= TURN {
                        break (active, None);
                    }
                } else if taken != 0 {
                    self.waiting.park(target, Mask(taken));
                    break (Mask(active.0 & !taken), None);
                }
            };
            count!();
            if going.0 != 0 {
                self.waiting.park(next, going);
            }
            if let Some(stop) = stop.or((ticks >= TURN).then_some(Stop::Paused)) {
                return (stop, ticks);
            }
        }
        (Stop::Ended, ticks)
    }

    /// Now and then, looks at the banks that an access to group memory goes to.
    #[inline(always)]
    fn measure(&self, group: &mut Group<'_>, index: usize, clock: u64, words: u64) {
        if group.watch.site(self.index, index, clock).measured {
            let addresses = self.registers.get(group.prepared.program.instructions()[index].operands[0]);
            group.census.measure_shared(index, self.registers.active(), addresses, words);
        }
    }

    /// Carries out an instruction that needs more than registers, but stays within the core.
    #[inline(always)]
    fn access(&mut self, index: usize, clock: u64, group: &mut Group<'_>) -> Effort {
        let program = &group.prepared.program;
        let instruction = &program.instructions()[index];
        match instruction.op {
            Op::System(value) => {
                self.registers.set(instruction.results[0], &group.system_value(value, self.index));
                return Effort::Vector;
            }
            Op::Read { space: Space::Shared16, .. }
            | Op::Write { space: Space::Shared | Space::Shared16, .. } => {
                self.measure(group, index, clock, 1)
            }
            Op::SharedAtomic { wide, .. } => self.measure(group, index, clock, 1 + u64::from(wide)),
            _ => {}
        }
        let (registers, table) = (&mut self.registers, &program.header().table);
        let mut memories = Memories { shared: &mut group.shared, private: &mut self.private, table };
        match instruction.op {
            Op::Read { space, offset } => memories.read(registers, instruction, space, offset),
            Op::Write { space, offset } => memories.write(registers, instruction, space, offset),
            Op::SharedAtomic { op, offset, wide } => {
                match wide {
                    true => memories.wide_atomic(registers, instruction, op, offset),
                    false => memories.atomic(registers, instruction, op, offset),
                }
                return Effort::Function;
            }
            op => unreachable!("{op} has a kernel, or changes the flow"),
        }
        Effort::Lane
    }
}
