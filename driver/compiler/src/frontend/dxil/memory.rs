//! Variables in shared memory and in a thread's own. Pointers exist only while compiling.

use lumasim_isa::shader::{AtomicOp, BinaryOp, Comparison, Op, Space};

use super::Translator;
use super::arithmetic::boolean;
use super::bitcode::{Id, Kind, Layout, Type};
use super::values::Value;
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Builder, Class, Local, Number, Scalar, Word};

/// LLVM's address spaces: a thread's own, and the group's.
const PRIVATE: u64 = 0;
const SHARED: u64 = 3;

#[derive(Clone, Copy)]
pub(super) struct Pointer {
    /// `None` in shared memory.
    pub local: Option<Local>,
    pub offset: u32,
    /// What run-time indices add to the offset.
    pub displacement: Word,
}

impl Pointer {
    fn to(local: Local) -> Self {
        Self { local: Some(local), offset: 0, displacement: Word::ZERO }
    }

    fn layout(self) -> Layout {
        if self.local.is_some() { Layout::Words } else { Layout::Bytes }
    }

    fn advanced(self, by: u32) -> Self {
        Self { offset: self.offset.wrapping_add(by), ..self }
    }

    pub fn address(self, builder: &mut Builder) -> Word {
        builder.integer(BinaryOp::Add, self.displacement, Word::Constant(self.offset))
    }

    /// The place of each word of a number of type `ty`.
    fn words(self, ty: Scalar) -> impl Iterator<Item = (Space, u32)> {
        let space = if ty.bits <= 16 { Space::Shared16 } else { Space::Shared };
        let step = if self.local.is_some() { 1 } else { 4 };
        (0..ty.words()).map(move |word| (space, self.offset.wrapping_add(step * word)))
    }

    fn read(self, builder: &mut Builder, ty: Scalar) -> Number {
        let read = |(space, offset)| match self.local {
            Some(local) => builder.read(local, offset, self.displacement),
            None => builder.word(Op::Read { space, offset }, &[self.displacement]),
        };
        Number::new(ty, &self.words(ty).map(read).collect::<Vec<_>>())
    }

    fn write(self, builder: &mut Builder, number: Number) {
        for ((space, offset), &word) in self.words(number.ty).zip(number.words()) {
            match self.local {
                Some(local) => builder.write(local, offset, self.displacement, word),
                None => _ = builder.emit(Op::Write { space, offset }, &[self.displacement, word]),
            }
        }
    }
}

