//! LLVM's bitstream: nested blocks of records, which are lists of numbers, some packed by abbreviations.

use std::collections::HashMap;
use std::rc::Rc;

use crate::error::{CompileError, Result, malformed};

const MAGIC: &[u8] = b"BC\xc0\xde";
const BLOCK_INFO: u64 = 0;
const MAX_DEPTH: usize = 8;
/// An abbreviation can make any number of operands out of a few bits, so they are counted.
const MAX_OPERANDS: usize = 1 << 23;

pub(super) struct Record {
    pub code: u64,
    pub operands: Vec<u64>,
}

impl Record {
    pub fn get(&self, index: usize) -> Result<u64> {
        self.operands.get(index).copied().ok_or(malformed("a record is too short"))
    }

    pub fn rest(&self, index: usize) -> &[u64] {
        self.operands.get(index..).unwrap_or_default()
    }

    /// The operands from `index` on, as characters.
    pub fn text(&self, index: usize) -> String {
        self.rest(index).iter().map(|&byte| char::from(byte as u8)).collect()
    }
}

pub(super) enum Entry {
    Record(Record),
    Block(Block),
}

pub(super) struct Block {
    pub id: u64,
    pub entries: Vec<Entry>,
}

impl Block {
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.entries
            .iter()
            .filter_map(|entry| if let Entry::Record(record) = entry { Some(record) } else { None })
    }
}

/// How an abbreviation stores one operand.
#[derive(Clone, Copy)]
enum Encoding {
    Literal(u64),
    Fixed(u32),
    Variable(u32),
    /// A length, then so many of the next encoding.
    Array,
    Character,
    Blob,
}

type Abbreviation = Rc<[Encoding]>;

/// The first block of a stream.
pub(super) fn read(bytes: &[u8]) -> Result<Block> {
    let bytes = bytes.strip_prefix(MAGIC).ok_or(malformed("the program is not LLVM bitcode"))?;
    let budget = MAX_OPERANDS.min(4096 + 16 * bytes.len());
    let mut reader = Reader { bytes, position: 0, budget, shared: HashMap::new() };
    if reader.fixed(2)? != 1 {
        return Err(malformed("the bitcode does not start with a block"));
    }
    reader.block(0)
}

struct Reader<'a> {
    bytes: &'a [u8],
    /// In bits.
    position: usize,
    budget: usize,
    /// The abbreviations that every block of an id starts with.
    shared: HashMap<u64, Vec<Abbreviation>>,
}

