//! What a value's number stands for.

use lumasim_isa::shader::Comparison;

use super::Translator;
use super::bitcode::{Constant, Global, Id, Kind, Layout, Type};
use super::handles::Binding;
use super::memory::Pointer;
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Builder, Descriptor, Number, Word};

/// Bounds the recursion through constants, which could be parts of themselves.
const MAX_NESTING: usize = 80;

#[derive(Clone)]
pub(super) enum Value {
    /// A scalar, or the scalars of an aggregate.
    Data(Vec<Number>),
    Pointer(Pointer),
    /// A descriptor, and whether its texels are signed integers, which LLVM's types do not say.
    Handle(Descriptor, bool),
    /// A handle whose annotation is still to give it a type, and its index.
    Untyped(Binding, Word),
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        Self::Data(vec![number])
    }
}

impl Value {
    pub const NONE: Self = Self::Data(Vec::new());

    pub fn numbers(self) -> Result<Vec<Number>> {
        if let Self::Data(numbers) = self {
            Ok(numbers)
        } else {
            Err(malformed("an operand is not a number"))
        }
    }

    pub fn number(self) -> Result<Number> {
        if let [number] = self.numbers()?[..] {
            Ok(number)
        } else {
            Err(malformed("an operand is not a scalar"))
        }
    }

    /// All of it that may differ from one lane to the next.
    pub fn words(&self, builder: &mut Builder) -> Vec<Word> {
        match *self {
            Self::Data(ref numbers) => numbers.iter().flat_map(Number::words).copied().collect(),
            Self::Pointer(pointer) => vec![pointer.address(builder)],
            Self::Handle(Descriptor { index, .. }, _) | Self::Untyped(_, index) => vec![index],
        }
    }

    /// A value like this one, whose [`Self::words`] come from `word`.
    pub fn with_words(&self, mut word: impl FnMut() -> Word) -> Self {
        match *self {
            Self::Data(ref numbers) => {
                let like = |number: &Number| {
                    Number::new(number.ty, &number.words().iter().map(|_| word()).collect::<Vec<_>>())
                };
                Self::Data(numbers.iter().map(like).collect())
            }
            Self::Pointer(pointer) => Self::Pointer(Pointer { offset: 0, displacement: word(), ..pointer }),
            Self::Handle(descriptor, signed) => {
                Self::Handle(Descriptor { index: word(), ..descriptor }, signed)
            }
            Self::Untyped(binding, _) => Self::Untyped(binding, word()),
        }
    }

    /// Fails unless the two differ only in their [`Self::words`], so that a lane can choose between them.
    pub fn check_alike(&self, other: &Self) -> Result<()> {
        let alike = match (self, other) {
            (Self::Data(a), Self::Data(b)) => a.iter().map(|n| n.ty.bits).eq(b.iter().map(|n| n.ty.bits)),
            (Self::Pointer(a), Self::Pointer(b)) => a.local == b.local,
            (Self::Handle(a, _), Self::Handle(b, _)) => a.slot == b.slot,
            (Self::Untyped(a, _), Self::Untyped(b, _)) => a == b,
            _ => false,
        };
        alike
            .then_some(())
            .ok_or_else(|| unsupported("a run-time choice between different variables or resources"))
    }
}

