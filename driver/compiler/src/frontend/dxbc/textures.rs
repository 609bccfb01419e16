//! Typed buffers and textures: loads, stores, sampling and size queries.

use lumasim_isa::shader::{Dimension, ResourceOp};

use super::arithmetic::reciprocal;
use super::tokens::Opcode::*;
use super::{Statement, Translator};
use crate::error::Result;
use crate::ir::Class::{Float, Signed};
use crate::ir::{Level, Number, Sampling, Scalar, Word};

impl Translator<'_> {
    pub(super) fn texture(&mut self, statement: Statement<'_>) -> Result<bool> {
        // The operand that names the resource.
        let index = match statement.opcode {
            StoreUavTyped => return self.store_texel(statement).map(|()| true),
            SampleInfo | SamplePos => 1,
            Ld | LdMs | LdUavTyped | Resinfo | SampleL | SampleD | SampleCLz | Gather4 | Gather4C => 2,
            Gather4Po | Gather4PoC => 3,
            _ => return Ok(false),
        };
        let resource = statement.operand(index)?;
        let texture = self.descriptor(resource)?;
        let offset =
            statement.instruction.offset.map(|bits| self.builder.texel_offset(Word::Constant(bits), 4));
        let words = match statement.opcode {
            Ld | LdMs | LdUavTyped => {
                let [x, y, z, w] = self.words(statement, 1, Signed)?;
                let level = match statement.opcode {
                    Ld => w,
                    LdMs => self.scalar(statement, 3)?,
                    _ => Word::ZERO,
                };
                let place = self.builder.texel(texture, [x, y, z], offset, level)?;
                self.builder.request(texture, ResourceOp::LoadTexel, &place)
            }
            Resinfo => {
                let (level, dimension) = (self.scalar(statement, 1)?, self.builder.dimension(texture)?);
                let size = self.builder.request(texture, ResourceOp::Size, &[level]);
                self.size_as_asked(statement, dimension, &size[..4])
            }
            SampleInfo => {
                let samples = Number::uint(self.builder.request(texture, ResourceOp::Size, &[Word::ZERO])[4]);
                let ty = if statement.instruction.control(11, 2) == 1 { Scalar::U32 } else { Scalar::F32 };
                vec![self.builder.convert(samples, ty).low()]
            }
            SamplePos => {
                let sample = self.scalar(statement, 2)?;
                self.builder.sample_position(texture, sample)?.to_vec()
            }
            _ => {
                let sampler = self.descriptor(statement.operand(index + 1)?)?;
                let position = self.words(statement, 1, Float)?;
                self.sample(
                    statement,
                    index + 1,
                    Sampling { offset, ..Sampling::new(texture, sampler, position) },
                )?
            }
        };
        self.deliver(statement, resource, &words).map(|()| true)
    }

    fn store_texel(&mut self, statement: Statement<'_>) -> Result<()> {
        let (texture, [x, y, z, _]) =
            (self.descriptor(statement.operand(0)?)?, self.words(statement, 1, Signed)?);
        let place = self.builder.texel(texture, [x, y, z], [Word::ZERO; 3], Word::ZERO)?;
        let texel = self.words(statement, 2, Float)?;
        self.builder.request(texture, ResourceOp::StoreTexel, &[place, texel].concat());
        Ok(())
    }

    /// `resinfo` gives floats, floats with the reciprocal of each side, or integers.
    fn size_as_asked(&mut self, statement: Statement<'_>, dimension: Dimension, size: &[Word]) -> Vec<Word> {
        let sides = if dimension == Dimension::Texture3D { 3 } else { dimension.axes().min(2) };
        let convert = |(index, &word): (usize, &Word)| {
            let float = self.builder.convert(Number::uint(word), Scalar::F32);
            match statement.instruction.control(11, 2) {
                2 => word,
                1 if index < sides => reciprocal(&mut self.builder, float).low(),
                _ => float.low(),
            }
        };
        size.iter().enumerate().map(convert).collect()
    }

    /// Completes `sampling` from the operands around the sampler's, whose index is `sampler`.
    fn sample(
        &mut self,
        statement: Statement<'_>,
        sampler: usize,
        mut sampling: Sampling,
    ) -> Result<Vec<Word>> {
        let mut floats = |index| self.words(statement, sampler + index, Float);
        match statement.opcode {
            SampleL => sampling.level = Level::Given(floats(1)?[0]),
            SampleD => {
                sampling.level = Level::Gradients([floats(1)?, floats(2)?].map(|[x, y, z, _]| [x, y, z]));
                sampling.least_level =
                    statement.instruction.has_status.then(|| floats(3)).transpose()?.map(|clamp| clamp[0]);
            }
            SampleCLz | Gather4C | Gather4PoC => sampling.reference = Some(floats(1)?[0]),
            _ => {}
        }
        if matches!(statement.opcode, Gather4 | Gather4C | Gather4Po | Gather4PoC) {
            sampling.level = Level::Gather(statement.operand(sampler)?.swizzle[0] as u8);
        }
        if matches!(statement.opcode, Gather4Po | Gather4PoC) {
            let [x, y, ..] = self.words(statement, 2, Signed)?;
            sampling.offset = [x, y, Word::ZERO].map(|word| self.builder.texel_offset(word, 6));
        }
        let words = self.builder.sample(sampling)?;
        Ok(if statement.opcode == SampleCLz { vec![words[0]; 4] } else { words })
    }
}