impl Reader<'_> {
    /// `width` is at most 32.
    fn fixed(&mut self, width: u32) -> Result<u64> {
        let (start, end) = (self.position, self.position + width as usize);
        let bytes =
            self.bytes.get(start / 8..end.div_ceil(8)).ok_or(malformed("the bitcode is cut short"))?;
        self.position = end;
        let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Ok(bits >> (start % 8) & ((1 << width) - 1))
    }

    /// A number in pieces of `width` bits, from 2 to 32, whose top bits say that another follows.
    fn variable(&mut self, width: u32) -> Result<u64> {
        let (more, mut value) = (1 << (width - 1), 0);
        for shift in (0..64).step_by(width as usize - 1) {
            let piece = self.fixed(width)?;
            value |= (piece & !more) << shift;
            if piece & more == 0 {
                return Ok(value);
            }
        }
        Err(malformed("a number has over 64 bits"))
    }

    fn align(&mut self) {
        self.position = self.position.next_multiple_of(32);
    }

    fn spend(&mut self, operands: u64) -> Result<()> {
        let left = usize::try_from(operands).ok().and_then(|operands| self.budget.checked_sub(operands));
        self.budget = left.ok_or(CompileError::TooLarge("its bitcode's records"))?;
        Ok(())
    }

    /// Reads a length and pays for it.
    fn length(&mut self, width: u32) -> Result<u64> {
        let length = self.variable(width)?;
        self.spend(length).map(|()| length)
    }

    fn block(&mut self, depth: usize) -> Result<Block> {
        let (id, width) = (self.variable(8)?, self.variable(4)?);
        if depth == MAX_DEPTH || !(2..=32).contains(&width) {
            return Err(malformed("a block lies too deep, or has codes of an impossible width"));
        }
        self.align();
        let _words = self.fixed(32)?;
        let mut abbreviations = self.shared.get(&id).cloned().unwrap_or_default();
        self.spend(abbreviations.len() as u64)?;
        let (mut entries, mut described) = (Vec::new(), None);
        loop {
            self.spend(4)?;
            let record = match self.fixed(width as u32)? {
                0 => {
                    self.align();
                    return Ok(Block { id, entries });
                }
                1 => {
                    entries.push(Entry::Block(self.block(depth + 1)?));
                    continue;
                }
                2 => {
                    let abbreviation = self.abbreviation()?;
                    described
                        .map_or(&mut abbreviations, |id| self.shared.entry(id).or_default())
                        .push(abbreviation);
                    continue;
                }
                3 => {
                    let (code, length) = (self.variable(6)?, self.length(6)?);
                    Record { code, operands: (0..length).map(|_| self.variable(6)).collect::<Result<_>>()? }
                }
                number => {
                    let known = abbreviations.get(number as usize - 4);
                    self.abbreviated(known.ok_or(malformed("an abbreviation is not defined"))?)?
                }
            };
            if (id, record.code) == (BLOCK_INFO, 1) {
                described = Some(record.get(0)?);
            }
            entries.push(Entry::Record(record));
        }
    }

    fn abbreviation(&mut self) -> Result<Abbreviation> {
        (0..self.length(5)?).map(|_| self.encoding()).collect()
    }

    fn encoding(&mut self) -> Result<Encoding> {
        if self.fixed(1)? == 1 {
            return self.variable(8).map(Encoding::Literal);
        }
        Ok(match self.fixed(3)? {
            kind @ (1 | 2) => match (kind, self.variable(5)?) {
                (_, 0) => Encoding::Literal(0),
                (1, width @ ..=32) => Encoding::Fixed(width as u32),
                (2, width @ 2..=32) => Encoding::Variable(width as u32),
                _ => return Err(malformed("an abbreviation has an impossible width")),
            },
            3 => Encoding::Array,
            4 => Encoding::Character,
            5 => Encoding::Blob,
            _ => return Err(malformed("an abbreviation has an unknown encoding")),
        })
    }

    fn abbreviated(&mut self, abbreviation: &[Encoding]) -> Result<Record> {
        self.spend(abbreviation.len() as u64)?;
        let mut encodings = abbreviation.iter().copied();
        let code = self.scalar(encodings.next())?;
        let mut operands = Vec::new();
        while let Some(encoding) = encodings.next() {
            match encoding {
                Encoding::Array => {
                    let element = encodings.next();
                    for _ in 0..self.length(6)? {
                        operands.push(self.scalar(element)?);
                    }
                }
                Encoding::Blob => {
                    let length = self.length(6)?;
                    self.align();
                    for _ in 0..length {
                        operands.push(self.fixed(8)?);
                    }
                    self.align();
                }
                scalar => operands.push(self.scalar(Some(scalar))?),
            }
        }
        Ok(Record { code, operands })
    }

    fn scalar(&mut self, encoding: Option<Encoding>) -> Result<u64> {
        const CHARACTERS: &[u8; 64] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._";
        match encoding {
            Some(Encoding::Literal(value)) => Ok(value),
            Some(Encoding::Fixed(width)) => self.fixed(width),
            Some(Encoding::Variable(width)) => self.variable(width),
            Some(Encoding::Character) => Ok(CHARACTERS[self.fixed(6)? as usize].into()),
            _ => Err(malformed("an abbreviation lacks a number where it needs one")),
        }
    }
}
