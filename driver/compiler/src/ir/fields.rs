//! Moves numbers to and from buffers, as few fields as will hold them.

use lumasim_isa::shader::{BinaryOp, BufferAccess, Field, Op, ResourceOp};

use super::choice::Choice;
use super::{Builder, Class, Number, Scalar, Word};

/// One descriptor of a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Descriptor {
    pub slot: u16,
    pub index: Word,
    /// If it came from a variable that may hold other slots of the same kind.
    pub choice: Option<Choice>,
}

impl Descriptor {
    pub fn new(slot: u16, index: Word) -> Self {
        Self { slot, index, choice: None }
    }
}

/// Where in a buffer some numbers' byte offsets count from.
#[derive(Clone, Copy)]
pub(crate) struct BufferPlace {
    pub buffer: Descriptor,
    /// `None` in a constant buffer.
    pub element: Option<Word>,
    pub offset: Word,
}

/// A field, and the indices of the numbers in it.
type Run = (Field, Vec<usize>);

/// Groups numbers that lie side by side. Only 16-bit ones may start in the middle of a field's word.
fn runs(layout: &[(u32, Scalar)]) -> Vec<Run> {
    let mut order: Vec<_> = (0..layout.len()).collect();
    order.sort_by_key(|&index| layout[index].0);
    let mut runs: Vec<Run> = Vec::new();
    for index in order {
        let (offset, bytes) = (layout[index].0, layout[index].1.bytes() as u8);
        match runs.last_mut() {
            Some((field, members))
                if field.offset.checked_add(field.bytes.into()) == Some(offset)
                    && u32::from(field.bytes + bytes) <= BufferAccess::MAX_BYTES
                    && (bytes == 2 || field.bytes.is_multiple_of(4)) =>
            {
                field.bytes += bytes;
                members.push(index);
            }
            _ => runs.push((Field { offset, bytes }, vec![index])),
        }
    }
    runs
}

/// Moves a constant offset into the instruction, where the passes can join it with its neighbours.
fn split_offset(offset: Word) -> (u32, Word) {
    match offset {
        Word::Constant(bytes @ ..0x8000_0000) => (bytes, Word::ZERO),
        _ => (0, offset),
    }
}

impl Builder {
    pub fn request(&mut self, descriptor: Descriptor, op: ResourceOp, operands: &[Word]) -> Vec<Word> {
        let operands = [&[descriptor.index], operands].concat();
        let results = Op::Resource { slot: descriptor.slot, op }.shape().0;
        self.with_slot(descriptor, results, |builder, slot| {
            builder.emit(Op::Resource { slot, op }, &operands)
        })
    }

    /// Loads a number for each byte offset and type.
    pub fn load(&mut self, place: BufferPlace, layout: &[(u32, Scalar)]) -> Vec<Number> {
        let mut numbers = vec![Number::literal(0); layout.len()];
        for (field, members) in runs(layout) {
            let words = match place.element {
                Some(element) => {
                    self.request(place.buffer, ResourceOp::Load(field), &[element, place.offset])
                }
                None => self.request(place.buffer, ResourceOp::LoadConstants(field), &[place.offset]),
            };
            for index in members {
                let (offset, ty) = layout[index];
                numbers[index] = self.unpack(&words, offset - field.offset, ty);
            }
        }
        numbers
    }

    /// Stores numbers, which have the types in `layout`, at its byte offsets.
    pub fn store(&mut self, buffer: Descriptor, at: [Word; 2], layout: &[(u32, Scalar)], numbers: &[Number]) {
        for (field, members) in runs(layout) {
            let members: Vec<_> = members.into_iter().map(|index| numbers[index]).collect();
            let operands = [at.to_vec(), self.pack(&members)].concat();
            self.request(buffer, ResourceOp::Store(field), &operands);
        }
    }

    /// Loads `count` consecutive numbers of one type.
    pub fn load_run(&mut self, place: BufferPlace, ty: Scalar, count: usize) -> Vec<Number> {
        let (start, offset) = split_offset(place.offset);
        let layout: Vec<_> = (0..count as u32).map(|index| (start + index * ty.bytes(), ty)).collect();
        self.load(BufferPlace { offset, ..place }, &layout)
    }

    /// Stores consecutive numbers of one type, and leaves the places of the missing ones as they are.
    pub fn store_run(
        &mut self,
        buffer: Descriptor,
        [element, offset]: [Word; 2],
        ty: Scalar,
        numbers: &[Option<Number>],
    ) {
        let (start, offset) = split_offset(offset);
        let place =
            |(index, number): (u32, &Option<Number>)| Some(((start + index * ty.bytes(), ty), (*number)?));
        let (layout, numbers): (Vec<_>, Vec<_>) = (0..).zip(numbers).filter_map(place).unzip();
        self.store(buffer, [element, offset], &layout, &numbers);
    }

    /// `IncrementCounter`, which gives the old count, or `DecrementCounter`, which gives the new one.
    pub fn step_counter(&mut self, buffer: Descriptor, up: bool) -> Number {
        let step = Word::Constant(if up { 1 } else { u32::MAX });
        let old = self.request(buffer, ResourceOp::Count, &[step])[0];
        Number::uint(if up { old } else { self.integer(BinaryOp::Add, old, step) })
    }

    /// The words that hold `numbers` end to end.
    pub fn pack(&mut self, numbers: &[Number]) -> Vec<Word> {
        let (mut words, mut filled) = (Vec::<Word>::new(), 0);
        for number in numbers {
            match words.last_mut() {
                Some(last) if filled > 0 && number.ty.bits < 32 => {
                    let high = self.integer(BinaryOp::Shl, number.low(), Word::Constant(filled));
                    *last = self.integer(BinaryOp::Or, *last, high);
                }
                _ => words.extend(number.words()),
            }
            filled = (filled + number.ty.bits) % 32;
        }
        words
    }

    /// The number at byte `offset` of `words`; zero past their end.
    pub fn unpack(&mut self, words: &[Word], offset: u32, ty: Scalar) -> Number {
        let number = Number::new(ty, words.get(offset as usize / 4..).unwrap_or_default());
        if ty.bits >= 32 {
            return number;
        }
        let below = offset % 4 * 8;
        let shifted = [self.integer(BinaryOp::Shr, number.low(), Word::Constant(below))];
        if below + ty.bits == 32 {
            return Number::new(ty, &shifted);
        }
        self.narrow(Scalar { class: Class::Unsigned, ..ty }, &shifted).cast(ty.class)
    }
}
