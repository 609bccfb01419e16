//! Reads a module of LLVM 3.7 bitcode, as far as DXIL uses the format. Nothing here knows Direct3D.
//!
//! Values are numbered in order: a module's variables, functions and constants, then a function's parameters,
//! its constants and its instructions' results.

mod constants;
mod function;
mod metadata;
mod stream;
mod types;

use std::collections::HashMap;
use std::rc::Rc;

use crate::error::{Result, malformed, unsupported};
pub(super) use constants::Constant;
pub(super) use function::{Function, Instruction, Operation, Terminator};
pub(super) use metadata::{Metadata, Node};
use stream::{Block, Entry, Record};
use types::Types;
pub(super) use types::{Kind, Layout, Type};

/// A value's number.
pub(super) type Id = u32;

const MODULE: u64 = 8;
const ATTRIBUTE_GROUPS: u64 = 10;
const CONSTANTS: u64 = 11;
const FUNCTION: u64 = 12;
const SYMBOLS: u64 = 14;
const METADATA: u64 = 15;
const TYPES: u64 = 17;

/// A value that is no instruction's result.
pub(super) enum Global {
    Variable { ty: Rc<Type>, space: u64, initial: Option<Id> },
    Function,
    Constant(Rc<Type>, Constant),
}

#[derive(Default)]
pub(super) struct Module {
    pub globals: Vec<Global>,
    pub names: HashMap<Id, String>,
    /// Those that have a body.
    pub functions: HashMap<Id, Function>,
    pub metadata: Metadata,
    /// Each group of attributes as text, in which a key and its value each end with a NUL.
    attributes: Vec<String>,
    types: Types,
    /// The functions whose bodies follow, in order, with their numbers of parameters.
    bodies: Vec<(Id, usize)>,
}

impl Module {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (block, mut module) = (stream::read(bytes)?, Self::default());
        if block.id != MODULE {
            return Err(malformed("the bitcode holds no module"));
        }
        for entry in &block.entries {
            match entry {
                Entry::Record(record) => module.record(record)?,
                Entry::Block(block) => module.block(block)?,
            }
        }
        Ok(module)
    }

    /// Whether any function has this attribute.
    pub fn has_attribute(&self, key: &str, value: &str) -> bool {
        let pair = format!("{key}\0{value}\0");
        self.attributes.iter().any(|group| group.contains(&pair))
    }

    fn record(&mut self, record: &Record) -> Result<()> {
        let global = match record.code {
            1 if record.get(0)? != 1 => {
                return Err(unsupported("bitcode of another version than LLVM 3.7's"));
            }
            7 => {
                let (number, flags) = (record.get(0)?, record.get(1)?);
                if flags & 2 == 0 {
                    return Err(unsupported("bitcode of another version than LLVM 3.7's"));
                }
                let initial = record.get(2)?.checked_sub(1).map(|id| id as Id);
                Global::Variable { ty: self.types.get(number)?, space: flags >> 2, initial }
            }
            8 => {
                if record.get(2)? == 0 {
                    let number = record.get(0)?;
                    let ty = self.types.target(number).or_else(|_| self.types.get(number))?;
                    let Kind::Function { parameters, .. } = ty.kind else {
                        return Err(malformed("a function has another type"));
                    };
                    self.bodies.push((self.globals.len() as Id, parameters));
                }
                Global::Function
            }
            9 | 14 => return Err(unsupported("an alias")),
            _ => return Ok(()),
        };
        self.globals.push(global);
        Ok(())
    }

    fn block(&mut self, block: &Block) -> Result<()> {
        match block.id {
            ATTRIBUTE_GROUPS => self.attributes.extend(block.records().map(|record| record.text(2))),
            TYPES => self.types.read(block)?,
            CONSTANTS => constants::read(block, &self.types, &mut self.globals)?,
            METADATA => self.metadata.read(block)?,
            SYMBOLS => {
                for record in block.records() {
                    self.names.insert(record.get(0)? as Id, record.text(1));
                }
            }
            FUNCTION => {
                let body = self.bodies.get(self.functions.len());
                let &(id, parameters) = body.ok_or(malformed("a body belongs to no function"))?;
                let function = Function::read(block, &self.types, self.globals.len() as Id, parameters)?;
                self.functions.insert(id, function);
            }
            _ => {}
        }
        Ok(())
    }
}
