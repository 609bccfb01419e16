//! A function's body: its records, decoded into instructions.

use std::rc::Rc;

use super::constants::{self, signed};
use super::stream::{Block, Entry, Record};
use super::types::Types;
use super::{CONSTANTS, Global, Id, Kind, Type};
use crate::error::{Result, malformed, unsupported};

/// What an instruction does. Codes are LLVM's.
pub(crate) enum Operation {
    Binary {
        code: u64,
        a: Id,
        b: Id,
    },
    Compare {
        predicate: u64,
        a: Id,
        b: Id,
    },
    Cast {
        code: u64,
        a: Id,
        ty: Rc<Type>,
    },
    Select {
        condition: Id,
        a: Id,
        b: Id,
    },
    /// `extractvalue`
    Member {
        aggregate: Id,
        index: u64,
    },
    /// `insertvalue`
    WithMember {
        aggregate: Id,
        member: Id,
        index: u64,
    },
    /// `extractelement`
    Element {
        vector: Id,
        index: Id,
    },
    /// `insertelement`
    WithElement {
        vector: Id,
        element: Id,
        index: Id,
    },
    Allocate {
        ty: Rc<Type>,
        count: Id,
    },
    /// `getelementptr`, from a pointer to `ty`
    Address {
        ty: Rc<Type>,
        base: Id,
        indices: Vec<Id>,
    },
    Load {
        pointer: Id,
        ty: Rc<Type>,
    },
    Store {
        pointer: Id,
        value: Id,
    },
    Atomic {
        code: u64,
        pointer: Id,
        value: Id,
    },
    CompareExchange {
        pointer: Id,
        expected: Id,
        value: Id,
    },
    Call {
        callee: Id,
        arguments: Vec<Id>,
        result: Rc<Type>,
    },
}

pub(crate) struct Instruction {
    pub result: Option<Id>,
    pub operation: Operation,
}

pub(crate) enum Terminator {
    Return(Option<Id>),
    Jump(usize),
    Branch { condition: Id, then: usize, otherwise: usize },
    Switch { selector: Id, cases: Vec<(Id, usize)>, default: usize },
    Unreachable,
}

impl Terminator {
    pub fn targets(&self) -> Vec<usize> {
        match *self {
            Self::Return(_) | Self::Unreachable => Vec::new(),
            Self::Jump(target) => vec![target],
            Self::Branch { then, otherwise, .. } => vec![then, otherwise],
            Self::Switch { ref cases, default, .. } => {
                cases.iter().map(|case| case.1).chain([default]).collect()
            }
        }
    }
}

pub(crate) struct Phi {
    pub result: Id,
    /// Each value, with the block that it comes from.
    pub inputs: Vec<(Id, usize)>,
}

pub(crate) struct BasicBlock {
    pub phis: Vec<Phi>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
}

pub(crate) struct Function {
    /// The number of its first parameter.
    pub first: Id,
    pub parameters: usize,
    /// These follow the parameters.
    pub constants: Vec<Global>,
    /// Not empty. Every terminator's targets are among them.
    pub blocks: Vec<BasicBlock>,
}

impl Function {
    pub(super) fn read(block: &Block, types: &Types, first: Id, parameters: usize) -> Result<Self> {
        let mut function = Self { first, parameters, constants: Vec::new(), blocks: Vec::new() };
        let (mut phis, mut instructions, mut results) = (Vec::new(), Vec::new(), 0);
        for entry in &block.entries {
            let record = match entry {
                Entry::Record(record) => record,
                Entry::Block(block) if block.id == CONSTANTS && results == 0 => {
                    constants::read(block, types, &mut function.constants)?;
                    continue;
                }
                Entry::Block(_) => continue,
            };
            let next = first + (parameters + function.constants.len() + results) as Id;
            let mut operands = Operands { record, types, next, position: 0 };
            match record.code {
                // The number of blocks, places in the source, and fences: every access is visible at once.
                1 | 33 | 35 | 36 => {}
                16 => {
                    let input =
                        |&[value, block]: &[u64; 2]| (next.wrapping_sub(signed(value) as Id), block as usize);
                    phis.push(Phi {
                        result: next,
                        inputs: record.rest(1).as_chunks().0.iter().map(input).collect(),
                    });
                    results += 1;
                }
                10 | 11 | 12 | 15 => {
                    let (phis, instructions) = (std::mem::take(&mut phis), std::mem::take(&mut instructions));
                    function.blocks.push(BasicBlock {
                        phis,
                        instructions,
                        terminator: operands.terminator()?,
                    });
                }
                _ => {
                    let operation = operands.operation()?;
                    let returns = match &operation {
                        Operation::Call { result, .. } => !matches!(result.kind, Kind::Void),
                        other => !matches!(other, Operation::Store { .. }),
                    };
                    instructions.push(Instruction { result: returns.then_some(next), operation });
                    results += usize::from(returns);
                }
            }
        }
        let mut targets = function.blocks.iter().flat_map(|block| block.terminator.targets());
        if function.blocks.is_empty() || targets.any(|target| target >= function.blocks.len()) {
            return Err(malformed("a function lacks a block"));
        }
        Ok(function)
    }
}

