//! Reads sources and writes destinations.

use lumasim_isa::shader::{BinaryOp, SystemValue};

use super::declarations::Declared;
use super::tokens::{File, Index, Operand};
use super::{Statement, Translator};
use crate::error::{Result, malformed};
use crate::ir::{BufferPlace, Class, Descriptor, Local, Number, Scalar, Word};

impl Translator<'_> {
    /// The four words of a source, swizzled. Those that go unused are pruned later.
    pub(super) fn read(&mut self, operand: &Operand) -> Result<[Word; 4]> {
        let mut axes = |value: fn(u8) -> SystemValue| {
            [0, 1, 2, 3]
                .map(|axis| if axis < 3 { self.builder.system_value(value(axis)).low() } else { Word::ZERO })
        };
        let words = match operand.file {
            File::Immediate32 | File::Immediate64 => operand.immediate.map(Word::Constant),
            File::ThreadId => axes(SystemValue::DispatchThread),
            File::GroupId => axes(SystemValue::Group),
            File::ThreadIdInGroup => axes(SystemValue::GroupThread),
            File::FlatThreadIdInGroup => [self.builder.system_value(SystemValue::GroupIndex).low(); 4],
            File::ConstantBuffer => {
                let (buffer, row) =
                    (self.descriptor(operand)?, operand.index(1 + usize::from(self.has_ranges))?);
                let row = self.index(row)?;
                let offset = self.builder.integer(BinaryOp::Shl, row, Word::Constant(4));
                let numbers =
                    self.builder.load_run(BufferPlace { buffer, element: None, offset }, Scalar::U32, 4);
                [0, 1, 2, 3].map(|component| numbers[component].low())
            }
            _ => {
                let (local, offset, index) = self.vector(operand)?;
                let mut words = [None; 4];
                return Ok(operand.swizzle.map(|component| {
                    *words[component]
                        .get_or_insert_with(|| self.builder.read(local, offset + component as u32, index))
                }));
            }
        };
        Ok(operand.swizzle.map(|component| words[component]))
    }

    /// Writes the words that are in the destination's mask.
    pub(super) fn write(&mut self, operand: &Operand, words: [Word; 4]) -> Result<()> {
        match operand.file {
            File::Null => {}
            File::Temp | File::IndexableTemp => {
                let (local, offset, index) = self.vector(operand)?;
                for component in operand.written() {
                    self.builder.write(local, offset + component as u32, index, words[component]);
                }
            }
            _ => return Err(malformed("a destination cannot be written")),
        }
        Ok(())
    }

    /// Writes what was read from a resource to the first operand, by the swizzle of the resource's operand.
    pub(super) fn deliver(
        &mut self,
        statement: Statement<'_>,
        resource: &Operand,
        words: &[Word],
    ) -> Result<()> {
        let word = |component| words.get(component).copied().unwrap_or(Word::ZERO);
        self.write(statement.operand(0)?, resource.swizzle.map(word))
    }

    /// The four components of operand `index`, with its modifiers applied as `class` means them.
    pub(super) fn source(
        &mut self,
        statement: Statement<'_>,
        index: usize,
        class: Class,
    ) -> Result<[Number; 4]> {
        let operand = statement.operand(index)?;
        Ok(self.read(operand)?.map(|word| self.modify(operand, Number::uint(word).cast(class))))
    }

    pub(super) fn words(
        &mut self,
        statement: Statement<'_>,
        index: usize,
        class: Class,
    ) -> Result<[Word; 4]> {
        Ok(self.source(statement, index, class)?.map(Number::low))
    }

    /// The first component of an operand that is an integer.
    pub(super) fn scalar(&mut self, statement: Statement<'_>, index: usize) -> Result<Word> {
        Ok(self.words(statement, index, Class::Signed)?[0])
    }

    pub(super) fn modify(&mut self, operand: &Operand, mut number: Number) -> Number {
        if operand.absolute {
            number = self.builder.abs(number);
        }
        if operand.negated { self.builder.negate(number) } else { number }
    }

    /// Applies an instruction's `_sat` to a floating-point result.
    pub(super) fn saturate(&mut self, statement: Statement<'_>, number: Number) -> Number {
        let asked = statement.instruction.control(13, 1) == 1 && number.ty.class == Class::Float;
        if asked { self.builder.saturate(number) } else { number }
    }

    pub(super) fn descriptor(&mut self, operand: &Operand) -> Result<Descriptor> {
        let Declared::Resource { slot, first } = self.declared(operand.file, operand.number()?)? else {
            return Err(malformed("an operand is not a resource"));
        };
        if !self.has_ranges {
            return Ok(Descriptor::new(slot, Word::ZERO));
        }
        let Index { constant, relative } = operand.index(1)?;
        let relative = self.relative(relative.as_ref())?;
        let index =
            self.builder.integer(BinaryOp::Add, relative, Word::Constant(constant.wrapping_sub(first)));
        Ok(Descriptor::new(slot, index))
    }

    fn relative(&mut self, operand: Option<&Operand>) -> Result<Word> {
        operand.map_or(Ok(Word::ZERO), |operand| Ok(self.read(operand)?[0]))
    }

    fn index(&mut self, index: &Index) -> Result<Word> {
        let relative = self.relative(index.relative.as_ref())?;
        Ok(self.builder.integer(BinaryOp::Add, relative, Word::Constant(index.constant)))
    }

    /// Where a vector of the thread's own lies: in a local, at a constant offset plus an index.
    fn vector(&mut self, operand: &Operand) -> Result<(Local, u32, Word)> {
        let (number, row) = match operand.file {
            File::IndexableTemp => (operand.number()?, operand.index(1)?),
            _ => (0, operand.index(0)?),
        };
        let Declared::Vectors(local, count) = self.declared(operand.file, number)? else {
            return Err(malformed("a resource is used as a number"));
        };
        match self.index(row)? {
            Word::Constant(row) if row < count => Ok((local, 4 * row, Word::ZERO)),
            _ if operand.file == File::Temp => Err(malformed("a register is not declared")),
            row => Ok((local, 0, self.builder.integer(BinaryOp::Shl, row, Word::Constant(2)))),
        }
    }
}
