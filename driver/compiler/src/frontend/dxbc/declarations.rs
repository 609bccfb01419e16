//! Declarations of registers, resources and shared memory.

use lumasim_isa::shader::{Dimension, RegisterClass, Slot, SlotKind};

use super::Translator;
use super::tokens::Opcode::*;
use super::tokens::{File, Instruction, Words};
use crate::error::{Result, malformed};
use crate::ir::{Builder, Local, Word};

/// The class of custom data that is the immediate constant buffer. The others are for debuggers.
const IMMEDIATE_CONSTANTS: u32 = 3;
const MAX_TEMPS: u32 = 4096;

/// In the order of their numbers, from 1.
const DIMENSIONS: [Dimension; 10] = [
    Dimension::Buffer,
    Dimension::Texture1D,
    Dimension::Texture2D,
    Dimension::Texture2DMs,
    Dimension::Texture3D,
    Dimension::TextureCube,
    Dimension::Texture1DArray,
    Dimension::Texture2DArray,
    Dimension::Texture2DMsArray,
    Dimension::TextureCubeArray,
];

/// What a register stands for.
#[derive(Clone, Copy)]
pub(super) enum Declared {
    /// So many vectors of four words.
    Vectors(Local, u32),
    /// A slot, and the number of its first register.
    Resource { slot: u16, first: u32 },
    /// Shared memory. Raw memory has no stride.
    Shared { start: u32, stride: Option<u32> },
}

impl Translator<'_> {
    /// Whether the instruction is a declaration.
    pub(super) fn declare(&mut self, instruction: Instruction<'_>) -> Result<bool> {
        let mut words = instruction.words;
        let (file, number, declared) = match instruction.opcode {
            DclThreadGroup => {
                self.builder.interface.group_size = [words.next()?, words.next()?, words.next()?];
                return Ok(true);
            }
            DclTemps => (File::Temp, 0, self.vectors(words.next()?)?),
            DclIndexableTemp => (File::IndexableTemp, words.next()?, self.vectors(words.next()?)?),
            CustomData if instruction.control(11, 21) == IMMEDIATE_CONSTANTS => {
                let local = self.builder.initialised_local(words.0.iter().copied().map(Word::Constant))?;
                (File::ImmediateConstants, 0, Declared::Vectors(local, words.0.len() as u32 / 4))
            }
            DclTgsmRaw | DclTgsmStructured => {
                let number = words.operand()?.number()?;
                let stride = (instruction.opcode == DclTgsmStructured).then(|| words.next()).transpose()?;
                let start = self.builder.shared(words.next()?.saturating_mul(stride.unwrap_or(1)));
                (File::Shared, number, Declared::Shared { start, stride })
            }
            DclResource
            | DclResourceRaw
            | DclResourceStructured
            | DclUavTyped
            | DclUavRaw
            | DclUavStructured
            | DclConstantBuffer
            | DclSampler => self.resource(instruction, words)?,
            DclGlobalFlags | DclInput | CustomData | Nop | DebugBreak => return Ok(true),
            _ => return Ok(false),
        };
        self.declared.insert((file as u32, number), declared);
        Ok(true)
    }

    fn vectors(&mut self, count: u32) -> Result<Declared> {
        if count > MAX_TEMPS {
            return Err(malformed("over 4096 temporary registers"));
        }
        Ok(Declared::Vectors(self.builder.local(4 * count), count))
    }

    fn resource(
        &mut self,
        instruction: Instruction<'_>,
        mut words: Words<'_>,
    ) -> Result<(File, u32, Declared)> {
        let operand = words.operand()?;
        let kind = match instruction.opcode {
            DclSampler => SlotKind::Sampler,
            DclConstantBuffer => {
                let vectors = if self.has_ranges { words.next()? } else { operand.index(1)?.constant };
                SlotKind::Constants { bytes: vectors.saturating_mul(16) }
            }
            DclResourceRaw | DclUavRaw => Builder::RAW_BUFFER,
            DclResourceStructured | DclUavStructured => {
                SlotKind::Buffer { stride: words.next()?, maybe_raw: false }
            }
            _ => {
                let _return_type = words.next()?;
                let dimension = DIMENSIONS.get((instruction.control(11, 5) as usize).wrapping_sub(1));
                SlotKind::Texels(*dimension.ok_or(malformed("an unknown dimension"))?)
            }
        };
        let (file, class) = match instruction.opcode {
            DclSampler => (File::Sampler, RegisterClass::Sampler),
            DclConstantBuffer => (File::ConstantBuffer, RegisterClass::ConstantBuffer),
            DclUavTyped | DclUavRaw | DclUavStructured => (File::Uav, RegisterClass::UnorderedAccess),
            _ => (File::Resource, RegisterClass::ShaderResource),
        };
        let (register, count, space) = if self.has_ranges {
            let (first, last) = (operand.index(1)?.constant, operand.index(2)?.constant);
            (first, last.checked_add(1).map(|end| end.saturating_sub(first)), words.next()?)
        } else {
            (operand.number()?, Some(1), 0)
        };
        let slot = Slot { class, register, space, count, kind, written: false, counter: false };
        if slot.is_heap() {
            return Err(malformed("a register lies in a reserved space"));
        }
        Ok((
            file,
            operand.number()?,
            Declared::Resource { slot: self.builder.new_slot(slot)?, first: register },
        ))
    }
}
