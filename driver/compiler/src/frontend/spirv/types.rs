//! Types, and where their parts lie.

use std::rc::Rc;

use lumasim_isa::shader::Dimension;

use crate::error::{CompileError, Result, malformed, unsupported};
use crate::ir::{Builder, Scalar};

/// Bounds the recursion over a type.
const MAX_DEPTH: u32 = 48;

/// The most scalars that one load, store or constant may have.
const MAX_SCALARS: u32 = 1 << 16;

/// A way to give the parts of a type offsets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// In a value: by counting scalars.
    Scalars,
    /// In a local: by counting words.
    Words,
    /// In shared memory: by counting bytes, with no padding.
    Packed,
    /// In a buffer: in bytes, as decorated.
    Declared,
}

/// A size or an offset in each layout that counts.
#[derive(Clone, Copy, Default)]
struct Counts([u32; 3]);

impl Counts {
    fn get(self, layout: Layout) -> u32 {
        self.0[(layout as usize).min(Layout::Packed as usize)]
    }

    fn plus(self, other: Self) -> Self {
        Self([0, 1, 2].map(|index| self.0[index].saturating_add(other.0[index])))
    }

    fn times(self, count: u32) -> Self {
        Self(self.0.map(|size| size.saturating_mul(count)))
    }
}

pub(super) struct Type {
    pub kind: Kind,
    size: Counts,
    /// Where each member of a structure starts.
    starts: Vec<Counts>,
    depth: u32,
}

pub(super) enum Kind {
    /// `void`, or a function's type.
    Empty,
    Scalar(Scalar),
    Vector(Rc<Type>, u32),
    /// Of columns.
    Matrix(Rc<Type>, u32),
    /// With no count if its length is only known at run time.
    Array {
        element: Rc<Type>,
        count: Option<u32>,
        stride: Option<u32>,
    },
    Struct {
        members: Vec<Member>,
        buffer_block: bool,
        read_only: bool,
    },
    Pointer(Rc<Type>),
    Image {
        dimension: Dimension,
        writable: bool,
    },
    Sampler,
    SampledImage,
}

pub(super) struct Member {
    pub ty: Rc<Type>,
    pub offset: Option<u32>,
    pub matrix: MatrixLayout,
}

/// How the matrices in a member are stored.
#[derive(Clone, Copy, Default)]
pub(super) struct MatrixLayout {
    pub stride: Option<u32>,
    pub row_major: bool,
}

impl Type {
    pub fn new(kind: Kind) -> Result<Rc<Self>> {
        let (mut size, mut starts, mut depth) = (Counts::default(), Vec::new(), 0);
        match &kind {
            Kind::Scalar(scalar) => size = Counts([1, scalar.words(), scalar.bytes()]),
            Kind::Vector(part, count) | Kind::Matrix(part, count) => {
                (size, depth) = (part.size.times(*count), part.depth)
            }
            Kind::Array { element, count, .. } => {
                (size, depth) = (element.size.times(count.unwrap_or(0)), element.depth)
            }
            Kind::Struct { members, .. } => {
                for member in members {
                    starts.push(size);
                    (size, depth) = (size.plus(member.ty.size), depth.max(member.ty.depth));
                }
            }
            Kind::Pointer(target) => depth = target.depth,
            Kind::Empty | Kind::Image { .. } | Kind::Sampler | Kind::SampledImage => {}
        }
        if depth >= MAX_DEPTH {
            return Err(CompileError::TooLarge("its types nest too deeply"));
        }
        Ok(Rc::new(Self { kind, size, starts, depth: depth + 1 }))
    }

    /// Its size, without any padding that is declared.
    pub fn size(&self, layout: Layout) -> u32 {
        self.size.get(layout)
    }

    /// How many scalars a value of it has, unless that is too many.
    pub fn scalar_count(&self) -> Result<usize> {
        match self.size(Layout::Scalars) {
            count @ ..=MAX_SCALARS => Ok(count as usize),
            _ => Err(CompileError::TooLarge("a value has over 65536 scalars")),
        }
    }

