//! The SPIR-V front end. It walks the entry point once, inlining calls as it meets them.

mod arithmetic;
mod atomics;
mod composites;
mod control_flow;
mod declarations;
mod extended;
mod images;
mod instruction;
mod module;
mod pointers;
mod references;
mod resources;
mod subgroups;
mod types;
mod variables;

use std::collections::HashMap;
use std::rc::Rc;

use spirv::Op;

use crate::error::{Result, malformed, unsupported};
use crate::ir::{Builder, Class, Descriptor, Exit, Number, Scalar, Shader};
use instruction::{Id, Instruction};
use module::{Module, Quads};
use pointers::Pointer;
use references::Reference;
use types::Type;

pub(super) const MAGIC: [u8; 4] = spirv::MAGIC_NUMBER.to_le_bytes();

pub(super) fn translate(bytes: &[u8]) -> Result<Shader> {
    let words = instruction::words(bytes)?;
    let module = Module::parse(&words)?;
    Builder::build(|builder| {
        let mut translator = Translator {
            module: &module,
            builder,
            types: HashMap::new(),
            globals: HashMap::new(),
            frames: Vec::new(),
            references: Vec::new(),
        };
        for &declaration in &module.declarations {
            translator.declare(declaration).map_err(|error| declaration.locate(error))?;
        }
        translator.builder.interface.group_size = translator.group_size()?;
        translator.builder.modes.keep_subnormals = module.keeps_subnormals;
        if module.quads == Some(Quads::Squares) {
            translator.builder.use_square_quads();
        }
        translator.inline(module.entry_point, Vec::new())?;
        translator.builder.end(Exit::End);
        Ok(translator.builder)
    })
}

/// What an id stands for.
#[derive(Clone)]
enum Value {
    /// A scalar or a composite, flattened.
    Data(Rc<Type>, Rc<[Number]>),
    Pointer(Pointer),
    Handle(Handle),
}

/// A texture, a typed buffer or a sampler, or a texture with its sampler.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Handle {
    descriptor: Descriptor,
    sampler: Option<Descriptor>,
}

struct Translator<'a> {
    module: &'a Module<'a>,
    builder: Builder,
    types: HashMap<Id, Rc<Type>>,
    /// Constants, and the global variables that have been used so far.
    globals: HashMap<Id, Value>,
    /// The values of each call that is being inlined, innermost last.
    frames: Vec<HashMap<Id, Value>>,
    /// The variables that hold a texture, a sampler or a pointer to a buffer.
    references: Vec<Reference>,
}

