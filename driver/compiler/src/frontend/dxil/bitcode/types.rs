//! LLVM's types, and how they lie in the core's memories.

use std::rc::Rc;

use super::stream::Block;
use crate::error::{CompileError, Result, malformed, unsupported};
use crate::ir::{Class, Scalar};

/// Bounds the recursion of whatever walks a type.
const MAX_DEPTH: u32 = 64;

pub(crate) enum Kind {
    Void,
    /// Integers are unsigned until an instruction says otherwise.
    Scalar(Scalar),
    /// The number of the target's type, which may come later.
    Pointer(u64),
    /// An array or a vector.
    Array(Rc<Type>, u32),
    /// Each member, with its offset in each layout.
    Struct(Vec<(Rc<Type>, [u32; 2])>),
    Function {
        result: Rc<Type>,
        parameters: usize,
    },
    /// What no instruction can compute with.
    Opaque,
}

/// How a memory is addressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Shared memory: by byte, every scalar taking at least two.
    Bytes,
    /// A thread's own memory: by word, every scalar taking at least one.
    Words,
}

impl Layout {
    pub fn size(self, scalar: Scalar) -> u32 {
        if self == Self::Bytes { scalar.bytes().max(2) } else { scalar.words() }
    }
}

pub(crate) struct Type {
    pub kind: Kind,
    /// In each layout. They saturate, far past the size of any memory.
    sizes: [u32; 2],
    depth: u32,
}

impl Type {
    fn new(kind: Kind) -> Result<Rc<Self>> {
        let (sizes, depth) = match &kind {
            Kind::Scalar(scalar) => ([Layout::Bytes, Layout::Words].map(|layout| layout.size(*scalar)), 0),
            Kind::Array(element, count) => {
                (element.sizes.map(|size| size.saturating_mul(*count)), element.depth)
            }
            Kind::Struct(members) => {
                let end = members.last().map_or([0; 2], |(last, offsets)| last.end(*offsets));
                (end, members.iter().map(|(member, _)| member.depth).max().unwrap_or(0))
            }
            Kind::Function { result, .. } => ([0; 2], result.depth),
            _ => ([0; 2], 0),
        };
        if depth == MAX_DEPTH {
            return Err(CompileError::TooLarge("its types nest too deep"));
        }
        Ok(Rc::new(Self { kind, sizes, depth: depth + 1 }))
    }

    /// Where a value of this type ends, if it starts at `offsets`.
    fn end(&self, offsets: [u32; 2]) -> [u32; 2] {
        [0, 1].map(|layout| offsets[layout].saturating_add(self.sizes[layout]))
    }

    pub fn size(&self, layout: Layout) -> u32 {
        self.sizes[layout as usize]
    }

    pub fn scalar(&self) -> Result<Scalar> {
        match self.kind {
            Kind::Scalar(scalar) => Ok(scalar),
            _ => Err(unsupported("a vector, a pointer or an integer of over 64 bits as a number")),
        }
    }

    /// Gives `visit` each scalar, with its offset, and `None` for each other part that it comes by.
    pub fn walk(
        &self,
        layout: Layout,
        at: u32,
        visit: &mut impl FnMut(Option<(u32, Scalar)>) -> Result<()>,
    ) -> Result<()> {
        visit(if let Kind::Scalar(scalar) = self.kind { Some((at, scalar)) } else { None })?;
        match &self.kind {
            Kind::Array(element, count) => (0..*count).try_for_each(|index| {
                element.walk(layout, at.wrapping_add(index.wrapping_mul(element.size(layout))), visit)
            }),
            Kind::Struct(members) => members.iter().try_for_each(|(member, offsets)| {
                member.walk(layout, at.wrapping_add(offsets[layout as usize]), visit)
            }),
            _ => Ok(()),
        }
    }
}

/// A module's types, by number.
#[derive(Default)]
pub(super) struct Types(Vec<Rc<Type>>);

impl Types {
    pub fn get(&self, number: u64) -> Result<Rc<Type>> {
        let known = usize::try_from(number).ok().and_then(|number| self.0.get(number));
        known.cloned().ok_or(malformed("a type is not defined"))
    }

    /// `i32`
    pub fn integer() -> Result<Rc<Type>> {
        Type::new(Kind::Scalar(Scalar::U32))
    }

    /// What a pointer type points to.
    pub fn target(&self, number: u64) -> Result<Rc<Type>> {
        match self.get(number)?.kind {
            Kind::Pointer(target) => self.get(target),
            _ => Err(malformed("a type is not a pointer")),
        }
    }

    pub fn read(&mut self, block: &Block) -> Result<()> {
        let scalar = |class, bits| Kind::Scalar(Scalar { class, bits });
        for record in block.records() {
            let kind = match record.code {
                // The number of types, and the name of the next.
                1 | 19 => continue,
                2 => Kind::Void,
                10 => scalar(Class::Float, 16),
                3 => scalar(Class::Float, 32),
                4 => scalar(Class::Float, 64),
                7 => match record.get(0)? {
                    // DXC sums a loop's counter in 33 bits.
                    bits @ 1..=64 => scalar(Class::Unsigned, bits as u32),
                    _ => Kind::Opaque,
                },
                8 => Kind::Pointer(record.get(0)?),
                11 | 12 => {
                    Kind::Array(self.get(record.get(1)?)?, record.get(0)?.try_into().unwrap_or(u32::MAX))
                }
                18 | 20 => self.structure(record.rest(1))?,
                21 => Kind::Function { result: self.get(record.get(1)?)?, parameters: record.rest(2).len() },
                _ => Kind::Opaque,
            };
            self.0.push(Type::new(kind)?);
        }
        Ok(())
    }

    fn structure(&self, members: &[u64]) -> Result<Kind> {
        let mut offsets = [0; 2];
        let place = |&number: &u64| {
            let member = self.get(number)?;
            let start = offsets;
            offsets = member.end(start);
            Ok((member, start))
        };
        members.iter().map(place).collect::<Result<_>>().map(Kind::Struct)
    }
}
