//! Variables. A global one gets its memory or its slot when the code first uses it.

use std::rc::Rc;

use lumasim_isa::shader::{BinaryOp, LANES, SystemValue};
use spirv::{BuiltIn, Decoration, StorageClass};

use super::instruction::{Id, Instruction};
use super::pointers::{Pointer, Root};
use super::types::{Kind, Layout, Type};
use super::{Translator, Value};
use crate::error::{Result, malformed, unsupported};
use crate::ir::Number;

impl Translator<'_> {
    /// The type that an `OpVariable` holds.
    pub(super) fn variable_type(&self, variable: Instruction<'_>) -> Result<Rc<Type>> {
        match &self.ty(variable.word(0)?)?.kind {
            Kind::Pointer(target) => Ok(target.clone()),
            _ => Err(malformed("a variable's type is not a pointer")),
        }
    }

    pub(super) fn local_variable(&mut self, variable: Instruction<'_>) -> Result<Pointer> {
        let pointer = self.temporary(self.variable_type(variable)?);
        if let Ok(initial) = variable.word(3) {
            let value = self.value(initial)?;
            self.store(&pointer, value)?;
        }
        Ok(pointer)
    }

    pub(super) fn global_variable(&mut self, id: Id) -> Result<Pointer> {
        if let Some(Value::Pointer(pointer)) = self.globals.get(&id) {
            return Ok(pointer.clone());
        }
        let variable = *self.module.variables.get(&id).ok_or(malformed("an id is used but not defined"))?;
        let ty = self.variable_type(variable)?;
        let pointer =
            match StorageClass::from_u32(variable.word(2)?).ok_or(malformed("an unknown storage class"))? {
                StorageClass::Private => self.in_prologue(|this| this.private_variable(variable, ty))?,
                StorageClass::Input => self.in_prologue(|this| this.input_variable(id, ty))?,
                StorageClass::Workgroup => self.shared_variable(ty),
                StorageClass::Uniform | StorageClass::UniformConstant | StorageClass::StorageBuffer => {
                    self.resource_variable(variable, ty)?
                }
                class => return Err(unsupported(format!("a variable of storage class {class:?}"))),
            };
        self.globals.insert(id, Value::Pointer(pointer.clone()));
        Ok(pointer)
    }

    fn in_prologue<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.builder.enter_prologue();
        let result = write(self);
        self.builder.resume(current);
        result
    }

    /// HLSL's `static` variables start as zero unless they say otherwise.
    fn private_variable(&mut self, variable: Instruction<'_>, ty: Rc<Type>) -> Result<Pointer> {
        let pointer = self.temporary(ty);
        let initial = match variable.word(3).map(|id| self.globals.get(&id)) {
            Ok(Some(Value::Data(_, numbers))) => numbers.to_vec(),
            Ok(_) => return Err(malformed("a global variable's initial value is not a constant")),
            Err(_) if pointer.place.ty.is_reference() => return Ok(pointer),
            Err(_) => self.zeros(pointer.place.ty.clone())?,
        };
        self.store_numbers(&pointer, &initial).map(|()| pointer)
    }

    fn shared_variable(&mut self, ty: Rc<Type>) -> Pointer {
        let mut pointer = Pointer::new(Root::Shared, ty, Layout::Packed);
        pointer.place.offset = self.builder.shared(pointer.place.ty.size(Layout::Packed));
        pointer
    }

    fn input_variable(&mut self, id: Id, ty: Rc<Type>) -> Result<Pointer> {
        let built_in = self.module.decoration(id, Decoration::BuiltIn).and_then(BuiltIn::from_u32);
        let mut numbers =
            self.built_in(built_in.ok_or_else(|| unsupported("an input that is no system value"))?)?;
        // HLSL may declare a system value with fewer components than it has.
        numbers.resize(ty.size(Layout::Scalars).min(4) as usize, Number::literal(0));
        let pointer = self.temporary(ty);
        self.store_numbers(&pointer, &numbers).map(|()| pointer)
    }

    fn built_in(&mut self, built_in: BuiltIn) -> Result<Vec<Number>> {
        let builder = &mut self.builder;
        let (lanes, size) = (LANES as u32, builder.interface.group_size);
        let mut axes =
            |value: fn(u8) -> SystemValue| (0..3).map(|axis| builder.system_value(value(axis))).collect();
        Ok(match built_in {
            BuiltIn::GlobalInvocationId => axes(SystemValue::DispatchThread),
            BuiltIn::LocalInvocationId => axes(SystemValue::GroupThread),
            BuiltIn::WorkgroupId => axes(SystemValue::Group),
            BuiltIn::NumWorkgroups => axes(SystemValue::GroupCount),
            BuiltIn::WorkgroupSize => size.map(Number::literal).to_vec(),
            BuiltIn::LocalInvocationIndex => vec![builder.system_value(SystemValue::GroupIndex)],
            BuiltIn::SubgroupSize => vec![Number::literal(lanes)],
            BuiltIn::NumSubgroups => {
                vec![Number::literal(size.into_iter().fold(1, u32::saturating_mul).div_ceil(lanes))]
            }
            BuiltIn::SubgroupLocalInvocationId => vec![builder.lane()],
            BuiltIn::SubgroupId => {
                let thread = builder.system_value(SystemValue::Launch);
                vec![builder.binary(BinaryOp::Div, thread, Number::literal(lanes))]
            }
            BuiltIn::SubgroupLtMask => vec![builder.lanes_below(false)],
            BuiltIn::SubgroupLeMask => vec![builder.lanes_below(true)],
            other => return Err(unsupported(format!("the built-in {other:?}"))),
        })
    }
}