impl Translator<'_> {
    /// Translates an instruction that does not change the flow.
    fn execute(&mut self, instruction: Instruction<'_>) -> Result<()> {
        type Family<'a> = fn(&mut Translator<'a>, Instruction<'_>) -> Result<Option<Vec<Number>>>;
        if self.side_effect(instruction)? {
            return Ok(());
        }
        if let Some(value) = self.reference(instruction)? {
            return self.bind(instruction.result()?, value);
        }
        let families: [Family<'_>; 6] =
            [Self::composite, Self::arithmetic, Self::extended, Self::image, Self::atomic, Self::subgroup];
        for family in families {
            if let Some(numbers) = family(self, instruction)? {
                let value = self.data_of(instruction.word(0)?, numbers)?;
                return self.bind(instruction.result()?, value);
            }
        }
        Err(instruction.unsupported())
    }

    /// Translates an instruction that has no result, if it is one.
    fn side_effect(&mut self, instruction: Instruction<'_>) -> Result<bool> {
        match instruction.op {
            Op::Store => self.store_operands(instruction.word(0)?, instruction.word(1)?)?,
            Op::AtomicStore => self.store_operands(instruction.word(0)?, instruction.word(3)?)?,
            Op::CopyMemory => {
                let (to, from) = (self.pointer(instruction.word(0)?)?, self.pointer(instruction.word(1)?)?);
                let value = self.load(&from)?;
                self.store(&to, value)?;
            }
            Op::ImageWrite => self.write_image(instruction)?,
            Op::ControlBarrier => {
                // The lanes of a wave are always in step.
                if self.constant(instruction.word(0)?)? != spirv::Scope::Subgroup as u32 {
                    self.builder.emit(lumasim_isa::shader::Op::Barrier, &[]);
                }
            }
            // Every access is visible at once, and the merges have already ordered the blocks.
            Op::MemoryBarrier | Op::SelectionMerge | Op::LoopMerge => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Translates an instruction whose result may be a pointer or a handle, if it is one.
    fn reference(&mut self, instruction: Instruction<'_>) -> Result<Option<Value>> {
        Ok(Some(match instruction.op {
            Op::Variable => Value::Pointer(self.local_variable(instruction)?),
            Op::AccessChain | Op::InBoundsAccessChain => Value::Pointer(self.access_chain(instruction)?),
            Op::ImageTexelPointer => Value::Pointer(self.texel_pointer(instruction)?),
            Op::Load | Op::AtomicLoad => {
                let pointer = self.pointer(instruction.word(2)?)?;
                self.load(&pointer)?
            }
            Op::Select if self.ty(instruction.word(0)?)?.is_reference() => {
                self.select_reference(instruction)?
            }
            Op::CopyObject => self.value(instruction.word(2)?)?,
            Op::Image => Value::Handle(Handle { sampler: None, ..self.handle(instruction.word(2)?)? }),
            Op::SampledImage => {
                let sampler = Some(self.handle(instruction.word(3)?)?.descriptor);
                Value::Handle(Handle { sampler, ..self.handle(instruction.word(2)?)? })
            }
            _ => return Ok(None),
        }))
    }

    fn bind(&mut self, id: Id, value: Value) -> Result<()> {
        let scope = self.frames.last_mut().unwrap_or(&mut self.globals);
        scope.insert(id, value).map_or(Ok(()), |_| Err(malformed("an id is defined twice")))
    }

    fn ty(&self, id: Id) -> Result<Rc<Type>> {
        self.types.get(&id).cloned().ok_or(malformed("an id is not a type"))
    }

    /// The scalar type of the components of an instruction's result.
    fn result_scalar(&self, instruction: Instruction<'_>) -> Result<Scalar> {
        self.ty(instruction.word(0)?)?.scalar()
    }

    /// How many scalars an instruction's result has.
    fn result_count(&self, instruction: Instruction<'_>) -> Result<usize> {
        self.ty(instruction.word(0)?)?.scalar_count()
    }

    fn data_of(&mut self, ty: Id, numbers: Vec<Number>) -> Result<Value> {
        let ty = self.ty(ty)?;
        self.builder.spend(numbers.len())?;
        if numbers.len() != ty.scalar_count()? {
            return Err(malformed("the result does not fit its type"));
        }
        Ok(Value::Data(ty, numbers.into()))
    }

    fn value(&mut self, id: Id) -> Result<Value> {
        match self.frames.last().and_then(|frame| frame.get(&id)).or_else(|| self.globals.get(&id)) {
            Some(value) => Ok(value.clone()),
            None => self.global_variable(id).map(Value::Pointer),
        }
    }

    fn data(&mut self, id: Id) -> Result<(Rc<Type>, Rc<[Number]>)> {
        self.value(id)?.into_data()
    }

    /// The components of a scalar, a vector or a matrix: from 1 to 16.
    fn numbers(&mut self, id: Id) -> Result<Vec<Number>> {
        let (ty, numbers) = self.data(id)?;
        ty.scalar().map(|_| numbers.to_vec())
    }

    /// Operand `index` of an instruction, read as `class`.
    fn operand(&mut self, instruction: Instruction<'_>, index: usize, class: Class) -> Result<Vec<Number>> {
        Ok(self.numbers(instruction.word(index)?)?.into_iter().map(|number| number.cast(class)).collect())
    }

    fn number(&mut self, id: Id) -> Result<Number> {
        Ok(self.numbers(id)?[0])
    }

    fn constant(&mut self, id: Id) -> Result<u32> {
        self.number(id)?.low().constant().ok_or(malformed("an operand is not a constant"))
    }

    fn pointer(&mut self, id: Id) -> Result<Pointer> {
        match self.value(id)? {
            Value::Pointer(pointer) => Ok(pointer),
            _ => Err(malformed("an operand is not a pointer")),
        }
    }

    fn handle(&mut self, id: Id) -> Result<Handle> {
        match self.value(id)? {
            Value::Handle(handle) => Ok(handle),
            _ => Err(malformed("an operand is not an image or a sampler")),
        }
    }

    /// Applies `function` to each component of `N` operands, from word `first` on. A scalar among vectors
    /// goes with every component.
    fn map<const N: usize>(
        &mut self,
        instruction: Instruction<'_>,
        first: usize,
        class: Class,
        mut function: impl FnMut(&mut Builder, [Number; N]) -> Number,
    ) -> Result<Vec<Number>> {
        let operands = (first..first + N).map(|index| self.operand(instruction, index, class));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let count = operands.iter().map(Vec::len).max().unwrap_or(0);
        let component = |index: usize| std::array::from_fn(|n| operands[n][index % operands[n].len()]);
        Ok((0..count).map(|index| function(&mut self.builder, component(index))).collect())
    }
}

impl Value {
    fn into_data(self) -> Result<(Rc<Type>, Rc<[Number]>)> {
        match self {
            Self::Data(ty, numbers) => Ok((ty, numbers)),
            _ => Err(unsupported("a resource or a pointer inside a structure or an array")),
        }
    }
}
