//! Types and constants. Specialisation constants keep their defaults, as Direct3D cannot set them.

use std::rc::Rc;

use lumasim_isa::shader::Dimension;
use spirv::{BuiltIn, Decoration, Dim, Op};

use super::Translator;
use super::instruction::{Id, Instruction};
use super::types::{Kind, Layout, MatrixLayout, Member, Place, Type};
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Class, Number, Scalar};

impl Translator<'_> {
    pub(super) fn declare(&mut self, instruction: Instruction<'_>) -> Result<()> {
        self.builder.spend(instruction.words.len())?;
        if let Some(kind) = self.type_kind(instruction)? {
            self.types.insert(instruction.word(0)?, Type::new(kind)?);
            return Ok(());
        }
        let numbers = match instruction.op {
            Op::ConstantTrue | Op::SpecConstantTrue => vec![Number::literal(1)],
            Op::ConstantFalse | Op::SpecConstantFalse => vec![Number::literal(0)],
            Op::Constant | Op::SpecConstant => {
                let bits =
                    u64::from(instruction.word(3).unwrap_or(0)) << 32 | u64::from(instruction.word(2)?);
                vec![Number::from_bits(self.result_scalar(instruction)?, bits)]
            }
            Op::ConstantComposite | Op::SpecConstantComposite => self.concatenate(instruction.rest(2))?,
            Op::ConstantNull | Op::Undef => self.zeros(self.ty(instruction.word(0)?)?)?,
            Op::SpecConstantOp => {
                let op = Op::from_u32(instruction.word(2)?).ok_or(malformed("an unknown operation"))?;
                let words = [&instruction.words[..2], instruction.rest(3)].concat();
                return self.execute(Instruction { op, words: &words });
            }
            _ => return Err(instruction.unsupported()),
        };
        let value = self.data_of(instruction.word(0)?, numbers)?;
        self.bind(instruction.result()?, value)
    }

    pub(super) fn zeros(&mut self, ty: Rc<Type>) -> Result<Vec<Number>> {
        let scalars = Place::new(ty, Layout::Scalars).scalars(&mut self.builder)?;
        Ok(scalars.into_iter().map(|(_, scalar)| Number::from_bits(scalar, 0)).collect())
    }

    pub(super) fn group_size(&mut self) -> Result<[u32; 3]> {
        let module = self.module;
        let overrides =
            |id: &Id| module.decoration(*id, Decoration::BuiltIn) == Some(BuiltIn::WorkgroupSize as u32);
        let sizes: Vec<_> =
            match module.declarations.iter().filter_map(|each| each.result().ok()).find(overrides) {
                Some(id) => self.numbers(id)?.iter().filter_map(|size| size.low().constant()).collect(),
                None => match module.size_mode {
                    Some(mode) if mode.op == Op::ExecutionMode => mode.rest(2).to_vec(),
                    Some(mode) => mode.rest(2).iter().map(|&id| self.constant(id)).collect::<Result<_>>()?,
                    None => Vec::new(),
                },
            };
        sizes.try_into().map_err(|_| malformed("the entry point has no group size"))
    }

    fn type_kind(&mut self, instruction: Instruction<'_>) -> Result<Option<Kind>> {
        let word = |index| instruction.word(index);
        Ok(Some(match instruction.op {
            Op::TypeVoid | Op::TypeFunction => Kind::Empty,
            Op::TypeBool => Kind::Scalar(Scalar::U32),
            Op::TypeInt => scalar(if word(2)? == 0 { Class::Unsigned } else { Class::Signed }, word(1)?)?,
            Op::TypeFloat if word(2).is_ok() => {
                return Err(unsupported("a floating-point encoding other than IEEE 754"));
            }
            Op::TypeFloat => scalar(Class::Float, word(1)?)?,
            Op::TypeVector | Op::TypeMatrix => match (instruction.op, self.ty(word(1)?)?, word(2)?) {
                (Op::TypeVector, part, count @ 1..=4) if matches!(part.kind, Kind::Scalar(_)) => {
                    Kind::Vector(part, count)
                }
                (Op::TypeMatrix, part, count @ 1..=4) if matches!(part.kind, Kind::Vector(..)) => {
                    Kind::Matrix(part, count)
                }
                _ => return Err(malformed("a vector or matrix has the wrong parts, or over four")),
            },
            Op::TypeArray | Op::TypeRuntimeArray => Kind::Array {
                element: self.ty(word(1)?)?,
                count: (instruction.op == Op::TypeArray).then(|| self.constant(word(2)?)).transpose()?,
                stride: self.module.decoration(word(0)?, Decoration::ArrayStride),
            },
            Op::TypeStruct => self.structure(word(0)?, instruction.rest(1))?,
            Op::TypePointer => Kind::Pointer(self.ty(word(2)?)?),
            Op::TypeImage => Kind::Image {
                dimension: dimension(word(2)?, word(4)? != 0, word(5)? != 0)?,
                writable: word(6)? == 2,
            },
            Op::TypeSampler => Kind::Sampler,
            Op::TypeSampledImage => Kind::SampledImage,
            _ => return Ok(None),
        }))
    }

    fn structure(&self, id: Id, member_types: &[Id]) -> Result<Kind> {
        let decoration = |member, decoration| self.module.member_decoration(id, member, decoration);
        let member = |(index, &ty)| {
            let matrix = MatrixLayout {
                stride: decoration(index, Decoration::MatrixStride),
                row_major: decoration(index, Decoration::RowMajor).is_some(),
            };
            Ok(Member { ty: self.ty(ty)?, offset: decoration(index, Decoration::Offset), matrix })
        };
        Ok(Kind::Struct {
            members: (0..).zip(member_types).map(member).collect::<Result<_>>()?,
            buffer_block: self.module.decoration(id, Decoration::BufferBlock).is_some(),
            read_only: decoration(0, Decoration::NonWritable).is_some(),
        })
    }
}

fn scalar(class: Class, bits: u32) -> Result<Kind> {
    match (class, bits) {
        (Class::Signed | Class::Unsigned, 8) | (_, 16 | 32 | 64) => Ok(Kind::Scalar(Scalar { class, bits })),
        _ => Err(unsupported(format!("a type of {bits} bits"))),
    }
}

fn dimension(dim: u32, arrayed: bool, multisampled: bool) -> Result<Dimension> {
    let shapes = match Dim::from_u32(dim).ok_or(malformed("an unknown image dimension"))? {
        Dim::DimBuffer => [Dimension::Buffer; 2],
        Dim::Dim1D => [Dimension::Texture1D, Dimension::Texture1DArray],
        Dim::Dim2D if multisampled => [Dimension::Texture2DMs, Dimension::Texture2DMsArray],
        Dim::Dim2D => [Dimension::Texture2D, Dimension::Texture2DArray],
        Dim::Dim3D => [Dimension::Texture3D; 2],
        Dim::DimCube => [Dimension::TextureCube, Dimension::TextureCubeArray],
        other => return Err(unsupported(format!("an image of {other:?}"))),
    };
    Ok(shapes[usize::from(arrayed)])
}