/// Takes an instruction's operands off its record.
struct Operands<'a> {
    record: &'a Record,
    types: &'a Types,
    /// The number of the instruction's result, from which the numbers of values count back.
    next: Id,
    position: usize,
}

impl Operands<'_> {
    fn number(&mut self) -> Result<u64> {
        self.position += 1;
        self.record.get(self.position - 1)
    }

    fn has_more(&self) -> bool {
        self.position < self.record.operands.len()
    }

    fn value(&mut self) -> Result<Id> {
        Ok(self.next.wrapping_sub(self.number()? as Id))
    }

    /// A value that has its type after it if it is defined later.
    fn typed_value(&mut self) -> Result<Id> {
        let id = self.value()?;
        self.position += usize::from(id >= self.next);
        Ok(id)
    }

    fn ty(&mut self) -> Result<Rc<Type>> {
        self.types.get(self.number()?)
    }

    fn block(&mut self) -> Result<usize> {
        self.number().map(|block| block as usize)
    }

    fn rest<T>(&mut self, take: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| self.has_more().then(|| take(self))).collect()
    }

    /// DXIL's aggregates are flat, except in memory.
    fn member_index(&mut self) -> Result<u64> {
        let index = self.number()?;
        if self.has_more() { Err(unsupported("a nested aggregate as a value")) } else { Ok(index) }
    }

    fn terminator(&mut self) -> Result<Terminator> {
        Ok(match (self.record.code, self.record.operands.len()) {
            (10, 0) => Terminator::Return(None),
            (10, _) => Terminator::Return(Some(self.value()?)),
            (11, 1) => Terminator::Jump(self.block()?),
            (11, _) => {
                Terminator::Branch { then: self.block()?, otherwise: self.block()?, condition: self.value()? }
            }
            (12, _) => {
                self.ty()?;
                let (selector, default) = (self.value()?, self.block()?);
                let cases = self.rest(|this| Ok((this.number()? as Id, this.block()?)))?;
                Terminator::Switch { selector, cases, default }
            }
            _ => Terminator::Unreachable,
        })
    }

    /// Fields are evaluated in the order in which they are written here, which is the record's.
    fn operation(&mut self) -> Result<Operation> {
        use Operation::*;
        Ok(match self.record.code {
            2 => Binary { a: self.typed_value()?, b: self.value()?, code: self.number()? },
            3 => Cast { a: self.typed_value()?, ty: self.ty()?, code: self.number()? },
            6 => Element { vector: self.typed_value()?, index: self.typed_value()? },
            7 => WithElement {
                vector: self.typed_value()?,
                element: self.value()?,
                index: self.typed_value()?,
            },
            9 | 28 => Compare { a: self.typed_value()?, b: self.value()?, predicate: self.number()? },
            19 => {
                let (number, count, flags) = (self.record.get(0)?, self.record.get(2)?, self.record.get(3)?);
                let ty = if flags & 1 << 6 != 0 { self.types.get(number) } else { self.types.target(number) };
                Allocate { ty: ty?, count: count as Id }
            }
            20 | 41 => Load { pointer: self.typed_value()?, ty: self.ty()? },
            26 => Member { aggregate: self.typed_value()?, index: self.member_index()? },
            27 => WithMember {
                aggregate: self.typed_value()?,
                member: self.typed_value()?,
                index: self.member_index()?,
            },
            29 => Select { a: self.typed_value()?, b: self.value()?, condition: self.typed_value()? },
            34 => self.call()?,
            38 => Atomic { pointer: self.typed_value()?, value: self.value()?, code: self.number()? },
            43 => {
                let _in_bounds = self.number()?;
                Address { ty: self.ty()?, base: self.typed_value()?, indices: self.rest(Self::typed_value)? }
            }
            44 | 45 => Store { pointer: self.typed_value()?, value: self.typed_value()? },
            46 => CompareExchange {
                pointer: self.typed_value()?,
                expected: self.typed_value()?,
                value: self.value()?,
            },
            8 => return Err(unsupported("shufflevector")),
            code => return Err(unsupported(format!("LLVM's instruction record {code}"))),
        })
    }

    fn call(&mut self) -> Result<Operation> {
        const HAS_TYPE: u64 = 1 << 15;
        let (_attributes, convention) = (self.number()?, self.number()?);
        match &self.ty()?.kind {
            Kind::Function { result, .. } if convention & HAS_TYPE != 0 => Ok(Operation::Call {
                callee: self.typed_value()?,
                arguments: self.rest(Self::value)?,
                result: result.clone(),
            }),
            _ => Err(malformed("a call does not give its function's type")),
        }
    }
}