impl Translator<'_> {
    /// The offset and type of each scalar of `ty`.
    pub(super) fn scalars(&mut self, ty: &Type, layout: Layout) -> Result<Vec<(u32, Scalar)>> {
        let mut scalars = Vec::new();
        ty.walk(layout, 0, &mut |scalar| {
            scalars.extend(scalar);
            self.builder.spend(1)
        })?;
        Ok(scalars)
    }

    /// Gives a global variable its memory.
    pub(super) fn variable(&mut self, ty: &Type, space: u64, initial: Option<Id>) -> Result<Pointer> {
        match (space, initial.filter(|&id| !self.is_undefined(id))) {
            (SHARED, _) => {
                let offset = self.builder.shared(ty.size(Layout::Bytes));
                Ok(Pointer { local: None, offset, displacement: Word::ZERO })
            }
            (PRIVATE, None) => Ok(Pointer::to(self.builder.local(ty.size(Layout::Words)))),
            (PRIVATE, Some(initial)) => {
                let words = self.value(initial)?.words(&mut self.builder);
                if words.iter().any(|word| word.constant().is_none()) {
                    return Err(malformed("a global variable's initial value is not a constant"));
                }
                self.builder.initialised_local(words.into_iter()).map(Pointer::to)
            }
            _ => Err(unsupported(format!("a variable in address space {space}"))),
        }
    }

    pub(super) fn allocate(&mut self, ty: &Type, count: Id) -> Result<Value> {
        let words = ty.size(Layout::Words).saturating_mul(self.constant(count)?);
        Ok(Value::Pointer(Pointer::to(self.builder.local(words))))
    }

    fn pointer(&mut self, id: Id) -> Result<Pointer> {
        if let Value::Pointer(pointer) = self.value(id)? {
            Ok(pointer)
        } else {
            Err(malformed("an operand is not a pointer"))
        }
    }

    pub(super) fn address(&mut self, mut ty: &Type, base: Id, indices: &[Id]) -> Result<Value> {
        let mut pointer = self.pointer(base)?;
        let layout = pointer.layout();
        for (position, &index) in indices.iter().enumerate() {
            match &ty.kind {
                // The first index steps over whole values.
                _ if position == 0 => {}
                Kind::Array(element, _) => ty = element,
                Kind::Struct(members) => {
                    let member = members.get(self.constant(index)? as usize);
                    let (member, offsets) = member.ok_or(malformed("an aggregate has no such member"))?;
                    (ty, pointer) = (member, pointer.advanced(offsets[layout as usize]));
                    continue;
                }
                _ => return Err(malformed("an index into a scalar")),
            }
            let index = self.number(index)?.cast(Class::Signed);
            let index = self.builder.convert(index, Scalar::I32).low();
            match self.builder.integer(BinaryOp::Mul, index, Word::Constant(ty.size(layout))) {
                Word::Constant(step) => pointer = pointer.advanced(step),
                step => {
                    pointer.displacement = self.builder.integer(BinaryOp::Add, pointer.displacement, step)
                }
            }
        }
        Ok(Value::Pointer(pointer))
    }

    pub(super) fn load(&mut self, pointer: Id, ty: &Type) -> Result<Value> {
        let pointer = self.pointer(pointer)?;
        let scalars = self.scalars(ty, pointer.layout())?;
        let read = |(offset, ty)| pointer.advanced(offset).read(&mut self.builder, ty);
        Ok(Value::Data(scalars.into_iter().map(read).collect()))
    }

    pub(super) fn store(&mut self, pointer: Id, value: Id) -> Result<Value> {
        let mut pointer = self.pointer(pointer)?;
        let Value::Data(numbers) = self.value(value)? else {
            return Err(unsupported("a variable that holds a resource or a pointer"));
        };
        for number in numbers {
            pointer.write(&mut self.builder, number);
            pointer = pointer.advanced(pointer.layout().size(number.ty));
        }
        Ok(Value::NONE)
    }

    pub(super) fn read_modify_write(&mut self, code: u64, pointer: Id, value: Id) -> Result<Value> {
        let mut value = self.number(value)?;
        let op = match code {
            0 => AtomicOp::Exchange,
            1 => AtomicOp::Add,
            2 => {
                value = self.builder.negate(value);
                AtomicOp::Add
            }
            3 => AtomicOp::And,
            5 => AtomicOp::Or,
            6 => AtomicOp::Xor,
            7 => AtomicOp::MaxSigned,
            8 => AtomicOp::MinSigned,
            9 => AtomicOp::MaxUnsigned,
            10 => AtomicOp::MinUnsigned,
            _ => return Err(unsupported(format!("LLVM's atomic operation {code}"))),
        };
        self.shared_atomic(op, pointer, value, value.with_bits(0)).map(Value::from)
    }

    /// The old value, and whether it was replaced.
    pub(super) fn compare_exchange(&mut self, pointer: Id, expected: Id, value: Id) -> Result<Value> {
        let (expected, value) = (self.number(expected)?, self.number(value)?);
        let old = self.shared_atomic(AtomicOp::CompareExchange, pointer, value, expected)?;
        Ok(Value::Data(vec![old, boolean(self.builder.compare(Comparison::Eq, old, expected))]))
    }

    fn shared_atomic(
        &mut self,
        op: AtomicOp,
        pointer: Id,
        value: Number,
        expected: Number,
    ) -> Result<Number> {
        let Pointer { local, offset, displacement } = self.pointer(pointer)?;
        if local.is_some() || !matches!(value.ty.bits, 32 | 64) || value.ty != expected.ty {
            return Err(malformed("an atomic operation is not on 32 or 64 bits of shared memory"));
        }
        let op = Op::SharedAtomic { op, wide: value.ty.bits == 64, offset };
        let old = self.builder.emit(op, &[&[displacement], value.words(), expected.words()].concat());
        Ok(Number::new(value.ty, &old))
    }
}
