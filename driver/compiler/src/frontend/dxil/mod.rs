//! The DXIL front end. `bitcode` reads LLVM's format; the rest walks the entry point once, inlining calls.
//!
//! DXIL is scalar already, and all that is Direct3D's own is a call of a function named `dx.op.*`.

mod arithmetic;
mod bitcode;
mod buffers;
mod control_flow;
mod entry;
mod handles;
mod intrinsic;
mod maths;
mod memory;
mod order;
mod textures;
mod values;
mod waves;

use std::collections::HashMap;

use crate::error::{Result, malformed};
use crate::ir::{Builder, Exit, Shader};
use bitcode::{Function, Id, Module, Operation};
use entry::Entry;
use values::Value;

/// Translates a container's `DXIL` part.
pub(super) fn translate(part: &[u8]) -> Result<Shader> {
    let (minor_version, bitcode) = entry::program(part)?;
    let module = Module::read(bitcode)?;
    let entry = Entry::read(&module, minor_version)?;
    let mut builder = Builder::new();
    builder.interface.group_size = entry.group_size;
    builder.modes.keep_subnormals = module.has_attribute("fp32-denorm-mode", "preserve");
    let mut translator = Translator {
        module: &module,
        entry,
        builder,
        variables: HashMap::new(),
        frames: Vec::new(),
        nesting: 0,
    };
    translator.inline(translator.entry.function, Vec::new())?;
    translator.builder.end(Exit::End);
    translator.builder.finish()
}

struct Translator<'a> {
    module: &'a Module,
    entry: Entry<'a>,
    builder: Builder,
    /// The global variables that have been used so far.
    variables: HashMap<Id, Value>,
    /// The calls that are being inlined, innermost last.
    frames: Vec<Frame<'a>>,
    /// How many constants are being worked out, each a part of the last.
    nesting: usize,
}

struct Frame<'a> {
    function: &'a Function,
    /// Its parameters and its instructions' results.
    values: HashMap<Id, Value>,
}

impl Translator<'_> {
    /// Translates an instruction that does not change the flow. Those without a result give an empty one.
    fn execute(&mut self, operation: &Operation) -> Result<Value> {
        use Operation::*;
        match *operation {
            Binary { code, a, b } => {
                self.pairwise(a, b, |builder, a, b| arithmetic::binary(builder, code, a, b))
            }
            Compare { predicate, a, b } => {
                self.pairwise(a, b, |builder, a, b| arithmetic::compare(builder, predicate, a, b))
            }
            Cast { code, a, ref ty } => match self.value(a)? {
                // A pointer's type says nothing that its loads and stores do not repeat.
                pointer @ Value::Pointer(_) => Ok(pointer),
                value => {
                    arithmetic::cast(&mut self.builder, code, value.number()?, ty.scalar()?).map(Value::from)
                }
            },
            Select { condition, a, b } => self.select(condition, a, b),
            Member { aggregate, index } => {
                let member = self.numbers(aggregate)?.get(index as usize).copied();
                member.map(Value::from).ok_or(malformed("an aggregate has no such member"))
            }
            WithMember { aggregate, member, index } => {
                let (mut members, member) = (self.numbers(aggregate)?, self.number(member)?);
                *members.get_mut(index as usize).ok_or(malformed("an aggregate has no such member"))? =
                    member;
                Ok(Value::Data(members))
            }
            Element { vector, index } => self.element(vector, index),
            WithElement { vector, element, index } => self.with_element(vector, element, index),
            Allocate { ref ty, count } => self.allocate(ty, count),
            Address { ref ty, base, ref indices } => self.address(ty, base, indices),
            Load { pointer, ref ty } => self.load(pointer, ty),
            Store { pointer, value } => self.store(pointer, value),
            Atomic { code, pointer, value } => self.read_modify_write(code, pointer, value),
            CompareExchange { pointer, expected, value } => self.compare_exchange(pointer, expected, value),
            Call { callee, ref arguments, ref result } => self.call(callee, arguments, result),
        }
    }
}
