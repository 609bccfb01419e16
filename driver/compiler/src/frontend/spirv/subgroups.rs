//! The subgroup instructions, which HLSL's wave and quad intrinsics compile to, and derivatives.

use lumasim_isa::shader::{BinaryOp, Comparison, Scan, UnaryOp};
use spirv::{GroupOperation, Op};

use super::Translator;
use super::instruction::Instruction;
use crate::error::{Result, unsupported};
use crate::ir::Class::{self, Float, Signed, Unsigned};
use crate::ir::{Builder, Derivative, Number};

/// The word of the first operand after the scope.
const FIRST: usize = 3;

fn combining_op(op: Op) -> Option<(BinaryOp, Class)> {
    Some(match op {
        Op::GroupNonUniformIAdd => (BinaryOp::Add, Unsigned),
        Op::GroupNonUniformFAdd => (BinaryOp::Add, Float),
        Op::GroupNonUniformIMul => (BinaryOp::Mul, Unsigned),
        Op::GroupNonUniformFMul => (BinaryOp::Mul, Float),
        Op::GroupNonUniformUMin => (BinaryOp::Min, Unsigned),
        Op::GroupNonUniformSMin => (BinaryOp::Min, Signed),
        Op::GroupNonUniformFMin => (BinaryOp::Min, Float),
        Op::GroupNonUniformUMax => (BinaryOp::Max, Unsigned),
        Op::GroupNonUniformSMax => (BinaryOp::Max, Signed),
        Op::GroupNonUniformFMax => (BinaryOp::Max, Float),
        Op::GroupNonUniformBitwiseAnd | Op::GroupNonUniformLogicalAnd => (BinaryOp::And, Unsigned),
        Op::GroupNonUniformBitwiseOr | Op::GroupNonUniformLogicalOr => (BinaryOp::Or, Unsigned),
        Op::GroupNonUniformBitwiseXor | Op::GroupNonUniformLogicalXor => (BinaryOp::Xor, Unsigned),
        _ => return None,
    })
}

fn group_operation(instruction: Instruction<'_>) -> Result<GroupOperation> {
    use GroupOperation::{ExclusiveScan, InclusiveScan, Reduce};
    match GroupOperation::from_u32(instruction.word(FIRST)?) {
        Some(operation @ (Reduce | InclusiveScan | ExclusiveScan)) => Ok(operation),
        _ => Err(unsupported(format!("{} on clusters of lanes", instruction.name()))),
    }
}

/// Whether `truth` holds in every active lane.
fn all(builder: &mut Builder, truth: Number) -> Number {
    builder.scan(Scan::Reduce, BinaryOp::And, truth.cast(Unsigned))
}

