//! A program in the form that the core runs: all that can be decided before a dispatch starts.

use lumasim_isa::shader::{Instruction, LANES, Lanes, Op, Program, Register, ResourceOp, Space, Type};
use lumasim_isa::waves::InstructionWork;

use crate::alu::Kernel;
use crate::number::Subnormals;
use crate::registers::each_lane;
use crate::requests::Request;
use crate::units;
use crate::vector::{Vector, Wiring};

/// How many instructions are searched for a use of an atomic operation's result.
const SEARCH_REACH: usize = 4096;

/// What the core does for one instruction.
#[repr(u8)]
pub(crate) enum Step {
    Vector(Vector, Wiring),
    ByLane(Kernel),
    ReadShared {
        wiring: Wiring,
        offset: u32,
    },
    /// Anything else that stays within the core.
    Access,
    Request(Box<Request>),
    Jump(usize),
    Branch {
        condition: Register,
        when: bool,
        target: usize,
    },
    Barrier,
    Exit,
}

/// A program that is ready to run any number of times, on any number of threads.
pub struct Prepared {
    pub(crate) program: Program,
    pub(crate) steps: Vec<Step>,
    /// For each wave of a group and each axis, the lanes' positions in the group.
    pub(crate) positions: Vec<[Lanes; 3]>,
    /// With nothing counted.
    pub(crate) work: Vec<InstructionWork>,
    pub(crate) has_barrier: bool,
}

impl Prepared {
    /// Prepares a program.
    pub fn new(program: Program) -> Self {
        let (code, header) = (program.instructions(), program.header());
        let subnormals = if header.modes.keep_subnormals { Subnormals::Keep } else { Subnormals::Flush };
        let steps = code.iter().zip(raw_operands(&program)).enumerate().map(|(index, (instruction, raw))| {
            let Instruction { op, ref results, ref operands } = *instruction;
            let wiring = || {
                let operands = std::array::from_fn(|index| operands[index.min(operands.len() - 1)]);
                Wiring { result: results[0], operands, raw }
            };
            let takes_f32 =
                matches!(op, Op::Unary(_, Type::F32) | Op::Binary(_, Type::F32) | Op::Compare(_, Type::F32));
            // The vector forms always flush. Few shaders ask for anything else.
            let vector = Vector::of(op).filter(|_| subnormals == Subnormals::Flush || !takes_f32);
            match (op, vector) {
                (_, Some(vector)) => Step::Vector(vector, wiring()),
                (Op::Read { space: Space::Shared, offset }, _) => {
                    Step::ReadShared { wiring: wiring(), offset }
                }
                (Op::Resource { slot, op }, _) => {
                    let is_atomic = matches!(op, ResourceOp::Atomic(..) | ResourceOp::TexelAtomic { .. });
                    let discarded =
                        is_atomic && results.iter().all(|&result| is_dead(code, index + 1, result));
                    Step::Request(Box::new(Request::new(header, slot, op, instruction, discarded)))
                }
                (Op::Jump(target), _) => Step::Jump(target as usize),
                (Op::Branch { when, target }, _) => {
                    Step::Branch { condition: operands[0], when, target: target as usize }
                }
                (Op::Barrier, _) => Step::Barrier,
                (Op::Exit, _) => Step::Exit,
                _ => Kernel::new(op, subnormals).map_or(Step::Access, Step::ByLane),
            }
        });
        Self {
            steps: steps.collect(),
            positions: positions(&program),
            work: units::assign(code),
            has_barrier: code.iter().any(|instruction| instruction.op == Op::Barrier),
            program,
        }
    }

    /// The program.
    pub fn program(&self) -> &Program {
        &self.program
    }
}

fn positions(program: &Program) -> Vec<[Lanes; 3]> {
    let [width, height, depth] = program.interface().group_size;
    let position = |thread: u32| {
        let (in_plane, z) = (thread % (width * height), thread / (width * height));
        if !program.header().modes.square_quads {
            return [in_plane % width, in_plane / width, z];
        }
        let (quad, across) = (in_plane / 4, width / 2);
        [quad % across * 2 + thread % 2, quad / across * 2 + thread / 2 % 2, z]
    };
    let wave = |first: u32| [0, 1, 2].map(|axis| each_lane(|lane| position(first + lane as u32)[axis]));
    (0..width * height * depth).step_by(LANES).map(wave).collect()
}

/// For each instruction, whether an operand may be a subnormal float. None is that float arithmetic has made
/// since the last place that a jump can land on.
fn raw_operands(program: &Program) -> Vec<bool> {
    let (code, header) = (program.instructions(), program.header());
    let mut lands = vec![false; code.len()];
    for instruction in code {
        if let Op::Jump(target) | Op::Branch { target, .. } = instruction.op {
            lands[target as usize] = true;
        }
    }
    let (mut flushed_in, mut block) = (vec![0; header.registers as usize], 1_u32);
    let raw = code.iter().zip(lands).map(|(Instruction { op, results, operands }, lands)| {
        block += u32::from(lands);
        let raw = operands.iter().any(|&Register(index)| match header.constants.get(usize::from(index)) {
            Some(&bits) => f32::from_bits(bits).is_subnormal(),
            None => flushed_in[usize::from(index)] != block,
        });
        let flushes = matches!(
            op,
            Op::Unary(_, Type::F32) | Op::Binary(_, Type::F32) | Op::Convert { to: Type::F32, .. }
        );
        results.iter().for_each(|result| flushed_in[usize::from(result.0)] = if flushes { block } else { 0 });
        raw
    });
    raw.collect()
}

/// Whether no thread that goes on at `start` can read what `register` holds.
fn is_dead(code: &[Instruction], start: usize, register: Register) -> bool {
    let (mut seen, mut open) = (std::collections::HashSet::new(), vec![start]);
    while let Some(index) = open.pop() {
        let Some(instruction) = code.get(index).filter(|_| seen.insert(index)) else { continue };
        if instruction.operands.contains(&register) || seen.len() > SEARCH_REACH {
            return false;
        }
        match instruction.op {
            _ if instruction.results.contains(&register) => {}
            Op::Exit => {}
            Op::Jump(target) => open.push(target as usize),
            Op::Branch { target, .. } => open.extend([target as usize, index + 1]),
            _ => open.push(index + 1),
        }
    }
    true
}
