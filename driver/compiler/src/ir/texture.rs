//! Texel addresses and sampling, as all of Direct3D's shader languages mean them.

use lumasim_isa::shader::{BinaryOp, Comparison, Dimension, ResourceOp};

use super::{Builder, Class, Derivative, Descriptor, Number, Scalar, Word};
use crate::error::Result;

/// How a sample's mip level is chosen. Words are `f32`.
#[derive(Clone, Copy)]
pub(crate) enum Level {
    Given(Word),
    /// From the position's change along x and along y.
    Gradients([[Word; 3]; 2]),
    /// From the positions of the other lanes of the quad, with a bias.
    Implicit(Word),
    /// The first level, of which this channel is gathered.
    Gather(u8),
}

#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub texture: Descriptor,
    pub sampler: Descriptor,
    /// Coordinates that the texture does not have are ignored, as are such offsets and gradients.
    pub position: [Word; 4],
    pub offset: [Word; 3],
    pub reference: Option<Word>,
    pub level: Level,
    pub least_level: Option<Word>,
}

/// The standard patterns of 1, 2, 4, 8 and 16 samples, one after another, in 16ths of a pixel from its centre.
#[rustfmt::skip]
const SAMPLE_POSITIONS: [[i8; 2]; 31] = [
    [0, 0],
    [4, 4], [-4, -4],
    [-2, -6], [6, -2], [-6, 2], [2, 6],
    [1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7],
    [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
    [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
];

/// The first `used` words, then zeros.
fn only<const N: usize>(words: [Word; N], used: usize) -> [Word; N] {
    std::array::from_fn(|index| if index < used { words[index] } else { Word::ZERO })
}

impl Sampling {
    /// A plain sample of the first level.
    pub fn new(texture: Descriptor, sampler: Descriptor, position: [Word; 4]) -> Self {
        let level = Level::Given(Word::ZERO);
        Self {
            texture,
            sampler,
            position,
            offset: [Word::ZERO; 3],
            reference: None,
            level,
            least_level: None,
        }
    }
}

impl Builder {
    /// The signed number in the low `bits` of a texel offset, which are all that count.
    pub fn texel_offset(&mut self, word: Word, bits: u32) -> Word {
        let offset = Number::uint(word).cast(Class::Signed);
        self.extract_bits(offset, Number::literal(0), Number::literal(bits)).low()
    }

    /// The operands that name a texel: its position, then its level or its sample.
    pub fn texel(
        &mut self,
        texture: Descriptor,
        at: [Word; 3],
        offset: [Word; 3],
        level: Word,
    ) -> Result<[Word; 4]> {
        let dimension = self.dimension(texture)?;
        let (at, offset) = (only(at, dimension.coordinates()), only(offset, dimension.axes()));
        let [x, y, z] = [0, 1, 2].map(|axis| self.integer(BinaryOp::Add, at[axis], offset[axis]));
        Ok([x, y, z, if dimension == Dimension::Buffer { Word::ZERO } else { level }])
    }

    /// The four channels.
    pub fn sample(&mut self, sampling: Sampling) -> Result<Vec<Word>> {
        self.filter(sampling, false)
    }

    /// The level that the sample would be taken at: clamped, then unclamped.
    pub fn level_of_detail(&mut self, sampling: Sampling) -> Result<Vec<Word>> {
        self.filter(Sampling { level: Level::Implicit(Word::ZERO), ..sampling }, true)
    }

    fn filter(&mut self, sampling: Sampling, query: bool) -> Result<Vec<Word>> {
        let Sampling { texture, sampler, position, offset, reference, level, least_level } = sampling;
        let dimension = self.dimension(texture)?;
        let (position, offset) = (only(position, dimension.coordinates()), only(offset, dimension.axes()));
        let (level, gather, steps) = match level {
            Level::Given(level) => (level, None, None),
            Level::Gather(channel) => (Word::ZERO, Some(channel), None),
            Level::Gradients(steps) => (Word::ZERO, None, Some(steps)),
            Level::Implicit(bias) => (bias, None, Some([0, 1].map(|axis| self.steps(position, axis)))),
        };
        let mut operands =
            [&[sampler.index][..], &position, &[level], &offset, &[reference.unwrap_or(Word::ZERO)]].concat();
        if let Some(steps) = steps {
            operands.push(least_level.unwrap_or(Word::Constant(f32::NEG_INFINITY.to_bits())));
            operands.extend(steps.into_iter().flat_map(|step| only(step, dimension.axes())));
        }
        let compare = reference.is_some();
        let op = |sampler| match steps {
            None => ResourceOp::Sample { sampler, compare, gather },
            Some(_) => ResourceOp::SampleGradients { sampler, compare, query },
        };
        Ok(self.with_slot(sampler, 4, |builder, sampler| builder.request(texture, op(sampler), &operands)))
    }

    fn steps(&mut self, position: [Word; 4], axis: u32) -> [Word; 3] {
        [0, 1, 2].map(|index| {
            let coordinate = Number::new(Scalar::F32, &[position[index]]);
            self.derivative(coordinate, Derivative { axis, fine: false }).low()
        })
    }

    /// Where in its pixel a sample lies, as two `f32`. Zeros if the texture has no such sample.
    pub fn sample_position(&mut self, texture: Descriptor, sample: Word) -> Result<[Word; 2]> {
        let words: Vec<_> =
            SAMPLE_POSITIONS.as_flattened().iter().map(|&at| (f32::from(at) / 16.0).to_bits()).collect();
        let table = self.initialised_local(words.into_iter().map(Word::Constant))?;
        let samples = Number::uint(self.request(texture, ResourceOp::Size, &[Word::ZERO])[4]);
        let exists = self.compare(Comparison::Lt, Number::uint(sample), samples);
        // The pattern of n samples starts at entry n - 1.
        let start = self.binary(BinaryOp::Sub, samples, Number::literal(1));
        let entry = self.binary(BinaryOp::Add, start, Number::uint(sample));
        let entry = self.select(exists, entry, Number::literal(0));
        let index = self.binary(BinaryOp::Add, entry, entry).low();
        Ok([0, 1].map(|axis| self.read(table, axis, index)))
    }
}
