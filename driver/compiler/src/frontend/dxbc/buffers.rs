//! Raw and structured memory, in buffers and shared by the group, and atomics on any resource.

use lumasim_isa::shader::{AtomicOp, BinaryOp, Field, Op, ResourceOp, SlotKind, Space};

use super::declarations::Declared;
use super::tokens::Opcode::{self, *};
use super::tokens::Operand;
use super::{Statement, Translator};
use crate::error::Result;
use crate::ir::{BufferPlace, Builder, Class, Descriptor, Number, Scalar, Word};

/// Where an access goes.
enum Place {
    /// A buffer, an element and an offset.
    Buffer(Descriptor, [Word; 2]),
    /// A constant and a varying part of an address.
    Shared(u32, Word),
}

fn atomic_op(opcode: Opcode) -> Option<AtomicOp> {
    Some(match opcode {
        AtomicIadd | ImmAtomicIadd => AtomicOp::Add,
        AtomicAnd | ImmAtomicAnd => AtomicOp::And,
        AtomicOr | ImmAtomicOr => AtomicOp::Or,
        AtomicXor | ImmAtomicXor => AtomicOp::Xor,
        AtomicImin | ImmAtomicImin => AtomicOp::MinSigned,
        AtomicImax | ImmAtomicImax => AtomicOp::MaxSigned,
        AtomicUmin | ImmAtomicUmin => AtomicOp::MinUnsigned,
        AtomicUmax | ImmAtomicUmax => AtomicOp::MaxUnsigned,
        ImmAtomicExch => AtomicOp::Exchange,
        AtomicCmpStore | ImmAtomicCmpExch => AtomicOp::CompareExchange,
        _ => return None,
    })
}

impl Translator<'_> {
    pub(super) fn buffer(&mut self, statement: Statement<'_>) -> Result<bool> {
        match statement.opcode {
            LdRaw | LdStructured => self.load(statement)?,
            StoreRaw | StoreStructured => self.store(statement)?,
            ImmAtomicAlloc | ImmAtomicConsume => {
                let buffer = self.descriptor(statement.operand(1)?)?;
                let count = self.builder.step_counter(buffer, statement.opcode == ImmAtomicAlloc);
                self.write(statement.operand(0)?, [count.low(); 4])?;
            }
            Bufinfo => {
                let buffer = self.descriptor(statement.operand(1)?)?;
                let size = match self.builder.kind(buffer) {
                    SlotKind::Texels(_) => self.builder.request(buffer, ResourceOp::Size, &[Word::ZERO]),
                    _ => self.builder.request(buffer, ResourceOp::Length, &[]),
                };
                self.write(statement.operand(0)?, [size[0]; 4])?;
            }
            // The other flags order memory, which is always in order.
            Sync if statement.instruction.control(11, 1) == 1 => _ = self.builder.emit(Op::Barrier, &[]),
            Sync => {}
            opcode => match atomic_op(opcode) {
                Some(op) => self.atomic(statement, op)?,
                None => return Ok(false),
            },
        }
        Ok(true)
    }

    /// The place of an element and an offset. Raw memory takes only the first, as a byte address.
    fn place(&mut self, memory: &Operand, [element, offset]: [Word; 2]) -> Result<Place> {
        Ok(match self.declared(memory.file, memory.number()?)? {
            Declared::Shared { start, stride: None } => Place::Shared(start, element),
            Declared::Shared { start, stride: Some(stride) } => {
                let structure = self.builder.integer(BinaryOp::Mul, element, Word::Constant(stride));
                match offset {
                    Word::Constant(offset) => Place::Shared(start.wrapping_add(offset), structure),
                    _ => Place::Shared(start, self.builder.integer(BinaryOp::Add, structure, offset)),
                }
            }
            _ => {
                let buffer = self.descriptor(memory)?;
                let is_raw = self.builder.kind(buffer) == Builder::RAW_BUFFER;
                Place::Buffer(buffer, [element, if is_raw { Word::ZERO } else { offset }])
            }
        })
    }

    /// The address in the operands after the first, and the index of the operand that follows it.
    fn address(&mut self, statement: Statement<'_>) -> Result<([Word; 2], usize)> {
        let element = self.scalar(statement, 1)?;
        match statement.opcode {
            LdRaw | StoreRaw => Ok(([element, Word::ZERO], 2)),
            _ => Ok(([element, self.scalar(statement, 2)?], 3)),
        }
    }

    fn load(&mut self, statement: Statement<'_>) -> Result<()> {
        let (address, next) = self.address(statement)?;
        let memory = statement.operand(next)?;
        let words: Vec<_> = match self.place(memory, address)? {
            Place::Buffer(buffer, [element, offset]) => {
                let place = BufferPlace { buffer, element: Some(element), offset };
                self.builder.load_run(place, Scalar::U32, 4).into_iter().map(Number::low).collect()
            }
            Place::Shared(start, at) => {
                let read =
                    |word: u32| Op::Read { space: Space::Shared, offset: start.wrapping_add(4 * word) };
                (0..4).map(|word| self.builder.word(read(word), &[at])).collect()
            }
        };
        self.deliver(statement, memory, &words)
    }

    fn store(&mut self, statement: Statement<'_>) -> Result<()> {
        let (address, next) = self.address(statement)?;
        let (memory, numbers) = (statement.operand(0)?, self.source(statement, next, Class::Unsigned)?);
        match self.place(memory, address)? {
            Place::Buffer(buffer, at) => {
                let numbers =
                    [0, 1, 2, 3].map(|word| (memory.mask >> word & 1 == 1).then_some(numbers[word]));
                self.builder.store_run(buffer, at, Scalar::U32, &numbers);
            }
            Place::Shared(start, at) => {
                for word in memory.written() {
                    let write =
                        Op::Write { space: Space::Shared, offset: start.wrapping_add(4 * word as u32) };
                    self.builder.emit(write, &[at, numbers[word].low()]);
                }
            }
        }
        Ok(())
    }

    /// The operands are: a destination if it returns the old value, the memory, the address, the expected
    /// value if it compares, and the value.
    fn atomic(&mut self, statement: Statement<'_>, op: AtomicOp) -> Result<()> {
        let first = usize::from(statement.opcode as u32 > AtomicUmin as u32);
        let (memory, [x, y, z, _]) =
            (statement.operand(first)?, self.words(statement, first + 1, Class::Signed)?);
        let mut values = [self.scalar(statement, first + 2)?, Word::ZERO];
        if op == AtomicOp::CompareExchange {
            values = [self.scalar(statement, first + 3)?, values[0]];
        }
        let then_values = |place: &[Word]| [place, &values].concat();
        let old = match self.place(memory, [x, y])? {
            Place::Shared(offset, at) => {
                self.builder.emit(Op::SharedAtomic { op, wide: false, offset }, &then_values(&[at]))
            }
            Place::Buffer(texture, _) if matches!(self.builder.kind(texture), SlotKind::Texels(_)) => {
                let texel = self.builder.texel(texture, [x, y, z], [Word::ZERO; 3], Word::ZERO)?;
                self.builder.request(
                    texture,
                    ResourceOp::TexelAtomic { op, wide: false },
                    &then_values(&texel),
                )
            }
            Place::Buffer(buffer, at) => self.builder.request(
                buffer,
                ResourceOp::Atomic(op, Field { offset: 0, bytes: 4 }),
                &then_values(&at),
            ),
        };
        statement.operands[..first].iter().try_for_each(|destination| self.write(destination, [old[0]; 4]))
    }
}
