//! Typed buffers and textures: loads, stores, sampling and size queries.

use lumasim_isa::shader::{BinaryOp, Dimension, ResourceOp, UnaryOp};
use spirv::{ImageOperands, Op};

use super::Translator;
use super::instruction::{Id, Instruction};
use super::pointers::{Pointer, Role, Root};
use super::types::Layout;
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Class, Descriptor, Number, Scalar, Word};

/// The optional operands of an image instruction.
#[derive(Default)]
struct Options {
    /// The level of detail, the mip level or the sample.
    level: Option<Id>,
    least_level: Option<Id>,
    gradients: Option<[Id; 2]>,
    offset: Option<Id>,
    /// An array of four, one for each texel of a gather.
    offsets: Option<Id>,
}

impl Options {
    fn parse(words: &[u32]) -> Result<Self> {
        let mut options = Self::default();
        let mut words = words.iter().copied();
        let flags = ImageOperands::from_bits_retain(words.next().unwrap_or(0));
        let mut next = || words.next().ok_or(malformed("an image operand is missing"));
        for flag in
            (0..32).map(|bit| ImageOperands::from_bits_retain(1 << bit)).filter(|&flag| flags.contains(flag))
        {
            match flag {
                ImageOperands::LOD | ImageOperands::SAMPLE => options.level = Some(next()?),
                ImageOperands::MIN_LOD => options.least_level = Some(next()?),
                ImageOperands::GRAD => options.gradients = Some([next()?, next()?]),
                ImageOperands::CONST_OFFSET | ImageOperands::OFFSET => options.offset = Some(next()?),
                ImageOperands::CONST_OFFSETS | ImageOperands::OFFSETS => options.offsets = Some(next()?),
                ImageOperands::MAKE_TEXEL_AVAILABLE | ImageOperands::MAKE_TEXEL_VISIBLE => _ = next()?,
                ImageOperands::NON_PRIVATE_TEXEL
                | ImageOperands::VOLATILE_TEXEL
                | ImageOperands::NONTEMPORAL => {}
                ImageOperands::SIGN_EXTEND | ImageOperands::ZERO_EXTEND => {}
                _ => return Err(unsupported(format!("the image operand {flag:?}"))),
            }
        }
        Ok(options)
    }
}

