//! Instructions that only rearrange scalars, or choose among them.

use std::ops::Range;

use lumasim_isa::shader::Comparison;
use spirv::Op;

use super::Translator;
use super::instruction::{Id, Instruction};
use super::types::{Layout, Place};
use crate::error::{Result, malformed};
use crate::ir::Number;

impl Translator<'_> {
    pub(super) fn composite(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        let word = |index| instruction.word(index);
        Ok(Some(match instruction.op {
            Op::Undef => self.zeros(self.ty(word(0)?)?)?,
            Op::CopyLogical => self.concatenate(&[word(2)?])?,
            Op::CompositeConstruct => self.concatenate(instruction.rest(2))?,
            Op::CompositeExtract => {
                let range = self.part_range(word(2)?, instruction.rest(3))?;
                self.data(word(2)?)?.1[range].to_vec()
            }
            Op::CompositeInsert => {
                let range = self.part_range(word(3)?, instruction.rest(4))?;
                let mut numbers = self.concatenate(&[word(3)?])?;
                numbers.splice(range, self.concatenate(&[word(2)?])?);
                numbers
            }
            Op::VectorShuffle => {
                let both = self.concatenate(&[word(2)?, word(3)?])?;
                let undefined = Number::from_bits(self.result_scalar(instruction)?, 0);
                instruction
                    .rest(4)
                    .iter()
                    .map(|&index| *both.get(index as usize).unwrap_or(&undefined))
                    .collect()
            }
            Op::VectorExtractDynamic => {
                let (vector, index) = (self.numbers(word(2)?)?, self.number(word(3)?)?);
                let zero = vector[0].with_bits(0);
                vec![
                    (0..)
                        .zip(vector)
                        .fold(zero, |other, (at, component)| self.if_at(index, at, component, other)),
                ]
            }
            Op::VectorInsertDynamic => {
                let (new, index) = (self.number(word(3)?)?, self.number(word(4)?)?);
                (0..).zip(self.numbers(word(2)?)?).map(|(at, old)| self.if_at(index, at, new, old)).collect()
            }
            Op::Select => {
                let conditions = self.numbers(word(2)?)?.into_iter().cycle();
                let (a, b) = (self.data(word(3)?)?.1, self.data(word(4)?)?.1);
                let choices = a.iter().zip(b.iter()).zip(conditions);
                choices.map(|((&a, &b), condition)| self.builder.select(condition, a, b)).collect()
            }
            Op::Bitcast => {
                let numbers = self.numbers(word(2)?)?;
                self.reinterpret(instruction, &numbers)?
            }
            _ => return Ok(None),
        }))
    }

    /// The bits of `numbers` as an instruction's result type.
    pub(super) fn reinterpret(
        &mut self,
        instruction: Instruction<'_>,
        numbers: &[Number],
    ) -> Result<Vec<Number>> {
        let ty = self.result_scalar(instruction)?;
        if numbers.iter().all(|number| number.ty.bits == ty.bits) {
            return Ok(numbers.iter().map(|number| number.cast(ty.class)).collect());
        }
        let words = self.builder.pack(numbers);
        let count = self.result_count(instruction)? as u32;
        Ok((0..count).map(|index| self.builder.unpack(&words, index * ty.bytes(), ty)).collect())
    }

    pub(super) fn concatenate(&mut self, ids: &[Id]) -> Result<Vec<Number>> {
        let mut all = Vec::new();
        for &id in ids {
            let numbers = self.data(id)?.1;
            self.builder.spend(numbers.len())?;
            all.extend_from_slice(&numbers);
        }
        Ok(all)
    }

    /// Which of a composite's scalars make up the part that `indices` lead to.
    fn part_range(&mut self, composite: Id, indices: &[u32]) -> Result<Range<usize>> {
        let (ty, numbers) = self.data(composite)?;
        let part =
            indices.iter().try_fold(Place::new(ty, Layout::Scalars), |place, &index| place.part(index))?;
        let range = part.offset as usize..part.offset.saturating_add(part.ty.size(Layout::Scalars)) as usize;
        if range.end > numbers.len() {
            return Err(malformed("an index is out of range"));
        }
        Ok(range)
    }

    fn if_at(&mut self, index: Number, at: u32, then: Number, otherwise: Number) -> Number {
        let here = self.builder.compare(Comparison::Eq, Number::literal(at), index);
        self.builder.select(here, then, otherwise)
    }
}
