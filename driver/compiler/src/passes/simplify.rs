//! Replaces values by earlier ones: copies, folded constants, trivial phis and repeated computations.

use std::collections::HashMap;

use lumasim_isa::shader::{Op, RegisterClass, Slot};

use super::dominance::Dominance;
use crate::ir::{Exit, Operation, Phi, Shader, Statement, Value, Word, fold, strength_reduce};

/// A round clears one level of nested loops of their trivial phis. Any that remain only cost moves.
const MAX_ROUNDS: usize = 8;

pub(super) fn simplify(shader: &mut Shader) {
    let mut simplifier = Simplifier {
        dominance: Dominance::new(&shader.blocks),
        slots: &shader.interface.slots,
        replacements: vec![None; shader.values.count()],
        computed: HashMap::new(),
        changed: true,
    };
    for _ in 0..MAX_ROUNDS {
        if !std::mem::take(&mut simplifier.changed) {
            break;
        }
        simplifier.computed.clear();
        for (index, block) in shader.blocks.iter_mut().enumerate() {
            block.phis.retain_mut(|phi| simplifier.keep_phi(phi));
            block.statements.retain_mut(|statement| simplifier.keep_statement(statement, index));
            if let Exit::Branch { condition, .. } = &mut block.exit {
                simplifier.resolve(condition);
            }
        }
    }
    let phis = shader.blocks.iter_mut().flat_map(|block| &mut block.phis);
    phis.flat_map(|phi| &mut phi.inputs).for_each(|input| simplifier.resolve(input));
}

/// Whether `op` gives the same results wherever it has the same operands.
pub(super) fn is_pure(op: Op, slots: &[Slot]) -> bool {
    match op {
        Op::Resource { slot, op } => {
            !op.writes() && slots[usize::from(slot)].class != RegisterClass::UnorderedAccess
        }
        Op::Read { .. } | Op::Write { .. } | Op::SharedAtomic { .. } | Op::Barrier => false,
        // These depend on which lanes are active.
        Op::Ballot | Op::ReadLane | Op::Scan(..) | Op::Match | Op::PrefixAmong(..) => false,
        _ => true,
    }
}

struct Simplifier<'a> {
    dominance: Dominance,
    slots: &'a [Slot],
    replacements: Vec<Option<Word>>,
    /// The block and results of the latest statement with each operation and operands.
    computed: HashMap<(Op, Vec<Word>), (usize, Vec<Value>)>,
    changed: bool,
}

impl Simplifier<'_> {
    fn resolve(&self, word: &mut Word) {
        while let Some(better) = word.value().and_then(|value| self.replacements[value.index()]) {
            *word = better;
        }
    }

    fn replace(&mut self, value: Value, word: Word) {
        self.replacements[value.index()] = Some(word);
        self.changed = true;
    }

    fn keep_phi(&mut self, phi: &mut Phi) -> bool {
        phi.inputs.iter_mut().for_each(|input| self.resolve(input));
        let mut others = phi.inputs.iter().copied().filter(|&input| input != Word::Value(phi.result));
        // The first block's phis have no inputs: they are variables read before any write.
        let first = others.next().unwrap_or(Word::ZERO);
        let trivial = others.all(|input| input == first);
        if trivial {
            self.replace(phi.result, first);
        }
        !trivial
    }

    fn keep_statement(&mut self, statement: &mut Statement, block: usize) -> bool {
        statement.operands.iter_mut().for_each(|operand| self.resolve(operand));
        let Operation::Machine(op) = &mut statement.operation else { return true };
        strength_reduce(op, &mut statement.operands);
        if let Some(word) = fold(*op, &statement.operands) {
            self.replace(statement.results[0], word);
            return false;
        }
        if !is_pure(*op, self.slots) {
            return true;
        }
        let key = (*op, statement.operands.clone());
        match self.computed.get(&key) {
            Some((home, results)) if self.dominance.dominates(*home, block) => {
                for (&result, earlier) in statement.results.iter().zip(results.clone()) {
                    self.replace(result, Word::Value(earlier));
                }
                false
            }
            _ => {
                self.computed.insert(key, (block, statement.results.clone()));
                true
            }
        }
    }
}
