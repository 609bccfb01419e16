//! Atomic operations on shared memory, buffers, texels and counters.

use lumasim_isa::shader::{self, AtomicOp, Field, ResourceOp};
use spirv::Op;

use super::Translator;
use super::instruction::Instruction;
use super::pointers::{Role, Root};
use crate::error::{Result, unsupported};
use crate::ir::{Class, Number};

fn atomic_op(op: Op) -> Option<AtomicOp> {
    Some(match op {
        Op::AtomicIAdd | Op::AtomicISub | Op::AtomicIIncrement | Op::AtomicIDecrement => AtomicOp::Add,
        Op::AtomicAnd => AtomicOp::And,
        Op::AtomicOr => AtomicOp::Or,
        Op::AtomicXor => AtomicOp::Xor,
        Op::AtomicSMin => AtomicOp::MinSigned,
        Op::AtomicSMax => AtomicOp::MaxSigned,
        Op::AtomicUMin => AtomicOp::MinUnsigned,
        Op::AtomicUMax => AtomicOp::MaxUnsigned,
        Op::AtomicExchange => AtomicOp::Exchange,
        Op::AtomicCompareExchange | Op::AtomicCompareExchangeWeak => AtomicOp::CompareExchange,
        _ => return None,
    })
}

impl Translator<'_> {
    pub(super) fn atomic(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        let Some(op) = atomic_op(instruction.op) else { return Ok(None) };
        let ty = self.result_scalar(instruction)?;
        if ty.bits < 32 {
            return Err(unsupported(format!("{} on {} bits", instruction.name(), ty.bits)));
        }
        let constant = |bits| Number::from_bits(ty, bits);
        let (value, expected) = match instruction.op {
            Op::AtomicIIncrement => (constant(1), constant(0)),
            Op::AtomicIDecrement => (constant(u64::MAX), constant(0)),
            Op::AtomicISub => {
                let value = self.number(instruction.word(5)?)?.cast(Class::Unsigned);
                (self.builder.negate(value), constant(0))
            }
            _ if op == AtomicOp::CompareExchange => {
                (self.number(instruction.word(6)?)?, self.number(instruction.word(7)?)?)
            }
            _ => (self.number(instruction.word(5)?)?, constant(0)),
        };
        let values =
            [value, expected].map(|number| Number::new(ty, number.words()).words().to_vec()).concat();
        let pointer = self.pointer(instruction.word(2)?)?;
        let (wide, offset, displacement) = (ty.bits == 64, pointer.place.offset, pointer.displacement);
        let then_values = |place: &[_]| [place, &values].concat();
        let builder = &mut self.builder;
        let old = match pointer.root {
            Root::Shared => {
                builder.emit(shader::Op::SharedAtomic { op, wide, offset }, &then_values(&[displacement]))
            }
            Root::Element(buffer, element) => {
                let field = Field { offset, bytes: ty.bytes() as u8 };
                builder.request(buffer, ResourceOp::Atomic(op, field), &then_values(&[element, displacement]))
            }
            Root::Texel(image, place) => {
                builder.request(image, ResourceOp::TexelAtomic { op, wide }, &then_values(&place))
            }
            Root::Bound(buffer, Role::Counter) if op == AtomicOp::Add => {
                builder.request(buffer, ResourceOp::Count, &[value.low()])
            }
            _ => {
                return Err(unsupported(format!(
                    "{} on a counter or a thread's own variable",
                    instruction.name()
                )));
            }
        };
        Ok(Some(vec![Number::new(ty, &old)]))
    }
}