impl Translator<'_> {
    pub(super) fn image(&mut self, instruction: Instruction<'_>) -> Result<Option<Vec<Number>>> {
        let words = match instruction.op {
            Op::ImageFetch | Op::ImageRead => {
                let image = self.handle(instruction.word(2)?)?.descriptor;
                let place = self.texel(image, instruction.word(3)?, &Options::parse(instruction.rest(4))?)?;
                self.builder.request(image, ResourceOp::LoadTexel, &place)
            }
            Op::ImageSampleExplicitLod
            | Op::ImageSampleDrefExplicitLod
            | Op::ImageGather
            | Op::ImageDrefGather => self.sample(instruction)?,
            Op::ImageQuerySize => self.size(instruction, None)?,
            Op::ImageQuerySizeLod => self.size(instruction, Some(instruction.word(3)?))?,
            Op::ImageQueryLevels => self.size(instruction, None)?.split_off(3),
            Op::ImageQuerySamples => self.size(instruction, None)?.split_off(4),
            Op::ArrayLength => match self.pointer(instruction.word(2)?)?.root {
                Root::Bound(buffer, Role::Buffer) => self.builder.request(buffer, ResourceOp::Length, &[]),
                _ => return Err(malformed("an operand is not a buffer")),
            },
            _ => return Ok(None),
        };
        let (ty, count) = (self.result_scalar(instruction)?, self.result_count(instruction)?);
        if ty.bits == 64 && matches!(instruction.op, Op::ImageFetch | Op::ImageRead) {
            // A 64-bit texel is the two channels of an R32G32_UINT view.
            return Ok(Some(
                (0..count).map(|index| Number::new(ty, if index == 0 { &words } else { &[] })).collect(),
            ));
        }
        let channel = |word| self.builder.convert(Number::new(Scalar { bits: 32, ..ty }, &[word]), ty);
        Ok(Some(words.into_iter().take(count).map(channel).collect()))
    }

    pub(super) fn write_image(&mut self, instruction: Instruction<'_>) -> Result<()> {
        let image = self.handle(instruction.word(0)?)?.descriptor;
        let place = self.texel(image, instruction.word(1)?, &Options::parse(instruction.rest(3))?)?;
        let texel: [_; 4] = match self.numbers(instruction.word(2)?)?[0] {
            first if first.ty.bits == 64 => [first.words()[0], first.words()[1], Word::ZERO, Word::ZERO],
            _ => self.words(Some(instruction.word(2)?), usize::MAX)?,
        };
        self.builder.request(image, ResourceOp::StoreTexel, &[place, texel].concat());
        Ok(())
    }

    pub(super) fn texel_pointer(&mut self, instruction: Instruction<'_>) -> Result<Pointer> {
        let variable = self.pointer(instruction.word(2)?)?;
        let super::Value::Handle(image) = self.load(&variable)? else {
            return Err(malformed("an operand is not an image"));
        };
        let options = Options { level: Some(instruction.word(4)?), ..Options::default() };
        let place = self.texel(image.descriptor, instruction.word(3)?, &options)?;
        Ok(Pointer::new(
            Root::Texel(image.descriptor, place),
            self.variable_type(instruction)?,
            Layout::Words,
        ))
    }

    /// The first `used` components of a vector, each in 32 bits, then zeros.
    fn words<const N: usize>(&mut self, vector: Option<Id>, used: usize) -> Result<[Word; N]> {
        let mut words = [Word::ZERO; N];
        if let Some(vector) = vector {
            let ty = self.data(vector)?.0.scalar()?;
            for (word, number) in words.iter_mut().zip(self.numbers(vector)?).take(used) {
                *word = self.builder.convert(number.cast(ty.class), Scalar { bits: 32, ..ty }).low();
            }
        }
        Ok(words)
    }

    /// The position and the level of a texel.
    fn texel(&mut self, image: Descriptor, position: Id, options: &Options) -> Result<[Word; 4]> {
        let position: [_; 3] = self.words(Some(position), self.builder.dimension(image)?.coordinates())?;
        let offset: [_; 3] = self.words(options.offset, 3)?;
        let [x, y, z] =
            [0, 1, 2].map(|axis| self.builder.integer(BinaryOp::Add, position[axis], offset[axis]));
        let [level] = self.words(options.level, 1)?;
        Ok([x, y, z, level])
    }

    fn size(&mut self, instruction: Instruction<'_>, level: Option<Id>) -> Result<Vec<Word>> {
        let (image, level) = (self.handle(instruction.word(2)?)?.descriptor, self.words::<1>(level, 1)?);
        Ok(self.builder.request(image, ResourceOp::Size, &level))
    }

    fn sample(&mut self, instruction: Instruction<'_>) -> Result<Vec<Word>> {
        let handle = self.handle(instruction.word(2)?)?;
        let (image, sampler) =
            (handle.descriptor, handle.sampler.ok_or(malformed("an image has no sampler"))?);
        let (gather, reference) = match instruction.op {
            Op::ImageSampleExplicitLod => (None, None),
            Op::ImageSampleDrefExplicitLod => (None, Some(instruction.word(4)?)),
            Op::ImageGather => (Some(self.constant(instruction.word(4)?)?.min(4) as u8), None),
            _ => (Some(0), Some(instruction.word(4)?)),
        };
        let options = Options::parse(instruction.rest(if instruction.op == Op::ImageSampleExplicitLod {
            4
        } else {
            5
        }))?;
        let op = ResourceOp::Sample { sampler: sampler.slot, compare: reference.is_some(), gather };
        let position: [_; 4] =
            self.words(Some(instruction.word(3)?), self.builder.dimension(image)?.coordinates())?;
        let (level, reference) =
            (self.level_of_detail(image, position, &options)?, self.words::<1>(reference, 1)?);
        let operands =
            |offset: [Word; 3]| [&[sampler.index][..], &position, &[level], &offset, &reference].concat();
        let Some(offsets) = options.offsets else {
            let offset = self.words(options.offset, 3)?;
            return Ok(self.builder.request(image, op, &operands(offset)));
        };
        // Each offset moves its own footprint, of which the gather takes the texel at the least coordinates.
        let offsets = self.data(offsets)?.1;
        let texel = |[x, y]: &[Number; 2]| {
            self.builder.request(image, op, &operands([x.low(), y.low(), Word::ZERO]))[3]
        };
        Ok(offsets.as_chunks().0.iter().take(4).map(texel).collect())
    }

    fn level_of_detail(&mut self, image: Descriptor, position: [Word; 4], options: &Options) -> Result<Word> {
        let float = |word| Number::new(Scalar::F32, &[word]);
        let mut level = float(self.words::<1>(options.level, 1)?[0]);
        if let Some(gradients) = options.gradients {
            let scale = self.texels_per_unit(image, position.map(float))?;
            let mut lengths = Vec::new();
            for gradient in gradients {
                let gradient: Vec<_> =
                    self.numbers(gradient)?.iter().map(|step| step.cast(Class::Float)).collect();
                let gradient: Vec<_> =
                    gradient.into_iter().map(|step| self.builder.convert(step, Scalar::F32)).collect();
                let in_texels = self.builder.pairwise(BinaryOp::Mul, &gradient, &scale);
                lengths.push(self.builder.length(&in_texels));
            }
            let longer = self.builder.reduce(BinaryOp::Max, &lengths);
            level = self.builder.unary(UnaryOp::Log2, longer);
        }
        if options.least_level.is_some() {
            let least = float(self.words::<1>(options.least_level, 1)?[0]);
            level = self.builder.binary(BinaryOp::Max, level, least);
        }
        Ok(level.low())
    }

    /// How many texels of the first level a step of 1 along each axis crosses.
    fn texels_per_unit(&mut self, image: Descriptor, position: [Number; 4]) -> Result<[Number; 3]> {
        let is_cube =
            matches!(self.builder.dimension(image)?, Dimension::TextureCube | Dimension::TextureCubeArray);
        let builder = &mut self.builder;
        let size = builder.request(image, ResourceOp::Size, &[Word::ZERO]);
        let size = [0, 1, 2].map(|axis| builder.convert(Number::uint(size[axis]), Scalar::F32));
        if !is_cube {
            return Ok(size);
        }
        // A face spans twice the major axis. This ignores that a step along that axis moves less on the face.
        let reach = [0, 1, 2].map(|axis| builder.abs(position[axis]));
        let major = builder.reduce(BinaryOp::Max, &reach);
        let span = builder.binary(BinaryOp::Add, major, major);
        Ok([builder.binary(BinaryOp::Div, size[0], span); 3])
    }
}
