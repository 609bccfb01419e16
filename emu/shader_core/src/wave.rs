//! One wave: its state, and the loop that issues its instructions.

use lumasim_isa::Simd;
use lumasim_isa::shader::{
    Instruction, LANES, Lanes, Mask, Op, Program, ResourceOp, Site, Space, SystemValue,
};

use crate::alu::Kernel;
use crate::census::{Census, Watch};
use crate::flow::Waiting;
use crate::memory::Memories;
use crate::number::Subnormals;
use crate::registers::{Registers, each_lane};
use crate::watchdog::Effort;

/// A wave comes up for air after about this many instructions, so the watchdog can look at it.
const TURN: u64 = 1024;

/// What the waves of the running group have in common.
pub(crate) struct Group<'a> {
    pub program: &'a Program,
    pub id: [u32; 3],
    /// The groups of the dispatch.
    pub count: [u32; 3],
    pub shared: Vec<u8>,
    pub watch: Watch,
    pub census: Census,
    /// One for each instruction.
    kernels: Vec<Option<Kernel>>,
    /// For each wave and axis, the lanes' positions in the group.
    positions: Vec<[Lanes; 3]>,
}

impl<'a> Group<'a> {
    pub fn new(program: &'a Program, count: [u32; 3], simd: Simd) -> Self {
        let [width, height, depth] = program.interface().group_size;
        let modes = program.header().modes;
        let position = |thread: u32| {
            let (in_plane, z) = (thread % (width * height), thread / (width * height));
            if !modes.square_quads {
                return [in_plane % width, in_plane / width, z];
            }
            let (quad, across) = (in_plane / 4, width / 2);
            [quad % across * 2 + thread % 2, quad / across * 2 + thread / 2 % 2, z]
        };
        let wave = |first: u32| [0, 1, 2].map(|axis| each_lane(|lane| position(first + lane as u32)[axis]));
        let positions = (0..width * height * depth).step_by(LANES).map(wave).collect();
        let shared = vec![0; program.interface().shared_bytes as usize];
        let subnormals = if modes.keep_subnormals { Subnormals::Keep } else { Subnormals::Flush };
        let kernel = |instruction: &Instruction| Kernel::new(instruction.op, simd, subnormals);
        let kernels = program.instructions().iter().map(kernel).collect();
        Self {
            program,
            id: [0; 3],
            count,
            shared,
            watch: Watch::default(),
            census: Census::new(program),
            kernels,
            positions,
        }
    }

    pub fn waves(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    fn system_value(&self, value: SystemValue, wave: usize) -> Lanes {
        match value {
            SystemValue::DispatchThread(axis) => {
                let axis = usize::from(axis);
                let first = self.id[axis].wrapping_mul(self.program.interface().group_size[axis]);
                let positions = &self.positions[wave][axis];
                each_lane(|lane| first.wrapping_add(positions[lane]))
            }
            SystemValue::GroupThread(axis) => self.positions[wave][usize::from(axis)],
            SystemValue::Group(axis) => [self.id[usize::from(axis)]; LANES],
            SystemValue::GroupCount(axis) => [self.count[usize::from(axis)]; LANES],
            SystemValue::GroupIndex if self.program.header().modes.square_quads => {
                let ([width, height, _], [x, y, z]) =
                    (self.program.interface().group_size, &self.positions[wave]);
                each_lane(|lane| (z[lane] * height + y[lane]) * width + x[lane])
            }
            SystemValue::GroupIndex | SystemValue::Launch => each_lane(|lane| (wave * LANES + lane) as u32),
        }
    }
}

/// Why a wave stopped.
pub(crate) enum Stop<'a> {
    /// It needs the descriptor unit to carry out this instruction for its active lanes.
    Request {
        slot: u16,
        op: ResourceOp,
        instruction: &'a Instruction,
        site: Site,
    },
    /// Its turn is over.
    Paused,
    Barrier,
    Ended,
}

/// What a wave did in one turn.
#[derive(Default)]
pub(crate) struct Issued {
    pub instructions: u64,
    pub extra_ticks: u64,
}

pub(crate) struct Wave {
    pub registers: Registers,
    private: Vec<Lanes>,
    /// Between turns, this holds all lanes that have not ended.
    waiting: Waiting,
    /// Its place in the group.
    index: usize,
    /// The instructions that it has issued. A barrier sets all waves to the latest.
    pub clock: u64,
}

