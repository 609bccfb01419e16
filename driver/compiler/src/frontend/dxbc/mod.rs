//! The DXBC front end, for shader models 4 and 5: registers of four untyped words, and structured flow.

mod arithmetic;
mod buffers;
mod control_flow;
mod declarations;
mod doubles;
mod registers;
mod textures;
mod tokens;

use std::collections::HashMap;

use crate::error::{CompileError, Result, malformed, unsupported};
use crate::frontend::COMPUTE_STAGE;
use crate::ir::{Builder, Exit, Number, Shader};
use declarations::Declared;
use tokens::{File, Instruction, Opcode, Operand, Words};

/// Translates a container's `SHEX` or `SHDR` part.
pub(super) fn translate(part: &[u8]) -> Result<Shader> {
    let words: Vec<_> = part.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let &[version, length] = words.first_chunk().ok_or(malformed("the program's header is cut short"))?;
    let (major, minor) = (version >> 4 & 15, version & 15);
    if version >> 16 != COMPUTE_STAGE {
        return Err(CompileError::NoEntryPoint);
    } else if !matches!((major, minor), (4 | 5, 0 | 1)) {
        return Err(unsupported(format!("DXBC of shader model {major}.{minor}")));
    }
    let body = words.get(2..length as usize).ok_or(malformed("the program is cut short"))?;
    let instructions = Words(body).instructions()?;
    let mut translator = Translator {
        builder: Builder::new(),
        has_ranges: (major, minor) == (5, 1),
        declared: HashMap::new(),
        routines: HashMap::new(),
        depth: 0,
    };
    let main = translator.split_routines(&instructions)?;
    translator.inline(main)?;
    translator.builder.end(Exit::End);
    translator.builder.finish()
}

struct Translator<'a> {
    builder: Builder,
    /// Whether a resource's operand has a range's id and then a register, as from shader model 5.1 on.
    has_ranges: bool,
    /// By file and first index.
    declared: HashMap<(u32, u32), Declared>,
    /// The instructions after each label.
    routines: HashMap<u32, &'a [Instruction<'a>]>,
    /// How many calls are being inlined.
    depth: usize,
}

/// An instruction with its operands, but for any status.
#[derive(Clone, Copy)]
struct Statement<'a> {
    instruction: Instruction<'a>,
    opcode: Opcode,
    operands: &'a [Operand],
}

impl<'a> Statement<'a> {
    fn operand(self, index: usize) -> Result<&'a Operand> {
        self.operands.get(index).ok_or(malformed("an operand is missing"))
    }
}

impl Translator<'_> {
    /// Translates an instruction that does not change the flow.
    fn execute(&mut self, instruction: Instruction<'_>) -> Result<()> {
        type Family<'a> = fn(&mut Translator<'a>, Statement<'_>) -> Result<bool>;
        if self.declare(instruction)? {
            return Ok(());
        }
        let mut operands = instruction.operands()?;
        let status = (instruction.has_status && operands.len() > 1).then(|| operands.remove(1));
        let statement = Statement { instruction, opcode: instruction.opcode, operands: &operands };
        let families: [Family<'_>; 4] = [Self::arithmetic, Self::doubles, Self::buffer, Self::texture];
        for family in families {
            if family(self, statement)? {
                // Every byte of a resource is mapped.
                return status
                    .map_or(Ok(()), |status| self.write(&status, [Number::literal(u32::MAX).low(); 4]));
            }
        }
        Err(unsupported(format!("DXBC's {}", instruction.name())))
    }

    fn declared(&self, file: File, number: u32) -> Result<Declared> {
        self.declared.get(&(file as u32, number)).copied().ok_or(malformed("a register is not declared"))
    }
}
