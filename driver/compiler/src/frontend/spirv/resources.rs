//! From SPIR-V's bindings back to HLSL's registers.

use std::rc::Rc;

use lumasim_isa::shader::{RegisterClass, Slot, SlotKind};
use spirv::{Decoration, StorageClass};

use super::Translator;
use super::instruction::{Id, Instruction};
use super::pointers::{Pointer, Role, Root};
use super::types::{Kind, Layout, Place, Type};
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Descriptor, Word};

/// What the HLSL compiler is told to add to each class's register numbers.
fn shift(class: RegisterClass) -> u32 {
    match class {
        RegisterClass::ConstantBuffer => 0,
        RegisterClass::ShaderResource => 1000,
        RegisterClass::UnorderedAccess => 2000,
        RegisterClass::Sampler => 3000,
    }
}

fn view_class(writable: bool) -> RegisterClass {
    if writable { RegisterClass::UnorderedAccess } else { RegisterClass::ShaderResource }
}

/// The type of one resource of an array, and how many there are.
fn without_arrays(mut ty: &Rc<Type>) -> (&Rc<Type>, Option<u32>) {
    let mut total = Some(1_u32);
    while let Kind::Array { element, count, .. } = &ty.kind {
        (ty, total) = (element, total.zip(*count).map(|(outer, inner)| outer.saturating_mul(inner)));
    }
    // In an array of arrays, Slang makes the buffers pointers.
    (if let Kind::Pointer(buffer) = &ty.kind { buffer } else { ty }, total)
}

fn buffer_kind(block: &Type) -> Result<SlotKind> {
    if let Kind::Struct { members, .. } = &block.kind
        && let [member] = &members[..]
        && let (Some(0), Kind::Array { element, count: None, stride: Some(stride @ 1..) }) =
            (member.offset, &member.ty.kind)
    {
        let maybe_raw = matches!(element.kind, Kind::Scalar(_) | Kind::Vector(..));
        return Ok(SlotKind::Buffer { stride: *stride, maybe_raw });
    }
    if let Kind::Struct { members, .. } = &block.kind
        && let [member] = &members[..]
        && matches!(member.ty.kind, Kind::Scalar(_))
    {
        return Err(unsupported("a counter that names no buffer (compile with -fspv-reflect)"));
    }
    Err(unsupported("a storage buffer that is not one array of elements"))
}

impl Translator<'_> {
    pub(super) fn resource_variable(&mut self, variable: Instruction<'_>, ty: Rc<Type>) -> Result<Pointer> {
        let id = variable.result()?;
        if let Some(&buffer) = self.module.counters.get(&id) {
            return self.counter_variable(buffer, ty);
        }
        let binding =
            self.module.decoration(id, Decoration::Binding).ok_or(malformed("a resource has no binding"))?;
        let (single, count) = without_arrays(&ty);
        let (class, kind, role) = match single.kind {
            Kind::Sampler => (RegisterClass::Sampler, SlotKind::Sampler, Role::Handle),
            Kind::Image { dimension, writable } => {
                (view_class(writable), SlotKind::Texels(dimension), Role::Handle)
            }
            Kind::Struct { buffer_block, read_only, .. }
                if buffer_block || variable.word(2)? == StorageClass::StorageBuffer as u32 =>
            {
                let read_only = read_only || self.module.decoration(id, Decoration::NonWritable).is_some();
                // Slang marks no array of arrays as read-only, so there the binding must tell.
                let nested = matches!(&ty.kind, Kind::Array { element, .. } if matches!(element.kind, Kind::Array { .. }));
                let read_only = read_only
                    || nested && (shift(view_class(false))..shift(view_class(true))).contains(&binding);
                (view_class(!read_only), buffer_kind(single)?, Role::Buffer)
            }
            Kind::Struct { .. } => {
                let bytes = Place::new(single.clone(), Layout::Declared).end()?;
                (RegisterClass::ConstantBuffer, SlotKind::Constants { bytes }, Role::Constants)
            }
            Kind::SampledImage => return Err(unsupported("a texture and a sampler in one binding")),
            _ => return Err(malformed("a bound variable is not a resource")),
        };
        let slot = self.builder.new_slot(Slot {
            class,
            // The type says which class it is, so a module compiled without the shifts works too.
            register: binding.checked_sub(shift(class)).unwrap_or(binding),
            space: self.module.decoration(id, Decoration::DescriptorSet).unwrap_or(0),
            count,
            kind,
            written: false,
            counter: false,
        })?;
        Ok(Pointer::new(Root::Bound(Descriptor::new(slot, Word::ZERO), role), ty, Layout::Declared))
    }

    /// SPIR-V gives a counter a binding of its own. In Direct3D it belongs to its buffer's descriptor.
    fn counter_variable(&mut self, buffer: Id, ty: Rc<Type>) -> Result<Pointer> {
        if !self.module.counters.contains_key(&buffer)
            && let Root::Bound(descriptor, Role::Buffer) = self.global_variable(buffer)?.root
        {
            return Ok(Pointer::new(Root::Bound(descriptor, Role::Counter), ty, Layout::Words));
        }
        Err(malformed("a counter belongs to something that is not a buffer"))
    }
}
