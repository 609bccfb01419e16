//! Pointers, which exist only while compiling, and the loads and stores through them.

use std::rc::Rc;

use lumasim_isa::shader::{BinaryOp, Op, Space};

use super::instruction::{Id, Instruction};
use super::types::{Kind, Layout, Place, Type};
use super::{Handle, Translator, Value};
use crate::error::{Result, malformed, unsupported};
use crate::ir::{BufferPlace, Descriptor, Local, Number, Scalar, Word};

#[derive(Clone)]
pub(super) struct Pointer {
    pub root: Root,
    pub place: Place,
    /// What run-time indices add to the place's offset.
    pub displacement: Word,
}

/// What a pointer points into.
#[derive(Clone, Copy)]
pub(super) enum Root {
    Local(Local),
    /// A variable that holds a resource: an index into [`Translator::references`].
    Reference(usize),
    Shared,
    /// A resource, or an array of them that is still to be indexed.
    Bound(Descriptor, Role),
    /// Somewhere in a constant buffer.
    Constants(Descriptor),
    /// The array that is a buffer's only member.
    Elements(Descriptor),
    /// Somewhere in one element of a buffer.
    Element(Descriptor, Word),
    /// A texel's position and sample, for an atomic operation.
    Texel(Descriptor, [Word; 4]),
}

/// What a variable stands for in its descriptor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Handle,
    Constants,
    Buffer,
    Counter,
}

impl Pointer {
    pub fn new(root: Root, ty: Rc<Type>, layout: Layout) -> Self {
        Self { root, place: Place::new(ty, layout), displacement: Word::ZERO }
    }

    /// Its place, if it points into a buffer or a constant buffer.
    fn buffer_place(&self) -> Option<BufferPlace> {
        let (buffer, element) = match self.root {
            Root::Constants(buffer) | Root::Bound(buffer, Role::Constants) => (buffer, None),
            Root::Element(buffer, element) => (buffer, Some(element)),
            _ => return None,
        };
        Some(BufferPlace { buffer, element, offset: self.displacement })
    }
}

/// Each word of a number in shared memory, which starts at `offset`.
fn shared_words(offset: u32, ty: Scalar) -> impl Iterator<Item = (Space, u32)> {
    let space = if ty.bits == 16 { Space::Shared16 } else { Space::Shared };
    (0..ty.words()).map(move |word| (space, offset.wrapping_add(4 * word)))
}

