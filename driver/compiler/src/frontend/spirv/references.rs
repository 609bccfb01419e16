//! Variables, phis and selections whose value is a texture, a sampler or a pointer to a buffer.

use super::instruction::Instruction;
use super::pointers::{Pointer, Root};
use super::{Handle, Translator, Value};
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Exit, ResourceVariable};

pub(super) struct Reference {
    resource: ResourceVariable,
    sampler: ResourceVariable,
    /// The first value that it was given. The others differ from that only in their descriptors.
    like: Option<Value>,
}

impl Translator<'_> {
    pub(super) fn new_reference(&mut self) -> usize {
        let [resource, sampler] = [(); 2].map(|()| self.builder.resource_variable());
        self.references.push(Reference { resource, sampler, like: None });
        self.references.len() - 1
    }

    pub(super) fn store_reference(&mut self, number: usize, value: Value) -> Result<()> {
        let (descriptor, sampler) = match value {
            Value::Handle(Handle { descriptor, sampler }) => (descriptor, sampler),
            Value::Pointer(Pointer { root: Root::Bound(descriptor, _), .. }) => (descriptor, None),
            Value::Pointer(_) => return Err(unsupported("a variable that holds a pointer to data")),
            // An undefined value.
            Value::Data(..) => return Ok(()),
        };
        let reference = &mut self.references[number];
        reference.like.get_or_insert(value);
        self.builder.set_resource(reference.resource, descriptor);
        sampler.into_iter().for_each(|sampler| self.builder.set_resource(reference.sampler, sampler));
        Ok(())
    }

    pub(super) fn load_reference(&mut self, number: usize) -> Result<Value> {
        let Reference { resource, sampler, ref like } = self.references[number];
        match (like.clone(), self.builder.get_resource(resource)) {
            (Some(Value::Handle(_)), Some(descriptor)) => {
                Ok(Value::Handle(Handle { descriptor, sampler: self.builder.get_resource(sampler) }))
            }
            (
                Some(Value::Pointer(pointer @ Pointer { root: Root::Bound(_, role), .. })),
                Some(descriptor),
            ) => Ok(Value::Pointer(Pointer { root: Root::Bound(descriptor, role), ..pointer })),
            _ => Err(malformed("a resource variable is read before it is set")),
        }
    }

    pub(super) fn select_reference(&mut self, select: Instruction<'_>) -> Result<Value> {
        let condition = self.number(select.word(2)?)?.low();
        let (then, otherwise) = (self.value(select.word(3)?)?, self.value(select.word(4)?)?);
        let (result, after) = (self.new_reference(), self.builder.label());
        self.store_reference(result, then)?;
        self.builder.leave_if(condition, after);
        self.store_reference(result, otherwise)?;
        self.builder.end(Exit::Jump(after));
        self.builder.begin(after);
        self.load_reference(result)
    }
}
