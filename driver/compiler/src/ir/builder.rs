//! How a front end writes a shader, block by block, within a budget.

use lumasim_isa::shader::{Interface, Modes, Op};

use super::choice::Choices;
use super::{Block, Exit, Local, Operation, Shader, Statement, Values, Word, fold};
use crate::error::{CompileError, Result, malformed};

/// Inlining can make a small module into a huge shader. A unit is about 25 bytes of the compiler's memory.
const MAX_WORK: usize = 1 << 22;
const STATEMENT_WORK: usize = 6;
const BLOCK_WORK: usize = 128;

/// A block that may not have begun yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(usize);

/// Where statements were going.
pub(crate) struct Cursor(Option<usize>);

pub(crate) struct Builder {
    pub interface: Interface,
    pub modes: Modes,
    /// Block 0 is the prologue, which stays open to the end.
    blocks: Vec<(Vec<Statement>, Exit<Label>)>,
    /// `None` in code that nothing reaches, which is dropped.
    current: Option<usize>,
    /// For each label, whether anything jumps to it, and its block.
    labels: Vec<(bool, Option<usize>)>,
    locals: Vec<u32>,
    values: Values,
    pub(super) choices: Choices,
    pub(super) work: usize,
}

impl Builder {
    pub fn new() -> Self {
        let blocks = vec![Default::default()];
        let mut builder = Self {
            interface: Interface { group_size: [0; 3], shared_bytes: 0, slots: Vec::new() },
            modes: Modes::default(),
            blocks,
            current: Some(0),
            labels: vec![],
            locals: vec![],
            values: Values::default(),
            choices: Choices::default(),
            work: 0,
        };
        let body = builder.label();
        builder.end(Exit::Jump(body));
        builder.begin(body);
        builder
    }

    /// The shader that `write` makes, which is run again while it learns what its resource variables hold.
    pub fn build(mut write: impl FnMut(Self) -> Result<Self>) -> Result<Shader> {
        let mut builder = write(Self::new())?;
        while builder.choices.stale {
            builder.spend(0)?;
            builder = write(Self {
                choices: builder.choices.for_next_writing(),
                work: builder.work,
                ..Self::new()
            })?;
        }
        builder.finish()
    }

    /// Counts a front end's own work, and fails once there has been too much of any kind.
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK {
            return Err(CompileError::TooLarge("its code, with every call inlined"));
        }
        Ok(())
    }

    pub fn label(&mut self) -> Label {
        self.work += 1;
        self.labels.push((false, None));
        Label(self.labels.len() - 1)
    }

    /// Starts the block of `label` after all others, unless nothing has jumped to it.
    pub fn begin(&mut self, label: Label) -> bool {
        let (reached, block) = &mut self.labels[label.0];
        self.current = reached.then_some(self.blocks.len());
        *block = self.current;
        if *reached {
            self.work += BLOCK_WORK;
            self.blocks.push(Default::default());
        }
        *reached
    }

    /// Ends the current block.
    pub fn end(&mut self, exit: Exit<Label>) {
        let Some(current) = self.current else { return };
        let exit = match exit {
            Exit::Branch { condition: Word::ZERO, otherwise, .. } => Exit::Jump(otherwise),
            Exit::Branch { condition: Word::Constant(_), then, .. } => Exit::Jump(then),
            Exit::Branch { then, otherwise, .. } if then == otherwise => Exit::Jump(then),
            exit => exit,
        };
        exit.targets().for_each(|label| self.labels[label.0].0 = true);
        self.blocks[current].1 = exit;
    }

    /// Sends the lanes in which `condition` is not 0 to `target`, and goes on with the others in a new block.
    pub fn leave_if(&mut self, condition: Word, target: Label) {
        let otherwise = self.label();
        self.end(Exit::Branch { condition, then: target, otherwise });
        self.begin(otherwise);
    }

    /// Makes statements go to the start of the shader, until [`Self::resume`].
    pub fn enter_prologue(&mut self) -> Cursor {
        Cursor(self.current.replace(0))
    }

    pub fn resume(&mut self, cursor: Cursor) {
        self.current = cursor.0;
    }

    /// A local that holds `words` when the shader starts.
    pub fn initialised_local(&mut self, words: impl ExactSizeIterator<Item = Word>) -> Result<Local> {
        self.spend(words.len())?;
        let (local, cursor) = (self.local(words.len() as u32), self.enter_prologue());
        (0..).zip(words).for_each(|(offset, word)| self.write(local, offset, Word::ZERO, word));
        self.resume(cursor);
        Ok(local)
    }

    /// Adds an operation, and returns its results.
    pub fn emit(&mut self, op: Op, operands: &[Word]) -> Vec<Word> {
        match fold(op, operands) {
            Some(word) => vec![word],
            None => self.push(Operation::Machine(op), op.shape().0, operands),
        }
    }

    /// Adds an operation that has one result.
    pub fn word(&mut self, op: Op, operands: &[Word]) -> Word {
        self.emit(op, operands)[0]
    }

    pub fn local(&mut self, words: u32) -> Local {
        self.locals.push(words);
        Local(self.locals.len() - 1)
    }

    pub fn read(&mut self, local: Local, offset: u32, index: Word) -> Word {
        self.push(Operation::Read(local, offset), 1, &[index])[0]
    }

    pub fn write(&mut self, local: Local, offset: u32, index: Word, word: Word) {
        self.push(Operation::Write(local, offset), 0, &[index, word]);
    }

    fn push(&mut self, operation: Operation, results: usize, operands: &[Word]) -> Vec<Word> {
        self.work += STATEMENT_WORK;
        let Some(current) = self.current else { return vec![Word::ZERO; results] };
        let results: Vec<_> = (0..results).map(|_| self.values.fresh()).collect();
        let words = results.iter().copied().map(Word::Value).collect();
        self.blocks[current].0.push(Statement { operation, results, operands: operands.to_vec() });
        words
    }

    pub fn finish(mut self) -> Result<Shader> {
        self.spend(0)?;
        let find = |label: Label| self.labels[label.0].1.ok_or(malformed("a jump into the middle of a loop"));
        let mut blocks = Vec::new();
        for (statements, exit) in self.blocks {
            let exit = match exit {
                Exit::Jump(target) => Exit::Jump(find(target)?),
                Exit::Branch { condition, then, otherwise } => {
                    Exit::Branch { condition, then: find(then)?, otherwise: find(otherwise)? }
                }
                Exit::End => Exit::End,
            };
            blocks.push(Block { statements, exit, ..Block::default() });
        }
        for index in 0..blocks.len() {
            blocks[index].exit.targets().for_each(|target| blocks[target].predecessors.push(index));
        }
        let Self { interface, modes, locals, values, .. } = self;
        Ok(Shader { interface, modes, blocks, locals, private_words: 0, table: Vec::new(), values })
    }
}
