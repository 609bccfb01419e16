//! Which unit of the modelled hardware an instruction goes to, and how many of its operations it takes.

use lumasim_isa::shader::{BinaryOp, Instruction, LANES, Op, ResourceOp, Type, UnaryOp};
use lumasim_isa::waves::{InstructionWork, Unit};

/// How far an add may lie behind the multiply that it takes in.
const FUSION_REACH: usize = 32;

/// One for each instruction, with nothing counted.
pub(crate) fn assign(code: &[Instruction]) -> Vec<InstructionWork> {
    let work = |instruction: &Instruction| {
        let (unit, operations) = unit(instruction.op);
        InstructionWork { unit, operations, ..InstructionWork::default() }
    };
    let mut works: Vec<_> = code.iter().map(work).collect();
    let mut taken = Vec::new();
    for (index, work) in works.iter_mut().enumerate() {
        taken.retain(|&add| add > index);
        if let Some(add) = sole_add(code, index).filter(|add| !taken.contains(add)) {
            taken.push(add);
            work.operations = 0;
        }
    }
    works
}

/// GPUs do a multiply and the add that follows it in one operation. This finds the add, if nothing else
/// nearby needs the product.
fn sole_add(code: &[Instruction], multiply: usize) -> Option<usize> {
    let Op::Binary(BinaryOp::Mul, ty) = code[multiply].op else { return None };
    let (product, mut found) = (code[multiply].results[0], None);
    for (index, next) in code.iter().enumerate().skip(multiply + 1).take(FUSION_REACH) {
        if next.operands.contains(&product) {
            let adds = matches!(next.op, Op::Binary(BinaryOp::Add | BinaryOp::Sub, own)
                if (own.is_float(), own.words()) == (ty.is_float(), ty.words()));
            if !adds || found.replace(index).is_some() {
                return None;
            }
        }
        if next.results.contains(&product) || matches!(next.op, Op::Jump(_) | Op::Branch { .. } | Op::Exit) {
            break;
        }
    }
    found
}

/// What hardware has no instruction for counts as a typical expansion's operations on its slowest unit.
fn unit(op: Op) -> (Unit, u8) {
    use BinaryOp::{Atan2, Div, Pow, Rem};
    use UnaryOp::*;
    let plain = |ty: Type| match ty {
        Type::F32 => (Unit::Float, 1),
        Type::F64 => (Unit::Double, 1),
        integer => (Unit::Integer, integer.words() as u8),
    };
    match op {
        Op::Unary(Floor | Ceil | Trunc | Round, ty) => plain(ty),
        Op::Unary(Sqrt | Exp | Exp2 | Log | Log2 | Sin | Cos, Type::F32) | Op::Binary(Div, Type::F32) => {
            (Unit::Transcendental, 1)
        }
        Op::Binary(Pow | Rem, Type::F32) => (Unit::Transcendental, 2),
        Op::Unary(_, Type::F32) | Op::Binary(Atan2, Type::F32) => (Unit::Transcendental, 3),
        Op::Unary(Sqrt, Type::F64) | Op::Binary(Div, Type::F64) => (Unit::Double, 8),
        Op::Unary(_, Type::F64) | Op::Binary(Pow | Rem | Atan2, Type::F64) => (Unit::Double, 24),
        Op::Binary(Div | Rem, ty) => (Unit::Integer, 16 * ty.words().pow(2) as u8),
        Op::Unary(_, ty) | Op::Binary(_, ty) | Op::Compare(_, ty) => plain(ty),
        Op::Convert { from: Type::F64, .. } | Op::Convert { to: Type::F64, .. } | Op::FusedMultiplyAdd => {
            (Unit::Double, 1)
        }
        Op::Convert { .. } | Op::FromHalf | Op::ToHalf | Op::TruncateToHalf => (Unit::Float, 1),
        Op::Move | Op::Select | Op::System(_) | Op::Ballot => (Unit::Integer, 1),
        Op::ReadLane | Op::Read { .. } | Op::Write { .. } => (Unit::Shared, 1),
        Op::Scan(_, _, ty) | Op::PrefixAmong(_, ty) => {
            (Unit::Shared, (LANES.ilog2() as usize * ty.words()) as u8)
        }
        Op::Match => (Unit::Shared, LANES.ilog2() as u8),
        Op::SharedAtomic { .. } => (Unit::SharedAtomic, 1),
        Op::Jump(_) | Op::Branch { .. } | Op::Exit => (Unit::Branch, 1),
        Op::Barrier => (Unit::Barrier, 1),
        Op::Resource { op, .. } => match op {
            ResourceOp::LoadConstants(_) | ResourceOp::Length | ResourceOp::Size => (Unit::Integer, 1),
            ResourceOp::Load(_) => (Unit::Load, 1),
            ResourceOp::LoadTexel | ResourceOp::Sample { .. } | ResourceOp::SampleGradients { .. } => {
                (Unit::Sampler, 1)
            }
            ResourceOp::Store(_) | ResourceOp::StoreTexel => (Unit::Store, 1),
            ResourceOp::Atomic(..) | ResourceOp::TexelAtomic { .. } | ResourceOp::Count => (Unit::Atomic, 1),
        },
    }
}