impl Translator<'_> {
    /// A new local of any type.
    pub(super) fn temporary(&mut self, ty: Rc<Type>) -> Pointer {
        let root = if ty.is_reference() {
            Root::Reference(self.new_reference())
        } else {
            Root::Local(self.builder.local(ty.size(Layout::Words)))
        };
        Pointer::new(root, ty, Layout::Words)
    }

    pub(super) fn access_chain(&mut self, instruction: Instruction<'_>) -> Result<Pointer> {
        let mut pointer = self.pointer(instruction.word(2)?)?;
        for &index in instruction.rest(3) {
            let index = self.number(index)?.low();
            pointer = self.index(pointer, index)?;
            self.builder.spend(1)?;
        }
        Ok(pointer)
    }

    fn index(&mut self, pointer: Pointer, index: Word) -> Result<Pointer> {
        let Pointer { root, place, .. } = &pointer;
        match (*root, &place.ty.kind) {
            (Root::Bound(descriptor, role), Kind::Array { element, count, .. }) => {
                let outer =
                    self.builder.integer(BinaryOp::Mul, descriptor.index, Word::Constant(count.unwrap_or(0)));
                let index = self.builder.integer(BinaryOp::Add, outer, index);
                Ok(Pointer::new(
                    Root::Bound(Descriptor { index, ..descriptor }, role),
                    element.clone(),
                    place.layout,
                ))
            }
            (Root::Bound(buffer, Role::Constants), _) => {
                self.displace(Pointer { root: Root::Constants(buffer), ..pointer }, index)
            }
            (Root::Bound(buffer, Role::Buffer), _) => {
                self.displace(Pointer { root: Root::Elements(buffer), ..pointer }, index)
            }
            (Root::Elements(buffer), _) => {
                Ok(Pointer { root: Root::Element(buffer, index), place: place.elements()?.0, ..pointer })
            }
            _ => self.displace(pointer, index),
        }
    }

    fn displace(&mut self, pointer: Pointer, index: Word) -> Result<Pointer> {
        if let Some(index) = index.constant() {
            return Ok(Pointer { place: pointer.place.part(index)?, ..pointer });
        }
        let (place, stride) = pointer.place.elements()?;
        let step = self.builder.integer(BinaryOp::Mul, index, Word::Constant(stride));
        let displacement = self.builder.integer(BinaryOp::Add, pointer.displacement, step);
        Ok(Pointer { root: pointer.root, place, displacement })
    }

    pub(super) fn load(&mut self, pointer: &Pointer) -> Result<Value> {
        if let (Root::Bound(..), Kind::Pointer(buffer)) = (pointer.root, &pointer.place.ty.kind) {
            return Ok(Value::Pointer(Pointer::new(pointer.root, buffer.clone(), pointer.place.layout)));
        }
        let layout = pointer.place.scalars(&mut self.builder)?;
        let (builder, at) = (&mut self.builder, pointer.displacement);
        let numbers = match (pointer.root, pointer.buffer_place()) {
            (_, Some(place)) => builder.load(place, &layout),
            (Root::Local(local), _) => assemble(&layout, |offset, ty| {
                (0..ty.words()).map(|word| builder.read(local, offset.wrapping_add(word), at)).collect()
            }),
            (Root::Shared, _) => assemble(&layout, |offset, ty| {
                shared_words(offset, ty)
                    .map(|(space, offset)| builder.word(Op::Read { space, offset }, &[at]))
                    .collect()
            }),
            (Root::Bound(descriptor, Role::Handle), _) if pointer.place.ty.is_reference() => {
                return Ok(Value::Handle(Handle { descriptor, sampler: None }));
            }
            (Root::Reference(number), _) => return self.load_reference(number),
            _ => {
                return Err(unsupported("a load of a counter, a whole buffer or a whole array of resources"));
            }
        };
        Ok(Value::Data(pointer.place.ty.clone(), numbers.into()))
    }

    pub(super) fn store_operands(&mut self, pointer: Id, value: Id) -> Result<()> {
        let (pointer, value) = (self.pointer(pointer)?, self.value(value)?);
        self.store(&pointer, value)
    }

    pub(super) fn store(&mut self, pointer: &Pointer, value: Value) -> Result<()> {
        if let Root::Reference(number) = pointer.root {
            return self.store_reference(number, value);
        }
        self.store_numbers(pointer, &value.into_data()?.1)
    }

    pub(super) fn store_numbers(&mut self, pointer: &Pointer, numbers: &[Number]) -> Result<()> {
        let layout = pointer.place.scalars(&mut self.builder)?;
        if !layout.iter().map(|(_, ty)| ty.bits).eq(numbers.iter().map(|number| number.ty.bits)) {
            return Err(malformed("a value does not fit where it is stored"));
        }
        let (builder, at) = (&mut self.builder, pointer.displacement);
        let placed = layout.iter().map(|&(offset, _)| offset).zip(numbers);
        match pointer.root {
            Root::Element(buffer, element) => builder.store(buffer, [element, at], &layout, numbers),
            Root::Local(local) => placed.for_each(|(offset, number)| {
                for (index, &word) in (0..).zip(number.words()) {
                    builder.write(local, offset.wrapping_add(index), at, word);
                }
            }),
            Root::Shared => placed.for_each(|(offset, number)| {
                for ((space, offset), &word) in shared_words(offset, number.ty).zip(number.words()) {
                    builder.emit(Op::Write { space, offset }, &[at, word]);
                }
            }),
            _ => return Err(malformed("a store to something that cannot be written")),
        }
        Ok(())
    }
}

fn assemble(layout: &[(u32, Scalar)], mut words: impl FnMut(u32, Scalar) -> Vec<Word>) -> Vec<Number> {
    layout.iter().map(|&(offset, ty)| Number::new(ty, &words(offset, ty))).collect()
}