    /// The type of the components of a scalar, a vector or a matrix.
    pub fn scalar(&self) -> Result<Scalar> {
        match &self.kind {
            Kind::Scalar(scalar) => Ok(*scalar),
            Kind::Vector(part, _) | Kind::Matrix(part, _) => part.scalar(),
            _ => Err(malformed("a type is not a scalar, a vector or a matrix")),
        }
    }

    /// Whether a value of it names a resource.
    pub fn is_reference(&self) -> bool {
        matches!(self.kind, Kind::Image { .. } | Kind::Sampler | Kind::SampledImage | Kind::Pointer(_))
    }
}

/// A part of something, at a known offset.
#[derive(Clone)]
pub(super) struct Place {
    pub ty: Rc<Type>,
    pub offset: u32,
    pub layout: Layout,
    matrix: MatrixLayout,
    /// In a column of a row-major matrix, the distance between components.
    spread: Option<u32>,
}

impl Place {
    pub fn new(ty: Rc<Type>, layout: Layout) -> Self {
        Self { ty, offset: 0, layout, matrix: MatrixLayout::default(), spread: None }
    }

    /// The first element of a vector, a matrix or an array, and the distance to the next.
    pub fn elements(&self) -> Result<(Self, u32)> {
        let (ty, declared, spread) = match &self.ty.kind {
            Kind::Vector(part, _) => (part, self.spread.or(Some(part.size(Layout::Packed))), None),
            Kind::Matrix(column, _) if self.matrix.row_major => {
                (column, self.matrix.stride.and(Some(column.scalar()?.bytes())), self.matrix.stride)
            }
            Kind::Matrix(column, _) => (column, self.matrix.stride, None),
            Kind::Array { element, stride, .. } => (element, *stride, None),
            _ => return Err(malformed("an index into something that has no elements")),
        };
        let stride = self.choose(declared, ty.size(self.layout))?;
        Ok((Self { ty: ty.clone(), spread, ..*self }, stride))
    }

    /// A member or an element.
    pub fn part(&self, index: u32) -> Result<Self> {
        let Kind::Struct { members, .. } = &self.ty.kind else {
            let (first, stride) = self.elements()?;
            return Ok(Self { offset: self.offset.wrapping_add(index.wrapping_mul(stride)), ..first });
        };
        let member = members.get(index as usize).ok_or(malformed("a structure has no such member"))?;
        let start = self.choose(member.offset, self.ty.starts[index as usize].get(self.layout))?;
        let offset = self.offset.wrapping_add(start);
        Ok(Self { ty: member.ty.clone(), offset, layout: self.layout, matrix: member.matrix, spread: None })
    }

    fn choose(&self, declared: Option<u32>, counted: u32) -> Result<u32> {
        match self.layout {
            Layout::Declared => declared.ok_or(malformed("a type in a buffer has no offset or stride")),
            _ => Ok(counted),
        }
    }

    fn part_count(&self) -> u32 {
        match &self.ty.kind {
            Kind::Vector(_, count) | Kind::Matrix(_, count) | Kind::Array { count: Some(count), .. } => {
                *count
            }
            Kind::Struct { members, .. } => members.len() as u32,
            _ => 0,
        }
    }

    /// The offset and type of each scalar, in the order of a flattened value.
    pub fn scalars(&self, budget: &mut Builder) -> Result<Vec<(u32, Scalar)>> {
        let mut scalars = Vec::with_capacity(self.ty.scalar_count()?);
        self.collect(&mut scalars, budget).map(|()| scalars)
    }

    fn collect(&self, scalars: &mut Vec<(u32, Scalar)>, budget: &mut Builder) -> Result<()> {
        budget.spend(1)?;
        if let Kind::Scalar(scalar) = self.ty.kind {
            if scalar.bits == 8 && matches!(self.layout, Layout::Packed | Layout::Declared) {
                return Err(unsupported("an 8-bit type in a buffer or in shared memory"));
            }
            scalars.push((self.offset, scalar));
        }
        (0..self.part_count()).try_for_each(|index| self.part(index)?.collect(scalars, budget))
    }

    /// The offset just past the last scalar of the last part.
    pub fn end(&self) -> Result<u32> {
        match self.part_count().checked_sub(1) {
            Some(last) => self.part(last)?.end(),
            None => Ok(self.offset.saturating_add(self.ty.size(self.layout))),
        }
    }
}