impl Wave {
    pub fn new(program: &Program) -> Self {
        let private = vec![[0; LANES]; program.header().private_words as usize];
        Self {
            registers: Registers::new(program.header()),
            private,
            waiting: Waiting::default(),
            index: 0,
            clock: 0,
        }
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

    /// Runs one turn.
    pub fn run<'a>(&mut self, group: &mut Group<'a>, simd: Simd) -> (Stop<'a>, Issued) {
        match simd.avx2() {
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code)]
            // SAFETY: a `Simd` allows AVX2 only if the host has it, and with it BMI1, BMI2 and LZCNT.
            true => unsafe { self.issue_avx2(group) },
            _ => self.issue(group),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
    fn issue_avx2<'a>(&mut self, group: &mut Group<'a>) -> (Stop<'a>, Issued) {
        self.issue(group)
    }

    #[inline(always)]
    fn issue<'a>(&mut self, group: &mut Group<'a>) -> (Stop<'a>, Issued) {
        let code = group.program.instructions();
        let (mut issued, leads) = (Issued::default(), group.watch.leads && self.index == 0);
        'paths: while let Some((mut next, active)) = self.waiting.resume() {
            self.registers.activate(active);
            let (horizon, lanes) = (self.waiting.horizon(), active.0.count_ones());
            let mut start = next;
            let stop = loop {
                if next >= horizon {
                    break None;
                }
                let (instruction, kernel) = (&code[next], &group.kernels[next]);
                next += 1;
                issued.instructions += 1;
                self.clock += 1;
                if let Some(kernel) = kernel {
                    (kernel.run)(&mut self.registers, instruction);
                    issued.extra_ticks += kernel.effort.extra_ticks(lanes);
                    continue;
                }
                match instruction.op {
                    Op::Resource { slot, op } => {
                        let site = group.watch.site(self.index, next - 1, self.clock);
                        break Some(Stop::Request { slot, op, instruction, site });
                    }
                    Op::Barrier => break Some(Stop::Barrier),
                    Op::Exit => {
                        group.census.ran(start..next, leads);
                        continue 'paths;
                    }
                    Op::Jump(target) | Op::Branch { target, .. } => {
                        let taken = match instruction.op {
                            Op::Branch { when, .. } => {
                                let holds = self.registers.lanes_true(instruction.operands[0]).0;
                                if when { holds } else { active.0 & !holds }
                            }
                            _ => active.0,
                        };
                        if taken == 0 {
                            continue;
                        }
                        group.census.ran(start..next, leads);
                        if taken != active.0 {
                            self.waiting.park(target as usize, Mask(taken));
                            self.waiting.park(next, Mask(active.0 & !taken));
                            if issued.instructions >= TURN {
                                return (Stop::Paused, issued);
                            }
                            continue 'paths;
                        }
                        (start, next) = (target as usize, target as usize);
                        if issued.instructions >= TURN {
                            break Some(Stop::Paused);
                        }
                    }
                    _ => issued.extra_ticks += self.access(next - 1, group).extra_ticks(lanes),
                }
            };
            group.census.ran(start..next, leads);
            self.waiting.park(next, active);
            if let Some(stop) = stop {
                return (stop, issued);
            }
        }
        (Stop::Ended, issued)
    }

    /// Carries out an instruction that needs more than registers, but stays within the core.
    #[inline(always)]
    fn access(&mut self, index: usize, group: &mut Group<'_>) -> Effort {
        let instruction = &group.program.instructions()[index];
        let words = match instruction.op {
            Op::Read { space: Space::Shared | Space::Shared16, .. }
            | Op::Write { space: Space::Shared | Space::Shared16, .. } => 1,
            Op::SharedAtomic { wide, .. } => 1 + u64::from(wide),
            _ => 0,
        };
        if words > 0 && group.watch.site(self.index, index, self.clock).measured {
            let addresses = self.registers.get(instruction.operands[0]);
            group.census.measure_shared(index, self.registers.active(), addresses, words);
        }
        let (registers, table) = (&mut self.registers, &group.program.header().table);
        let mut memories = Memories { shared: &mut group.shared, private: &mut self.private, table };
        match instruction.op {
            Op::System(value) => {
                registers.set(instruction.results[0], &group.system_value(value, self.index));
                return Effort::Vector;
            }
            Op::Read { space, offset } => memories.read(registers, instruction, space, offset),
            Op::Write { space, offset } => memories.write(registers, instruction, space, offset),
            Op::SharedAtomic { op, offset, .. } => {
                memories.atomic(registers, instruction, op, offset);
                return Effort::Function;
            }
            op => unreachable!("{op} has a kernel, or changes the flow"),
        }
        Effort::Lane
    }
}
