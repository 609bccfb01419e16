//! Handles: from the metadata's declarations up to shader model 6.5, and annotated with their types after.

use lumasim_isa::shader::{BinaryOp, Slot};

use super::intrinsic::{DxOp, Intrinsic};
use super::values::Value;
use super::{Translator, entry};
use crate::error::{Result, malformed};
use crate::ir::{Descriptor, Word};

/// The registers that a handle indexes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    Range { register: u32, space: u32, count: Option<u32> },
    Heap,
}

impl Translator<'_> {
    pub(super) fn create_handle(&mut self, call: Intrinsic<'_>) -> Result<Option<Value>> {
        Ok(Some(match call.op {
            DxOp::CreateHandle => {
                let (class, id) = (entry::class(self.immediate(call, 0)?)?, self.immediate(call, 1)?);
                let (slot, signed) = self.entry.resource(class, id)?;
                let index = self.index(call, 2, slot.register)?;
                Value::Handle(Descriptor::new(self.declare(slot, false)?, index), signed)
            }
            DxOp::CreateHandleFromBinding => {
                let [register, last, space] = self.members(call, 0)?;
                let count = last.checked_add(1).map(|end| end.saturating_sub(register));
                Value::Untyped(Binding::Range { register, space, count }, self.index(call, 1, register)?)
            }
            DxOp::CreateHandleFromHeap => Value::Untyped(Binding::Heap, self.word(call, 0)?),
            DxOp::AnnotateHandle => match self.value(call.argument(0)?)? {
                Value::Untyped(binding, index) => {
                    let (class, kind, signed) = entry::annotation(self.members(call, 1)?)?;
                    let slot = match (binding, Slot::heap(class, kind)) {
                        (Binding::Heap, heap) => heap,
                        (Binding::Range { register, space, count }, like) => {
                            Slot { register, space, count, ..like }
                        }
                    };
                    Value::Handle(
                        Descriptor::new(self.declare(slot, binding == Binding::Heap)?, index),
                        signed,
                    )
                }
                typed => typed,
            },
            _ => return Ok(None),
        }))
    }

    /// The descriptor that an argument names.
    pub(super) fn handle(&mut self, call: Intrinsic<'_>, index: usize) -> Result<Descriptor> {
        match self.value(call.argument(index)?)? {
            Value::Handle(descriptor, _) => Ok(descriptor),
            _ => Err(malformed("an argument is not a handle that has a type")),
        }
    }

    /// Whether the texels of the resource that is the first argument are signed integers.
    pub(super) fn holds_signed(&mut self, call: Intrinsic<'_>) -> Result<bool> {
        Ok(matches!(self.value(call.argument(0)?)?, Value::Handle(_, true)))
    }

    fn declare(&mut self, slot: Slot, in_heap: bool) -> Result<u16> {
        if slot.is_heap() != in_heap {
            return Err(malformed("a register lies in a reserved space"));
        }
        self.builder.slot(slot)
    }

    /// DXIL gives the register's number, where a slot counts from its first.
    fn index(&mut self, call: Intrinsic<'_>, argument: usize, first: u32) -> Result<Word> {
        let register = self.word(call, argument)?;
        Ok(self.builder.integer(BinaryOp::Sub, register, Word::Constant(first)))
    }

    /// The first members of an argument that is a constant structure.
    fn members<const N: usize>(&mut self, call: Intrinsic<'_>, index: usize) -> Result<[u32; N]> {
        let numbers = self.numbers(call.argument(index)?)?;
        let constants: Vec<_> = numbers.iter().map_while(|number| number.low().constant()).collect();
        constants.first_chunk().copied().ok_or(malformed("an argument is not a constant structure"))
    }
}