impl<'a> Translator<'a> {
    /// What `id` is, unless it is a parameter or an instruction's result.
    fn global(&self, id: Id) -> Option<&'a Global> {
        let function = self.frames.last()?.function;
        match id.checked_sub(function.first) {
            None => self.module.globals.get(id as usize),
            Some(own) => function.constants.get((own as usize).checked_sub(function.parameters)?),
        }
    }

    pub(super) fn is_undefined(&self, id: Id) -> bool {
        matches!(self.global(id), Some(Global::Constant(_, Constant::Undefined)))
    }

    pub(super) fn value(&mut self, id: Id) -> Result<Value> {
        let known = self.frames.last().and_then(|frame| frame.values.get(&id)).or(self.variables.get(&id));
        let value = match known {
            Some(value) => value.clone(),
            None if self.nesting == MAX_NESTING => return Err(malformed("constants nest too deep")),
            None => {
                self.nesting += 1;
                let value = self.first_use(id);
                self.nesting -= 1;
                value?
            }
        };
        self.builder.spend(if let Value::Data(numbers) = &value { numbers.len().max(1) } else { 1 })?;
        Ok(value)
    }

    fn first_use(&mut self, id: Id) -> Result<Value> {
        match self.global(id).ok_or(malformed("a value is used before it is defined"))? {
            Global::Constant(ty, constant) => self.constant_value(ty, constant),
            &Global::Variable { ref ty, space, initial } => {
                let pointer = Value::Pointer(self.variable(ty, space, initial)?);
                self.variables.insert(id, pointer.clone());
                Ok(pointer)
            }
            Global::Function => Err(unsupported("a function as a value")),
        }
    }

    fn constant_value(&mut self, ty: &Type, constant: &Constant) -> Result<Value> {
        Ok(Value::Data(match (constant, &ty.kind) {
            (Constant::Zero | Constant::Undefined, _) => {
                let scalars = self.scalars(ty, Layout::Words)?;
                scalars.into_iter().map(|(_, scalar)| Number::from_bits(scalar, 0)).collect()
            }
            (&Constant::Bits(bits), _) => vec![Number::from_bits(ty.scalar()?, bits)],
            (Constant::Data(elements), Kind::Array(element, _)) => {
                let scalar = element.scalar()?;
                elements.iter().map(|&bits| Number::from_bits(scalar, bits)).collect()
            }
            (Constant::Aggregate(parts), _) => {
                parts.iter().map(|&part| self.numbers(part)).collect::<Result<Vec<_>>>()?.concat()
            }
            (Constant::Expression(operation), _) => return self.execute(operation),
            _ => return Err(unsupported("a constant expression that is neither a cast nor an address")),
        }))
    }

    pub(super) fn numbers(&mut self, id: Id) -> Result<Vec<Number>> {
        self.value(id)?.numbers()
    }

    pub(super) fn number(&mut self, id: Id) -> Result<Number> {
        self.value(id)?.number()
    }

    pub(super) fn constant(&mut self, id: Id) -> Result<u32> {
        self.number(id)?.low().constant().ok_or(malformed("an operand is not a constant"))
    }

    /// Applies `function` to two scalars, or to each pair of elements of two vectors.
    pub(super) fn pairwise(
        &mut self,
        a: Id,
        b: Id,
        function: impl Fn(&mut Builder, Number, Number) -> Result<Number>,
    ) -> Result<Value> {
        let pairs = self.numbers(a)?.into_iter().zip(self.numbers(b)?);
        pairs.map(|(a, b)| function(&mut self.builder, a, b)).collect::<Result<_>>().map(Value::Data)
    }

    pub(super) fn select(&mut self, condition: Id, a: Id, b: Id) -> Result<Value> {
        let (condition, a, b) = (self.number(condition)?, self.value(a)?, self.value(b)?);
        a.check_alike(&b)?;
        let builder = &mut self.builder;
        let mut pairs = a.words(builder).into_iter().zip(b.words(builder));
        Ok(a.with_words(|| {
            pairs.next().map_or(Word::ZERO, |(a, b)| {
                builder.select(condition, Number::uint(a), Number::uint(b)).low()
            })
        }))
    }

    pub(super) fn element(&mut self, vector: Id, index: Id) -> Result<Value> {
        let (elements, index) = (self.numbers(vector)?, self.number(index)?);
        let choose = |(_, chosen), (place, element)| (place, self.if_at(index, place, element, chosen));
        let chosen = (0..).zip(elements).reduce(choose);
        chosen.map(|(_, element)| element.into()).ok_or(malformed("a vector is empty"))
    }

    pub(super) fn with_element(&mut self, vector: Id, element: Id, index: Id) -> Result<Value> {
        let (elements, new, index) = (self.numbers(vector)?, self.number(element)?, self.number(index)?);
        Ok(Value::Data((0..).zip(elements).map(|(place, old)| self.if_at(index, place, new, old)).collect()))
    }

    fn if_at(&mut self, index: Number, place: u64, then: Number, otherwise: Number) -> Number {
        let here = self.builder.compare(Comparison::Eq, index, index.with_bits(place));
        self.builder.select(here, then, otherwise)
    }
}
