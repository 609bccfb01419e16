//! The instructions on doubles. A register holds two: in `xy` and in `zw`.

use lumasim_isa::shader::BinaryOp;

use super::arithmetic::{compare, reciprocal};
use super::tokens::Opcode::*;
use super::{Statement, Translator};
use crate::error::Result;
use crate::ir::{Builder, Number, Scalar, Word};

const F64: Scalar = Scalar::F64;

impl Translator<'_> {
    pub(super) fn doubles(&mut self, s: Statement<'_>) -> Result<bool> {
        match s.opcode {
            Dmov => self.map_pair(s, [F64], |_, [x]| x),
            Dmovc => self.map_pair(s, [Scalar::U32, F64, F64], |b, [test, x, y]| b.select(test, x, y)),
            Dadd => self.map_pair(s, [F64; 2], |b, [x, y]| b.binary(BinaryOp::Add, x, y)),
            Dmul => self.map_pair(s, [F64; 2], |b, [x, y]| b.binary(BinaryOp::Mul, x, y)),
            Ddiv => self.map_pair(s, [F64; 2], |b, [x, y]| b.binary(BinaryOp::Div, x, y)),
            Dmin => self.map_pair(s, [F64; 2], |b, [x, y]| b.binary(BinaryOp::Min, x, y)),
            Dmax => self.map_pair(s, [F64; 2], |b, [x, y]| b.binary(BinaryOp::Max, x, y)),
            Dfma => self.map_pair(s, [F64; 3], |b, [x, y, z]| b.multiply_add(x, y, z)),
            Drcp => self.map_pair(s, [F64], |b, [x]| reciprocal(b, x)),
            Deq | Dne | Dlt | Dge => self.map_pair(s, [F64; 2], |b, [x, y]| compare(b, s.opcode, x, y)),
            Dtof => self.map_pair(s, [F64], |b, [x]| b.convert(x, Scalar::F32)),
            Dtoi => self.map_pair(s, [F64], |b, [x]| b.convert(x, Scalar::I32)),
            Dtou => self.map_pair(s, [F64], |b, [x]| b.convert(x, Scalar::U32)),
            Ftod => self.map_pair(s, [Scalar::F32], |b, [x]| b.convert(x, F64)),
            Itod => self.map_pair(s, [Scalar::I32], |b, [x]| b.convert(x, F64)),
            Utod => self.map_pair(s, [Scalar::U32], |b, [x]| b.convert(x, F64)),
            _ => Ok(false),
        }
    }

    /// Applies `function` to the first number of each source, and to the second. Doubles go to `xy` and
    /// `zw`; other results go to the first and the second component that the mask has.
    fn map_pair<const N: usize>(
        &mut self,
        statement: Statement<'_>,
        types: [Scalar; N],
        function: impl Fn(&mut Builder, [Number; N]) -> Number,
    ) -> Result<bool> {
        let mut sources = Vec::new();
        for (index, ty) in (1..).zip(types) {
            let operand = statement.operand(index)?;
            let words = self.read(operand)?;
            let number = |half: usize| Number::new(ty, &words[half * ty.words() as usize..]);
            sources.push([0, 1].map(|half| self.modify(operand, number(half))));
        }
        let results = [0, 1].map(|half| {
            let result = function(&mut self.builder, std::array::from_fn(|index| sources[index][half]));
            self.saturate(statement, result)
        });
        let (destination, mut words) = (statement.operand(0)?, [Word::ZERO; 4]);
        if results[0].ty == F64 {
            words.copy_from_slice(&[results[0].words(), results[1].words()].concat());
        } else {
            destination
                .written()
                .zip(results)
                .for_each(|(component, result)| words[component] = result.low());
        }
        self.write(destination, words).map(|()| true)
    }
}
