//! The usual sample, for all lanes at once: a point or a bilinear footprint in one level of a 2D texture.
//! It does the arithmetic of [`Filtering::lane`] in the same order, and so gives the same bits.

use lumasim_isa::descriptor::{AddressMode, ComponentMapping, FilterType, Reduction};
use lumasim_isa::shader::{Dimension, LANES, Lanes, Sample, each_lane};
use lumasim_mmu::PageFault;

use super::{Filtering, STEPS, address};
use crate::places::{filled, uniform};
use crate::texel;

/// Coordinates and offsets beyond this many steps go lane by lane, so that the rest fit 32 bits.
const FARTHEST: f64 = (1 << 29) as f64;

/// Along one axis, each lane's two texels and their weights.
struct Axis {
    texels: [Lanes; 2],
    weights: [[i32; LANES]; 2],
}

/// What a sample knows of its four corners. It is kept, so that it need not be cleared for each.
#[derive(Debug, Default)]
#[repr(align(64))]
pub struct Corners {
    offsets: [Lanes; 4],
    stored: [[Lanes; 4]; 4],
    weights: [[f64; LANES]; 4],
    /// All bits in the lanes that give the corner any weight.
    used: [Lanes; 4],
    sums: [f64; LANES],
}

impl Filtering<'_, '_> {
    /// Returns false, with nothing done, for a sample that has to go lane by lane.
    #[inline(always)]
    pub fn wave(
        &mut self,
        sample: &Sample<'_>,
        corners: &mut Corners,
        texels: &mut [Lanes; 4],
    ) -> Result<bool, PageFault> {
        let (image, layout, filter) = (self.image, self.view.layout, self.sampler.filter);
        let is_plain = image.dimension == Dimension::Texture2D
            && filter.reduction == Reduction::Standard
            && (sample.gradients.is_none() && sample.gather.is_none() && sample.reference.is_none())
            && (layout.compression.is_none() && !layout.numeric.is_integer())
            && i64::from(image.min_lod.0) <= self.last_lod();
        let Some(given) = uniform(self.bus.simd, sample.level, sample.mask).filter(|_| is_plain) else {
            return Ok(false);
        };
        let (kind, lod) = self.level_of_detail(f32::from_bits(given), image.min_lod);
        if filter.mip == FilterType::Linear && lod % STEPS != 0 {
            return Ok(false);
        }
        let level = &image.levels[((lod + STEPS / 2) / STEPS) as usize];
        let Some(across) = self.axis(sample, 0, level.size[0], kind) else { return Ok(false) };
        let Some(down) = self.axis(sample, 1, level.size[1], kind) else { return Ok(false) };
        if !level.is_small() {
            return Ok(false);
        }

        // A point is a footprint of one corner.
        let count = if kind == FilterType::Point { 1 } else { 4 };
        let Corners { offsets, stored, weights, used, sums } = corners;
        for corner in 0..count {
            let (column, row) = (corner & 1, corner >> 1);
            offsets[corner] = image.offsets(level, [&across.texels[column], &down.texels[row]]);
            let shares = each_lane(
                #[inline(always)]
                |lane| across.weights[column][lane] * down.weights[row][lane],
            );
            used[corner] = each_lane(
                #[inline(always)]
                |lane| if shares[lane] > 0 { !0 } else { 0 },
            );
            weights[corner] = each_lane(
                #[inline(always)]
                |lane| f64::from(shares[lane]) / (STEPS * STEPS) as f64,
            );
        }
        let places = (image.plane(level, 0, 0).base, &mut offsets[..count]);
        self.bus.read_corners(self.route, places, (layout.bytes, sample.mask), stored)?;
        for (channel, values) in texels.iter_mut().enumerate() {
            if layout.channels[channel].bits == 0 {
                *values = [if channel == 3 { texel::one(layout) } else { 0 }; LANES];
                continue;
            }
            *sums = [-0.0; LANES];
            for corner in 0..count {
                texel::decode_channel(layout, channel, &stored[corner], &across.texels[corner & 1], values);
                // Adding negative zero changes nothing, and so stands for leaving a texel out.
                let (used, weights) = (&used[corner], &weights[corner]);
                *values = each_lane(
                    #[inline(always)]
                    |lane| values[lane] & used[lane] | 0x8000_0000 & !used[lane],
                );
                // Through memory, the compiler keeps to whole vectors.
                let (values, sums) = std::hint::black_box((&*values, &mut *sums));
                *sums = each_lane(
                    #[inline(always)]
                    |lane| sums[lane] + f64::from(f32::from_bits(values[lane])) * weights[lane],
                );
            }
            *values = each_lane(
                #[inline(always)]
                |lane| {
                    let (value, is_blend) =
                        (sums[lane] as f32, across.weights[1][lane] | down.weights[1][lane] != 0);
                    let kept = if is_blend & (value.abs() < f32::MIN_POSITIVE) { 0x8000_0000 } else { !0 };
                    if value.is_nan() { 0x7fc0_0000 } else { value.to_bits() & kept }
                },
            );
        }
        if self.view.mapping != ComponentMapping::IDENTITY {
            *texels = texel::map(layout, self.view.mapping, *texels);
        }
        Ok(true)
    }

    #[inline(always)]
    fn axis(&self, sample: &Sample<'_>, axis: usize, size: u32, filter: FilterType) -> Option<Axis> {
        const STEP: i32 = STEPS as i32;
        let (mode, coordinates) = (self.sampler.address[axis], filled(*sample.position[axis], sample.mask));
        let offset = uniform(self.bus.simd, sample.offset[axis], sample.mask)?.cast_signed();
        let scale = f64::from(if self.sampler.texel_coordinates { 1 } else { size }) * f64::from(STEP);
        let exact = each_lane(
            #[inline(always)]
            |lane| f64::from(f32::from_bits(coordinates[lane])) * scale,
        );
        let sizes = each_lane(
            #[inline(always)]
            |lane| coordinates[lane] & 0x7fff_ffff,
        );
        let is_near = f64::from(f32::from_bits(self.bus.simd.bounds(&sizes).1)) * scale < FARTHEST;
        if !is_near || f64::from(offset).abs() * f64::from(STEP) > FARTHEST || mode == AddressMode::Border {
            return None;
        }
        let (shift, fraction) = if filter == FilterType::Point { (0, 0) } else { (STEP / 2, STEP - 1) };
        // The sum rounds to the nearest whole number, ties to even, and leaves that in its low bits.
        let steps = each_lane(
            #[inline(always)]
            |lane| (exact[lane] + (3_u64 << 51) as f64).to_bits() as i32 + offset * STEP - shift,
        );
        let next = each_lane(
            #[inline(always)]
            |lane| steps[lane] & fraction,
        );
        let mut texels = [[0; LANES]; 2];
        for (texels, further) in texels.iter_mut().zip([0, 1]) {
            // A texel that has no weight is not read.
            let at = each_lane(
                #[inline(always)]
                |lane| (steps[lane] >> STEP.ilog2()) + further * i32::from(next[lane] != 0),
            );
            *texels = each_lane(
                #[inline(always)]
                |lane| at[lane].max(0).min(size as i32 - 1) as u32,
            );
            if mode != AddressMode::Clamp
                && self.bus.simd.nonzero(&each_lane(|lane| texels[lane] ^ at[lane] as u32)).0 != 0
            {
                *texels = at.map(|at| address(mode, at.into(), size).unwrap_or(0));
            }
        }
        Some(Axis {
            texels,
            weights: [
                each_lane(
                    #[inline(always)]
                    |lane| STEP - next[lane],
                ),
                next,
            ],
        })
    }
}