impl Translator<'_> {
    pub(super) fn subgroup(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        if let Some((op, class)) = combining_op(instruction.op) {
            return self.combine(instruction, op, class).map(Some);
        } else if let Some(source) = self.source_lane(instruction)? {
            let class = self.result_scalar(instruction)?.class;
            return self.map(instruction, FIRST, class, |b, [x]| b.read_lane(x, source)).map(Some);
        }
        let i = instruction;
        let numbers = match i.op {
            Op::GroupNonUniformElect => {
                let (lane, first) = (self.builder.lane(), self.builder.first_lane());
                vec![self.builder.compare(Comparison::Eq, lane, first)]
            }
            Op::GroupNonUniformAll => self.map(i, FIRST, Unsigned, |b, [x]| all(b, x))?,
            Op::GroupNonUniformAny => {
                self.map(i, FIRST, Unsigned, |b, [x]| b.scan(Scan::Reduce, BinaryOp::Or, x))?
            }
            Op::GroupNonUniformAllEqual => vec![self.all_equal(i)?],
            Op::GroupNonUniformBallot => {
                let votes = self.map(i, FIRST, Unsigned, |b, [x]| b.ballot(x))?;
                [votes, vec![Number::literal(0); 3]].concat()
            }
            Op::GroupNonUniformBallotBitCount => vec![self.count_votes(i)?],
            Op::GroupNonUniformBallotFindLSB => {
                self.map(i, FIRST, Unsigned, |b, [x]| b.lowest_bit(x))?[..1].to_vec()
            }
            Op::GroupNonUniformBallotFindMSB => {
                self.map(i, FIRST, Unsigned, |b, [x]| b.highest_bit(x))?[..1].to_vec()
            }
            // These have no scope.
            Op::GroupNonUniformPartitionEXT => {
                let values = self.numbers(i.word(2)?)?;
                vec![self.builder.peers(&values), Number::literal(0), Number::literal(0), Number::literal(0)]
            }
            Op::GroupNonUniformQuadAllKHR | Op::GroupNonUniformQuadAnyKHR => {
                self.map(i, 2, Unsigned, |b, [x]| b.quad_vote(x, i.op == Op::GroupNonUniformQuadAllKHR))?
            }
            _ => return self.derivative(i),
        };
        Ok(Some(numbers))
    }

    /// Gives the group Direct3D's quads, unless the module has asked for its own.
    pub(super) fn expect_derivatives(&mut self) {
        if self.module.quads.is_none() {
            self.builder.use_square_quads();
        }
    }

    /// Those that do not say how precise they are are coarse, as in Direct3D.
    fn derivative(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        let axis = match instruction.op {
            Op::DPdx | Op::DPdxFine | Op::DPdxCoarse => Some(0),
            Op::DPdy | Op::DPdyFine | Op::DPdyCoarse => Some(1),
            Op::Fwidth | Op::FwidthFine | Op::FwidthCoarse => None,
            _ => return Ok(None),
        };
        let fine = matches!(instruction.op, Op::DPdxFine | Op::DPdyFine | Op::FwidthFine);
        self.expect_derivatives();
        let numbers = self.map(instruction, 2, Float, |b, [x]| match axis {
            Some(axis) => b.derivative(x, Derivative { axis, fine }),
            None => {
                let steps = [0, 1].map(|axis| b.derivative(x, Derivative { axis, fine }));
                let [across, down] = steps.map(|step| b.abs(step));
                b.binary(BinaryOp::Add, across, down)
            }
        });
        numbers.map(Some)
    }

    fn combine(&mut self, instruction: Instruction<'_>, op: BinaryOp, class: Class) -> Result<Vec<Number>> {
        use GroupOperation::{
            PartitionedExclusiveScanEXT, PartitionedInclusiveScanEXT, PartitionedReduceEXT,
        };
        if let Some(
            operation @ (PartitionedExclusiveScanEXT | PartitionedInclusiveScanEXT | PartitionedReduceEXT),
        ) = GroupOperation::from_u32(instruction.word(FIRST)?)
        {
            let peers = self.number(instruction.word(FIRST + 2)?)?;
            return self.map(instruction, FIRST + 1, class, |b, [x]| {
                let before = b.exclusive_scan(op, x, peers);
                if operation == PartitionedExclusiveScanEXT {
                    return before;
                }
                let (so_far, last) = (b.binary(op, before, x), b.highest_bit(peers.cast(Unsigned)));
                if operation == PartitionedReduceEXT { b.read_lane(so_far, last) } else { so_far }
            });
        }
        let operation = group_operation(instruction)?;
        self.map(instruction, FIRST + 1, class, |b, [x]| match operation {
            GroupOperation::Reduce => b.scan(Scan::Reduce, op, x),
            GroupOperation::InclusiveScan => b.scan(Scan::Prefix, op, x),
            _ => b.exclusive_scan(op, x, Number::literal(u32::MAX)),
        })
    }

    /// The lane that each lane reads, if the instruction moves a value between lanes.
    fn source_lane(&mut self, instruction: Instruction<'_>) -> Result<Option<Number>> {
        let op = match instruction.op {
            Op::GroupNonUniformBroadcastFirst => return Ok(Some(self.builder.first_lane())),
            Op::GroupNonUniformBroadcast | Op::GroupNonUniformShuffle => {
                return self.number(instruction.word(FIRST + 1)?).map(Some);
            }
            Op::GroupNonUniformShuffleXor | Op::GroupNonUniformQuadSwap => BinaryOp::Xor,
            Op::GroupNonUniformShuffleUp => BinaryOp::Sub,
            Op::GroupNonUniformShuffleDown | Op::GroupNonUniformQuadBroadcast => BinaryOp::Add,
            _ => return Ok(None),
        };
        let mut operand = self.number(instruction.word(FIRST + 1)?)?;
        let builder = &mut self.builder;
        let mut lane = builder.lane();
        match instruction.op {
            Op::GroupNonUniformQuadSwap => {
                operand = builder.binary(BinaryOp::Add, Number::literal(1), operand)
            }
            Op::GroupNonUniformQuadBroadcast => {
                lane = builder.binary(BinaryOp::And, lane, Number::literal(!3))
            }
            _ => {}
        }
        Ok(Some(builder.binary(op, lane, operand)))
    }

    fn all_equal(&mut self, instruction: Instruction<'_>) -> Result<Number> {
        let class = self.data(instruction.word(FIRST)?)?.0.scalar()?.class;
        let first_lane = self.builder.first_lane();
        let equal = self.map(instruction, FIRST, class, |b, [x]| {
            let first = b.read_lane(x, first_lane);
            b.compare(Comparison::Eq, x, first)
        })?;
        let equal = self.builder.reduce(BinaryOp::And, &equal);
        Ok(all(&mut self.builder, equal))
    }

    fn count_votes(&mut self, instruction: Instruction<'_>) -> Result<Number> {
        let votes = self.operand(instruction, FIRST + 1, Unsigned)?[0];
        let voters = match group_operation(instruction)? {
            GroupOperation::Reduce => Number::literal(u32::MAX),
            scan => self.builder.lanes_below(scan == GroupOperation::InclusiveScan),
        };
        let counted = self.builder.binary(BinaryOp::And, votes, voters);
        Ok(self.builder.unary(UnaryOp::CountOnes, counted))
    }
}
