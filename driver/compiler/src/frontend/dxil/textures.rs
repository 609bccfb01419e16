//! Typed buffers and textures: loads, stores, sampling and size queries.

use lumasim_isa::shader::{ResourceOp, SlotKind};

use super::Translator;
use super::buffers::with_status;
use super::intrinsic::DxOp::*;
use super::intrinsic::Intrinsic;
use crate::error::Result;
use crate::ir::{Class, Level, Number, Sampling, Scalar, Word};

const NO_OFFSET: [Word; 3] = [Word::ZERO; 3];

/// The arguments of every sample: a texture, a sampler, four coordinates, and then its offsets.
const FIRST_OFFSET: usize = 6;

impl Translator<'_> {
    pub(super) fn texture(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Number>>> {
        let words = match call.op {
            BufferLoad => self.load_texel(call, 1, NO_OFFSET, Word::ZERO)?,
            TextureLoad => {
                let (level, offset) = (self.word(call, 1)?, self.words(call, 5)?);
                let offset = offset.map(|word| self.builder.texel_offset(word, 4));
                self.load_texel(call, 2, offset, level)?
            }
            BufferStore | TextureStore | TextureStoreSample => {
                return self.store_texel(call).map(|()| Some(Vec::new()));
            }
            Sample | SampleBias | SampleLevel | SampleGrad | SampleCmp | SampleCmpLevelZero
            | SampleCmpLevel | SampleCmpGrad | SampleCmpBias => self.sample(call)?,
            TextureGather | TextureGatherCmp | TextureGatherRaw => return self.gather(call).map(Some),
            _ => return Ok(self.query(call)?.map(|words| words.into_iter().map(Number::uint).collect())),
        };
        Ok(Some(self.channels(&words, call.result()?)))
    }

    fn query(&mut self, call: Intrinsic<'_>) -> Result<Option<Vec<Word>>> {
        Ok(Some(match call.op {
            GetDimensions => {
                let (resource, level) = (self.handle(call, 0)?, self.word(call, 1)?);
                let SlotKind::Texels(dimension) = self.builder.kind(resource) else {
                    return Ok(Some(
                        [self.builder.request(resource, ResourceOp::Length, &[]), NO_OFFSET.to_vec()]
                            .concat(),
                    ));
                };
                let mut size = self.builder.request(resource, ResourceOp::Size, &[level]);
                size.remove(if dimension.is_multisampled() { 3 } else { 4 });
                size
            }
            Texture2DMSGetSamplePosition => {
                let (texture, sample) = (self.handle(call, 0)?, self.word(call, 1)?);
                self.builder.sample_position(texture, sample)?.to_vec()
            }
            CalculateLOD => {
                let ([x, y, z], clamped) = (self.words(call, 2)?, self.immediate(call, 5)? != 0);
                let sampling =
                    Sampling::new(self.handle(call, 0)?, self.handle(call, 1)?, [x, y, z, Word::ZERO]);
                self.builder.use_square_quads();
                vec![self.builder.level_of_detail(sampling)?[usize::from(!clamped)]]
            }
            _ => return Ok(None),
        }))
    }

    /// A texel's four channels in the shader's type. A 64-bit value takes two.
    fn channels(&mut self, words: &[Word], ty: Scalar) -> Vec<Number> {
        let wide = Scalar { bits: ty.bits.max(32), ..ty };
        let channel = |words| self.builder.convert(Number::new(wide, words), ty);
        with_status(words.chunks(wide.words() as usize).map(channel).collect())
    }

    /// The position starts at argument `first`.
    fn load_texel(
        &mut self,
        call: Intrinsic<'_>,
        first: usize,
        offset: [Word; 3],
        level: Word,
    ) -> Result<Vec<Word>> {
        let texture = self.handle(call, 0)?;
        let position = self.position(call, first)?;
        let place = self.builder.texel(texture, position, offset, level)?;
        Ok(self.builder.request(texture, ResourceOp::LoadTexel, &place))
    }

    fn position(&mut self, call: Intrinsic<'_>, first: usize) -> Result<[Word; 3]> {
        match call.op {
            BufferLoad | BufferStore => Ok([self.word(call, first)?, Word::ZERO, Word::ZERO]),
            _ => self.words(call, first),
        }
    }

    fn store_texel(&mut self, call: Intrinsic<'_>) -> Result<()> {
        let (texture, position) = (self.handle(call, 0)?, self.position(call, 1)?);
        let sample = if call.op == TextureStoreSample { self.word(call, 9)? } else { Word::ZERO };
        let mut operands = self.builder.texel(texture, position, NO_OFFSET, sample)?.to_vec();
        let first = if call.op == BufferStore { 3 } else { 4 };
        let class = match self.number(call.argument(first)?)?.ty.class {
            Class::Float => Class::Float,
            _ if self.holds_signed(call)? => Class::Signed,
            _ => Class::Unsigned,
        };
        for number in self.arguments::<4>(call, first, class)? {
            operands
                .extend(self.builder.convert(number, Scalar { class, bits: number.ty.bits.max(32) }).words());
        }
        self.builder.request(texture, ResourceOp::StoreTexel, &operands[..8]);
        Ok(())
    }

    fn sampling(&mut self, call: Intrinsic<'_>) -> Result<Sampling> {
        Ok(Sampling::new(self.handle(call, 0)?, self.handle(call, 1)?, self.words(call, 2)?))
    }

    /// After the offsets come those of these that it has: the reference, what gives the level, the clamp.
    fn sample(&mut self, call: Intrinsic<'_>) -> Result<Vec<Word>> {
        let mut sampling = self.sampling(call)?;
        sampling.offset = self.words(call, FIRST_OFFSET)?.map(|word| self.builder.texel_offset(word, 4));
        let mut next = FIRST_OFFSET + 3;
        if !matches!(call.op, Sample | SampleBias | SampleLevel | SampleGrad) {
            sampling.reference = Some(self.word(call, next)?);
            next += 1;
        }
        let clamp;
        (sampling.level, clamp) = match call.op {
            Sample | SampleCmp => (Level::Implicit(Word::ZERO), Some(next)),
            SampleBias | SampleCmpBias => (Level::Implicit(self.word(call, next)?), Some(next + 1)),
            SampleGrad | SampleCmpGrad => {
                (Level::Gradients([self.words(call, next)?, self.words(call, next + 3)?]), Some(next + 6))
            }
            SampleLevel | SampleCmpLevel => (Level::Given(self.word(call, next)?), None),
            _ => (Level::Given(Word::ZERO), None),
        };
        if let Some(clamp) = clamp
            && !self.is_undefined(call.argument(clamp)?)
        {
            sampling.least_level = Some(self.word(call, clamp)?);
        }
        if let Level::Implicit(_) = sampling.level {
            self.builder.use_square_quads();
        }
        self.builder.sample(sampling)
    }

    fn gather(&mut self, call: Intrinsic<'_>) -> Result<Vec<Number>> {
        let (mut sampling, ty) = (self.sampling(call)?, call.result()?);
        let [x, y] = self.words(call, FIRST_OFFSET)?.map(|word| self.builder.texel_offset(word, 6));
        sampling.offset = [x, y, Word::ZERO];
        if call.op == TextureGatherCmp {
            sampling.reference = Some(self.word(call, FIRST_OFFSET + 3)?);
        }
        // A raw gather is through a view of one unsigned channel, or of two for 64 bits.
        let channel =
            if call.op == TextureGatherRaw { 0 } else { self.choice(call, FIRST_OFFSET + 2, &[0, 1, 2, 3])? };
        let mut words = self.builder.sample(Sampling { level: Level::Gather(channel), ..sampling })?;
        if ty.bits == 64 {
            let high = self.builder.sample(Sampling { level: Level::Gather(1), ..sampling })?;
            words = words.into_iter().zip(high).flat_map(|(low, high)| [low, high]).collect();
        }
        Ok(self.channels(&words, ty))
    }
}
