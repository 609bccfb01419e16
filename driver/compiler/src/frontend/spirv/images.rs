//! Typed buffers and textures: loads, stores, sampling and size queries.

use lumasim_isa::shader::{BinaryOp, ResourceOp};
use spirv::{ImageOperands, Op};

use super::Translator;
use super::instruction::{Id, Instruction};
use super::pointers::{Pointer, Role, Root};
use super::types::Layout;
use crate::error::{Result, malformed, unsupported};
use crate::ir::{Descriptor, Level, Number, Sampling, Scalar, Word};

/// The optional operands of an image instruction.
#[derive(Default)]
struct Options {
    /// The level of detail or its bias, the mip level or the sample.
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
                ImageOperands::BIAS | ImageOperands::LOD | ImageOperands::SAMPLE => {
                    options.level = Some(next()?)
                }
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
            Op::ImageQueryLod => {
                let sampling = self.sampling(instruction)?;
                self.expect_derivatives();
                self.builder.level_of_detail(sampling)?
            }
            Op::ImageSampleImplicitLod
            | Op::ImageSampleDrefImplicitLod
            | Op::ImageSampleExplicitLod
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

    /// A sample of the first level, at the image and the position that are an instruction's first operands.
    fn sampling(&mut self, instruction: Instruction<'_>) -> Result<Sampling> {
        let handle = self.handle(instruction.word(2)?)?;
        let sampler = handle.sampler.ok_or(malformed("an image has no sampler"))?;
        Ok(Sampling::new(handle.descriptor, sampler, self.words(Some(instruction.word(3)?), 4)?))
    }

    fn optional(&mut self, scalar: Option<Id>) -> Result<Option<Word>> {
        let [word] = self.words(scalar, 1)?;
        Ok(scalar.map(|_| word))
    }

    fn sample(&mut self, instruction: Instruction<'_>) -> Result<Vec<Word>> {
        let (op, mut sampling) = (instruction.op, self.sampling(instruction)?);
        let is_plain = matches!(op, Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod);
        let options = Options::parse(instruction.rest(if is_plain { 4 } else { 5 }))?;
        if !is_plain && op != Op::ImageGather {
            sampling.reference = self.optional(Some(instruction.word(4)?))?;
        }
        let [level] = self.words(options.level, 1)?;
        sampling.level = match (op, options.gradients) {
            (Op::ImageGather, _) => Level::Gather(self.constant(instruction.word(4)?)?.min(4) as u8),
            (Op::ImageDrefGather, _) => Level::Gather(0),
            (Op::ImageSampleImplicitLod | Op::ImageSampleDrefImplicitLod, _) => {
                self.expect_derivatives();
                Level::Implicit(level)
            }
            (_, Some([x, y])) => Level::Gradients([self.words(Some(x), 3)?, self.words(Some(y), 3)?]),
            (_, None) => Level::Given(level),
        };
        sampling.least_level = self.optional(options.least_level)?;
        let Some(offsets) = options.offsets else {
            sampling.offset = self.words(options.offset, 3)?;
            return self.builder.sample(sampling);
        };
        // Each offset moves its own footprint, of which the gather takes the texel at the least coordinates.
        let offsets = self.data(offsets)?.1;
        let texel = |[x, y]: &[Number; 2]| {
            Ok(self.builder.sample(Sampling { offset: [x.low(), y.low(), Word::ZERO], ..sampling })?[3])
        };
        offsets.as_chunks().0.iter().take(4).map(texel).collect()
    }
}
