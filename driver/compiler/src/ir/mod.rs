//! The intermediate form: one function of 32-bit words in static single assignment.
//!
//! Its operations are the machine's, plus reads and writes of local variables. A front end uses variables
//! wherever values meet, and the passes turn them into phis.

mod bits;
mod builder;
mod choice;
mod fields;
mod fold;
mod maths;
mod number;
mod slots;
mod texture;
mod wave;

use lumasim_isa::shader::{Interface, Modes, Op};

pub(crate) use builder::{Builder, Label};
pub(crate) use choice::ResourceVariable;
pub(crate) use fields::{BufferPlace, Descriptor};
pub(crate) use fold::{fold, strength_reduce};
pub(crate) use number::{Class, Number, Scalar};
pub(crate) use texture::{Level, Sampling};
pub(crate) use wave::Derivative;

/// The result of a statement or phi.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Word {
    Constant(u32),
    Value(Value),
}

impl Word {
    pub const ZERO: Self = Self::Constant(0);

    pub fn constant(self) -> Option<u32> {
        if let Self::Constant(bits) = self { Some(bits) } else { None }
    }

    pub fn value(self) -> Option<Value> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }
}

/// A thread's own array of words: an index into [`Shader::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    /// Anything but a jump, a branch or an exit.
    Machine(Op),
    /// `index` → word `index + offset` of the local.
    Read(Local, u32),
    /// `index, word` → nothing.
    Write(Local, u32),
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub operation: Operation,
    pub results: Vec<Value>,
    pub operands: Vec<Word>,
}

impl Statement {
    pub fn copy(to: Value, from: Word) -> Self {
        Self { operation: Operation::Machine(Op::Move), results: vec![to], operands: vec![from] }
    }

    /// Whether it matters even if nothing uses its results.
    pub fn has_effect(&self) -> bool {
        match self.operation {
            Operation::Machine(Op::Resource { op, .. }) => op.writes(),
            Operation::Machine(op) => matches!(op, Op::Write { .. } | Op::SharedAtomic { .. } | Op::Barrier),
            Operation::Read(..) => false,
            Operation::Write(..) => true,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Phi {
    pub result: Value,
    /// One for each of the block's predecessors.
    pub inputs: Vec<Word>,
}

/// How a block ends. `T` names a block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Exit<T = usize> {
    Jump(T),
    /// The two targets differ.
    Branch {
        condition: Word,
        then: T,
        otherwise: T,
    },
    #[default]
    End,
}

impl<T: Copy> Exit<T> {
    pub fn targets(&self) -> impl Iterator<Item = T> + use<T> {
        let targets = match *self {
            Self::Jump(target) => [Some(target), None],
            Self::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Self::End => [None, None],
        };
        targets.into_iter().flatten()
    }

    pub fn condition(&self) -> Option<Word> {
        if let Self::Branch { condition, .. } = *self { Some(condition) } else { None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    /// In rising order.
    pub predecessors: Vec<usize>,
    pub phis: Vec<Phi>,
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

#[derive(Debug)]
pub(crate) struct Shader {
    pub interface: Interface,
    pub modes: Modes,
    /// In the order of the final code, which decides where lanes reconverge: the block where paths meet
    /// follows those paths. Each block but the first has a predecessor before it.
    pub blocks: Vec<Block>,
    /// The words of each local.
    pub locals: Vec<u32>,
    /// The words of [`Space::Private`](lumasim_isa::shader::Space::Private) in use.
    pub private_words: u32,
    /// The content of [`Space::Table`](lumasim_isa::shader::Space::Table).
    pub table: Vec<u32>,
    pub values: Values,
}

impl Shader {
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }
}

/// The supply of new values.
#[derive(Debug, Default)]
pub(crate) struct Values(u32);

impl Values {
    pub fn fresh(&mut self) -> Value {
        self.0 += 1;
        Value(self.0 - 1)
    }

    pub fn count(&self) -> usize {
        self.0 as usize
    }
}
