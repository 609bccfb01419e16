//! The colour converter and the blender.

use lumasim_isa::Simd;
use lumasim_isa::blit::{BlitInput, ColorMatrix, OPAQUE};

use crate::fields::ALPHA;
use crate::kernels::{self, Sample};

pub struct Painter {
    matrix: ColorMatrix,
    blend: Option<u16>,
    /// What a premultiplied input fades to, in the output's channels.
    black: Option<[Sample; 3]>,
    pub simd: Simd,
    converted: Vec<Sample>,
}

impl Painter {
    /// For an input that has so many `channels`.
    pub fn new(input: &BlitInput, channels: usize, simd: Simd) -> Self {
        let mut matrix = input.matrix;
        // Grey has neutral chroma, which is zero.
        matrix.gains.iter_mut().for_each(|gains| gains.iter_mut().skip(channels).for_each(|gain| *gain = 0));
        let black = input.premultiplied.map(|black| {
            [0, 1, 2].map(|at| {
                kernels::convert_one(black.map(kernels::centre), matrix.gains[at], matrix.offsets[at])
            })
        });
        Self { matrix, blend: input.blend, black, simd, converted: Vec::new() }
    }

    /// Draws a row of one output channel from rows of the source's, and returns what that cost.
    pub fn paint(&mut self, channel: usize, sources: [Option<&[Sample]>; 4], row: &mut [Sample]) -> u64 {
        let [colours @ .., alpha] = sources;
        if channel == ALPHA {
            match alpha {
                Some(alpha) => row.copy_from_slice(alpha),
                None => row.fill(Sample::MAX),
            }
            return 0;
        }
        let Some(weight) = self.blend.filter(|&weight| weight != OPAQUE || alpha.is_some()) else {
            return convert(self.simd, &self.matrix, channel, colours, row);
        };
        self.converted.resize(row.len(), 0);
        let multiplies = convert(self.simd, &self.matrix, channel, colours, &mut self.converted);
        let each = match self.black.zip(alpha) {
            Some((black, alpha)) => {
                kernels::blend_premultiplied(self.simd, &self.converted, black[channel], weight, alpha, row);
                3
            }
            None => {
                kernels::blend(self.simd, &self.converted, weight, alpha, row);
                1 + u64::from(alpha.is_some())
            }
        };
        multiplies + row.len() as u64 * each
    }
}

/// Applies one row of the matrix, and returns what that cost.
fn convert(
    simd: Simd,
    matrix: &ColorMatrix,
    channel: usize,
    sources: [Option<&[Sample]>; 3],
    row: &mut [Sample],
) -> u64 {
    let (gains, offset) = (matrix.gains[channel], matrix.offsets[channel]);
    if let Some(source) = sources[channel]
        && (gains, offset) == (ColorMatrix::IDENTITY.gains[channel], 0)
    {
        row.copy_from_slice(source);
        return 0;
    }
    // A channel that was not read has no gain, so any row can stand in for it.
    match sources.into_iter().flatten().next() {
        Some(any) => kernels::convert(simd, sources.map(|source| source.unwrap_or(any)), gains, offset, row),
        None => row.fill(kernels::convert_one([0; 3], gains, offset)),
    }
    let passes = if ColorMatrix::is_narrow(gains, offset) { 1 } else { 2 };
    (row.len() * gains.iter().filter(|&&gain| gain != 0).count() * passes) as u64
}
