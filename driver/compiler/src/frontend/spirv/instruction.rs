//! Splits a module into instructions. Operands stay words until something needs them, so that no debug
//! information or unknown enumerant can make a shader fail.

use spirv::Op;

use crate::error::{CompileError, Result, malformed, unsupported};

const HEADER_WORDS: usize = 5;

pub(super) type Id = u32;

/// The words after the header.
pub(super) fn words(bytes: &[u8]) -> Result<Vec<u32>> {
    match bytes.as_chunks() {
        (words, []) if words.len() >= HEADER_WORDS => {
            Ok(words[HEADER_WORDS..].iter().map(|&word| u32::from_le_bytes(word)).collect())
        }
        _ => Err(malformed("the module is cut short")),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Instruction<'a> {
    pub op: Op,
    /// The words after the opcode. With a result, its type is word 0 and its id word 1.
    pub words: &'a [u32],
}

impl<'a> Instruction<'a> {
    /// Takes the first instruction off `words`, which is not empty.
    pub fn take(words: &mut &'a [u32]) -> Result<Self> {
        let (length, opcode) = (words[0] as usize >> 16, words[0] & 0xffff);
        let own = words.split_off(..length).and_then(|own| own.get(1..));
        let words = own.ok_or(malformed("an instruction is empty or cut short"))?;
        Ok(Self { op: Op::from_u32(opcode).ok_or_else(|| unsupported(format!("opcode {opcode}")))?, words })
    }

    pub fn word(self, index: usize) -> Result<u32> {
        self.words.get(index).copied().ok_or(malformed("an operand is missing"))
    }

    pub fn result(self) -> Result<Id> {
        self.word(1)
    }

    /// The words from `index` on.
    pub fn rest(self, index: usize) -> &'a [u32] {
        self.words.get(index..).unwrap_or_default()
    }

    /// The string that starts at word `index`.
    pub fn string(self, index: usize) -> String {
        let bytes = self.rest(index).iter().flat_map(|word| word.to_le_bytes());
        String::from_utf8_lossy(&bytes.take_while(|&byte| byte != 0).collect::<Vec<_>>()).into_owned()
    }

    pub fn name(self) -> String {
        format!("Op{:?}", self.op)
    }

    pub fn unsupported(self) -> CompileError {
        unsupported(self.name())
    }

    /// Names this instruction in an error that names none yet.
    pub fn locate(self, error: CompileError) -> CompileError {
        error.at(|| self.name())
    }
}
