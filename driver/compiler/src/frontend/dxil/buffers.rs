//! Constant, raw and structured buffers, and atomics on any resource.

use lumasim_isa::shader::{AtomicOp, BinaryOp, Field, ResourceOp, SlotKind};

use super::Translator;
use super::intrinsic::DxOp::*;
use super::intrinsic::Intrinsic;
use crate::error::{Result, malformed};
use crate::ir::{BufferPlace, Builder, Class, Descriptor, Number, Scalar, Word};

const ATOMIC_OPS: [AtomicOp; 9] = [
    AtomicOp::Add,
    AtomicOp::And,
    AtomicOp::Or,
    AtomicOp::Xor,
    AtomicOp::MinSigned,
    AtomicOp::MaxSigned,
    AtomicOp::MinUnsigned,
    AtomicOp::MaxUnsigned,
    AtomicOp::Exchange,
];

/// Four values as a load returns them: with a status, which says that they are all mapped.
pub(super) fn with_status(mut values: Vec<Number>) -> Vec<Number> {
    values.resize(4, Number::literal(0));
    values.push(Number::literal(1));
    values
}

impl Translator<'_> {
    pub(super) fn buffer(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        Ok(Some(match call.op {
            CBufferLoad | CBufferLoadLegacy => {
                let (buffer, mut offset) = (self.handle(call, 0)?, self.word(call, 1)?);
                if call.op == CBufferLoadLegacy {
                    offset = self.builder.integer(BinaryOp::Shl, offset, Word::Constant(4));
                }
                self.load_run(
                    BufferPlace { buffer, element: None, offset },
                    call.result()?,
                    call.results.len().min(8),
                )?
            }
            BufferLoad | BufferStore if matches!(self.handle_kind(call)?, SlotKind::Texels(_)) => {
                return Ok(None);
            }
            BufferLoad | RawBufferLoad => {
                let mask = if call.op == BufferLoad { 15 } else { self.immediate(call, 3)? & 15 };
                let (buffer, [element, offset]) = self.place(call, 1)?;
                let place = BufferPlace { buffer, element: Some(element), offset };
                with_status(self.load_run(place, call.result()?, (32 - mask.leading_zeros()) as usize)?)
            }
            BufferStore | RawBufferStore => self.store_run(call).map(|()| Vec::new())?,
            BufferUpdateCounter => {
                let buffer = self.handle(call, 0)?;
                let up = (self.immediate(call, 1)? as i8) > 0;
                vec![self.builder.step_counter(buffer, up)]
            }
            CheckAccessFullyMapped => {
                let status = Number::uint(self.word(call, 0)?);
                vec![self.builder.select(status, Number::literal(1), Number::literal(0))]
            }
            AtomicBinOp => {
                let (op, [value]) =
                    (self.choice(call, 1, &ATOMIC_OPS)?, self.arguments(call, 5, Class::Unsigned)?);
                vec![self.atomic(call, op, 2, [value, value.with_bits(0)])?]
            }
            AtomicCompareExchange => {
                let [expected, value] = self.arguments(call, 4, Class::Unsigned)?;
                vec![self.atomic(call, AtomicOp::CompareExchange, 1, [value, expected])?]
            }
            _ => return Ok(None),
        }))
    }

    /// The kind of the resource that is the first argument.
    fn handle_kind(&mut self, call: Intrinsic<'_>) -> Result<SlotKind> {
        self.handle(call, 0).map(|resource| self.builder.kind(resource))
    }

    /// The buffer, and the element and offset from argument `first` on. A raw buffer has no offset.
    fn place(&mut self, call: Intrinsic<'_>, first: usize) -> Result<(Descriptor, [Word; 2])> {
        let (buffer, [element, offset]) = (self.handle(call, 0)?, self.words(call, first)?);
        Ok((
            buffer,
            [element, if self.builder.kind(buffer) == Builder::RAW_BUFFER { Word::ZERO } else { offset }],
        ))
    }

    /// The type that a number has in a buffer.
    fn stored(&self, ty: Scalar) -> Result<Scalar> {
        match ty.bits {
            16 if !self.entry.native_16_bit => Ok(Scalar { bits: 32, ..ty }),
            16.. => Ok(ty),
            _ => Err(malformed("a buffer is accessed by the bit or the byte")),
        }
    }

    fn load_run(&mut self, place: BufferPlace, ty: Scalar, count: usize) -> Result<Vec<Number>> {
        let numbers = self.builder.load_run(place, self.stored(ty)?, count);
        Ok(numbers.into_iter().map(|number| self.builder.convert(number, ty)).collect())
    }

    fn store_run(&mut self, call: Intrinsic<'_>) -> Result<()> {
        let ((buffer, at), mask) = (self.place(call, 1)?, self.immediate(call, 7)?);
        let ty = self.number(call.argument(3)?)?.ty;
        let (stored, mut numbers) = (self.stored(ty)?, [None; 4]);
        for (index, number) in self.arguments::<4>(call, 3, ty.class)?.into_iter().enumerate() {
            numbers[index] = (mask >> index & 1 == 1).then(|| self.builder.convert(number, stored));
        }
        self.builder.store_run(buffer, at, stored, &numbers);
        Ok(())
    }

    /// The place starts at argument `first`.
    fn atomic(
        &mut self,
        call: Intrinsic<'_>,
        op: AtomicOp,
        first: usize,
        [value, expected]: [Number; 2],
    ) -> Result<Number> {
        if value.ty.bits < 32 || value.ty != expected.ty {
            return Err(malformed("an atomic operation is not on 32 or 64 bits"));
        }
        let (resource, at) = self.place(call, first)?;
        let (op, place) = if let SlotKind::Texels(_) = self.builder.kind(resource) {
            let position = self.words(call, first)?;
            let texel = self.builder.texel(resource, position, [Word::ZERO; 3], Word::ZERO)?;
            (ResourceOp::TexelAtomic { op, wide: value.ty.bits == 64 }, texel.to_vec())
        } else {
            (ResourceOp::Atomic(op, Field { offset: 0, bytes: value.ty.bytes() as u8 }), at.to_vec())
        };
        let old = self.builder.request(resource, op, &[&place, value.words(), expected.words()].concat());
        Ok(Number::new(value.ty, &old))
    }
}
