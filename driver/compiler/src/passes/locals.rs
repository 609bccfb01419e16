//! Finds memory for the locals that are indexed at run time.

use std::collections::HashMap;

use lumasim_isa::shader::{MAX_CODE_BYTES, MAX_PRIVATE_WORDS, Op, Space};

use crate::error::{CompileError, Result};
use crate::ir::{Operation, Shader, Word};

const MAX_TABLE_WORDS: usize = MAX_CODE_BYTES / 8;

/// Locals that only ever hold one content go to the program's table, and are no longer written by each
/// thread. The others go to private memory.
pub(super) fn place(shader: &mut Shader) -> Result<()> {
    let mut homes = Vec::new();
    let mut tables = HashMap::new();
    for (usage, &words) in usage(shader).into_iter().zip(&shader.locals) {
        homes.push(match usage {
            Usage { read: false, .. } => None,
            Usage { varies: true, .. } => {
                let start = shader.private_words;
                shader.private_words = start.saturating_add(words);
                Some((Space::Private, start))
            }
            Usage { content, .. } => {
                if shader.table.len() + words as usize > MAX_TABLE_WORDS {
                    return Err(CompileError::TooLarge("its constant arrays"));
                }
                // Each call of a function brings another copy of its tables.
                let mut key: Vec<_> = content.iter().map(|(&index, &word)| (index, word)).collect();
                key.sort_unstable();
                let start = *tables.entry((words, key)).or_insert_with(|| {
                    let start = shader.table.len() as u32;
                    shader.table.extend((0..words).map(|index| content.get(&index).unwrap_or(&0)));
                    start
                });
                Some((Space::Table, start))
            }
        });
    }
    if shader.private_words > MAX_PRIVATE_WORDS {
        return Err(CompileError::TooLarge("its local arrays take over 64 KiB a thread"));
    }
    rewrite(shader, &homes);
    Ok(())
}

#[derive(Clone, Default)]
struct Usage {
    read: bool,
    /// Whether some word may be given two values, or one that is not a constant.
    varies: bool,
    content: HashMap<u32, u32>,
}

fn usage(shader: &Shader) -> Vec<Usage> {
    let mut all = vec![Usage::default(); shader.locals.len()];
    for statement in shader.statements() {
        match (statement.operation, &statement.operands[..]) {
            (Operation::Read(local, _), _) => all[local.0].read = true,
            (Operation::Write(local, offset), &[Word::Constant(index), Word::Constant(word)]) => {
                let usage = &mut all[local.0];
                usage.varies |= *usage.content.entry(index.wrapping_add(offset)).or_insert(word) != word;
            }
            (Operation::Write(local, _), _) => all[local.0].varies = true,
            (Operation::Machine(_), _) => {}
        }
    }
    all
}

fn rewrite(shader: &mut Shader, homes: &[Option<(Space, u32)>]) {
    for block in &mut shader.blocks {
        block.statements.retain_mut(|statement| {
            let (Operation::Read(local, offset) | Operation::Write(local, offset)) = statement.operation
            else {
                return true;
            };
            let Some((space, start)) = homes[local.0] else { return false };
            let (offset, reads) = (start.wrapping_add(offset), !statement.has_effect());
            let op = if reads { Op::Read { space, offset } } else { Op::Write { space, offset } };
            statement.operation = Operation::Machine(op);
            reads || space == Space::Private
        });
    }
}
