//! Filtering. Positions and levels of detail snap to 256ths, the least precision that Direct3D allows.

mod wave;

pub use self::wave::Corners;

use lumasim_isa::descriptor::{AddressMode, FilterType, Lod, Numeric, Sampler};
use lumasim_isa::shader::{Dimension, Gradients, Sample};
use lumasim_mmu::PageFault;

use crate::blend::{Blend, compare};
use crate::bus::{Bus, Route};
use crate::cube;
use crate::image::{Image, Level};
use crate::lod::Coverage;
use crate::texel::Texel;
use crate::typed::Typed;

const STEPS: i64 = 256;
/// Farther coordinates are clamped, so that their arithmetic cannot overflow.
const FARTHEST: f64 = (1u64 << 48) as f64;
/// From here on every `f32` is an even number, so a repeated texture is at its start.
const EVEN: f64 = (1u32 << 24) as f64;
/// The corners of a 2×2 footprint in the order that a gather returns them. Bit 0 is x, bit 1 is y.
const GATHER_ORDER: [usize; 4] = [2, 3, 1, 0];

/// One lane's operands, in the texture's terms.
#[derive(Clone, Copy)]
struct Point {
    /// How many of the coordinates are filtered.
    axes: usize,
    coordinates: [f64; 3],
    offset: [i64; 3],
    /// The array layer; in a cube map, the first of the cube's six.
    layer: u32,
    face: Option<u32>,
    reference: Option<f32>,
}

/// The texels around a point: along each axis the first one, and the weight of the next in 256ths.
type Footprint = [(i64, i64); 3];

/// A texture and a sampler, for the length of one instruction.
pub struct Filtering<'a, 'memory> {
    pub bus: &'a mut Bus<'memory>,
    pub route: &'a mut Route,
    pub view: &'a Typed,
    pub image: &'a Image,
    pub sampler: &'a Sampler,
}

impl Filtering<'_, '_> {
    /// The result of one lane.
    pub fn lane(&mut self, sample: &Sample<'_>, lane: usize) -> Result<Texel, PageFault> {
        let (image, sampler) = (self.image, self.sampler);
        let last = self.last_lod();
        let is_query = sample.gradients.is_some_and(|gradients| gradients.query);
        let is_empty = i64::from(image.min_lod.0) > last;
        if is_empty && !is_query {
            return Ok(self.view.substitute([0; 4]));
        }
        let point = self.point(sample, lane);
        if let Some(channel) = sample.gather {
            return self.gather(&image.levels[(image.min_lod.0 / 256) as usize], &point, channel.into());
        }
        let given = f64::from(f32::from_bits(sample.level[lane]));
        let (coverage, least) = match &sample.gradients {
            Some(gradients) => {
                let coverage = self.coverage(sample, gradients, &point, lane);
                let least = Lod::new(f32::from_bits(gradients.least_level[lane]));
                (Coverage { lod: coverage.lod + given, ..coverage }, least.max(image.min_lod))
            }
            None => (Coverage::at(given), image.min_lod),
        };
        let (filter, lod) = self.level_of_detail(coverage.lod as f32, least);
        if is_query {
            let in_levels = |steps: i64| steps as f64 / STEPS as f64;
            let clamped = if is_empty { 0.0 } else { in_levels(lod) };
            let unclamped = Some(coverage.lod).filter(|lod| !lod.is_nan()).unwrap_or(0.0);
            let unclamped = unclamped + in_levels(sampler.lod_bias.0.into());
            return Ok([clamped, unclamped, 0.0, 0.0].map(|value| (value as f32).to_bits()));
        }
        let nearest = (lod + STEPS / 2) / STEPS * STEPS;
        if self.view.layout.numeric.is_integer() {
            let level = &image.levels[(nearest / STEPS) as usize];
            let footprint = self.footprint(level, &point, FilterType::Point);
            return Ok(self.corner(level, &point, &footprint, 0)?.unwrap_or_default());
        }
        let lod = if sampler.filter.mip == FilterType::Point { nearest } else { lod };
        let mut blend = Blend::new(sampler.filter.reduction);
        let weights = [STEPS - lod % STEPS, lod % STEPS];
        for tap in 0..coverage.taps {
            let point = if coverage.taps == 1 { point } else { self.tap(point, &coverage, tap) };
            for (level, weight) in image.levels[(lod / STEPS) as usize..].iter().zip(weights) {
                if weight > 0 {
                    let weight = weight as f64 / (STEPS * i64::from(coverage.taps)) as f64;
                    self.filter_level(level, &point, filter, weight, &mut blend)?;
                }
            }
        }
        Ok(blend.finish())
    }

    fn last_lod(&self) -> i64 {
        (self.image.levels.len() as i64 - 1) * STEPS
    }

    /// The filter for a level of detail, and that level after the sampler's bias and all clamps.
    #[inline]
    fn level_of_detail(&self, given: f32, least: Lod) -> (FilterType, i64) {
        let Sampler { lod_bias, min_lod, max_lod, filter, .. } = *self.sampler;
        let lod = Lod(Lod::new(given).0.saturating_add(lod_bias.0)).min(max_lod).max(min_lod).max(least);
        (if lod.0 > 0 { filter.min } else { filter.mag }, i64::from(lod.0).min(self.last_lod()))
    }

    /// The texels of the first level to a unit of a coordinate.
    fn scale(&self, point: &Point, axis: usize) -> f64 {
        let counts_texels = self.sampler.texel_coordinates && point.face.is_none();
        if counts_texels { 1.0 } else { self.image.levels[0].size[axis].into() }
    }

    /// Only plain 2D textures and their arrays are filtered anisotropically, which is all that Direct3D asks.
    fn coverage(
        &self,
        sample: &Sample<'_>,
        gradients: &Gradients<'_>,
        point: &Point,
        lane: usize,
    ) -> Coverage {
        let number = |values: &[u32; _]| f64::from(f32::from_bits(values[lane]));
        let steps = gradients.steps.map(|step| {
            let mut step = step.map(number);
            if let Some(face) = point.face {
                let direction = std::array::from_fn(|axis| number(sample.position[axis]));
                [step[0], step[1]] = cube::project_step(face, direction, step);
            }
            std::array::from_fn(
                |axis| if axis < point.axes { step[axis] * self.scale(point, axis) } else { 0.0 },
            )
        });
        let is_flat = point.axes == 2 && point.face.is_none();
        Coverage::of(steps, if is_flat { self.sampler.max_anisotropy.into() } else { 1 })
    }

    /// One of the points along an anisotropic filter's line.
    fn tap(&self, point: Point, coverage: &Coverage, tap: u32) -> Point {
        let along = f64::from(tap) / f64::from(coverage.taps - 1) - 0.5;
        let moved = |axis| point.coordinates[axis] + along * coverage.line[axis] / self.scale(&point, axis);
        Point { coordinates: std::array::from_fn(moved), ..point }
    }

    fn point(&self, sample: &Sample<'_>, lane: usize) -> Point {
        let [x, y, z, w] = sample.position.map(|axis| f64::from(f32::from_bits(axis[lane])));
        let layers = self.image.levels[0].size[2];
        let nearest = |layer: f64, count: u32| (layer.round_ties_even() as u32).min(count - 1);
        let mut point = Point {
            axes: 2,
            coordinates: [x, y, z],
            offset: sample.offset.map(|axis| axis[lane].cast_signed().into()),
            layer: 0,
            face: None,
            reference: sample.reference.map(|values| self.clamped(f32::from_bits(values[lane]))),
        };
        match self.image.dimension {
            Dimension::Texture1D | Dimension::Texture1DArray => {
                (point.axes, point.layer) = (1, nearest(y, layers));
            }
            Dimension::Texture3D => point.axes = 3,
            Dimension::TextureCube | Dimension::TextureCubeArray => {
                let (face, [u, v]) = cube::project([x, y, z]);
                (point.coordinates, point.offset) = ([u, v, 0.0].map(|at| at.clamp(0.0, 1.0)), [0; 3]);
                (point.layer, point.face) = (6 * nearest(w, layers / 6), Some(face));
            }
            _ => point.layer = nearest(z, layers),
        }
        point
    }

    /// `value` within the range of the view's format.
    fn clamped(&self, value: f32) -> f32 {
        match self.view.layout.numeric {
            Numeric::Unorm | Numeric::Srgb => value.clamp(0.0, 1.0),
            Numeric::Snorm => value.clamp(-1.0, 1.0),
            _ => value,
        }
    }

    fn footprint(&self, level: &Level, point: &Point, filter: FilterType) -> Footprint {
        let mut footprint = [(0, 0); 3];
        for (axis, place) in footprint.iter_mut().enumerate().take(point.axes) {
            let size = i64::from(level.size[axis]);
            let scale = if self.sampler.texel_coordinates && point.face.is_none() { 1 } else { size };
            let repeats = matches!(self.sampler.address[axis], AddressMode::Wrap | AddressMode::Mirror);
            let at = Some(point.coordinates[axis]).filter(|at| at.abs() < EVEN || !repeats).unwrap_or(0.0);
            let steps = (at * (scale * STEPS) as f64).clamp(-FARTHEST, FARTHEST);
            let steps = steps.round_ties_even() as i64 + point.offset[axis] * STEPS;
            *place = match filter {
                FilterType::Point if point.face.is_some() => ((steps / STEPS).min(size - 1), 0),
                FilterType::Point => (steps.div_euclid(STEPS), 0),
                FilterType::Linear => {
                    let steps = steps - STEPS / 2;
                    (steps.div_euclid(STEPS), steps.rem_euclid(STEPS))
                }
            };
        }
        footprint
    }

    fn filter_level(
        &mut self,
        level: &Level,
        point: &Point,
        filter: FilterType,
        level_weight: f64,
        blend: &mut Blend,
    ) -> Result<(), PageFault> {
        let footprint = self.footprint(level, point, filter);
        let corners = if filter == FilterType::Point { 1 } else { 1 << point.axes };
        for corner in 0..corners {
            let share = |axis: usize| match footprint[axis].1 {
                next if corner >> axis & 1 == 1 => next,
                next => STEPS - next,
            };
            let weight = (share(0) * share(1) * share(2)) as f64 / STEPS.pow(3) as f64 * level_weight;
            if weight > 0.0 {
                blend.add(self.corner_or_mean(level, point, &footprint, corner)?, weight);
            }
        }
        Ok(())
    }

    fn gather(&mut self, level: &Level, point: &Point, channel: usize) -> Result<Texel, PageFault> {
        let footprint = self.footprint(level, point, FilterType::Linear);
        let mut gathered = [0; 4];
        for (value, corner) in gathered.iter_mut().zip(GATHER_ORDER) {
            *value = self.corner_or_mean(level, point, &footprint, corner)?[channel];
        }
        Ok(gathered)
    }

    /// Only three texels meet at a cube's corner. Their mean stands in for the fourth.
    #[inline]
    fn corner_or_mean(
        &mut self,
        level: &Level,
        point: &Point,
        footprint: &Footprint,
        corner: usize,
    ) -> Result<Texel, PageFault> {
        if let Some(texel) = self.corner(level, point, footprint, corner)? {
            return Ok(texel);
        }
        if self.view.layout.numeric.is_integer() {
            return Ok(self.corner(level, point, footprint, corner ^ 3)?.unwrap_or_default());
        }
        let mut mean = Blend::new(self.sampler.filter.reduction);
        for other in 1..4 {
            mean.add(self.corner(level, point, footprint, corner ^ other)?.unwrap_or_default(), 1.0 / 3.0);
        }
        Ok(mean.finish())
    }

    /// One texel of a footprint, after the comparison if there is one.
    #[inline]
    fn corner(
        &mut self,
        level: &Level,
        point: &Point,
        footprint: &Footprint,
        corner: usize,
    ) -> Result<Option<Texel>, PageFault> {
        let at = |axis: usize| footprint[axis].0 + (corner >> axis & 1) as i64;
        let position = match point.face {
            Some(face) => match cube::continued(face, [at(0), at(1)], level.size[0]) {
                Some((face, [x, y])) => Some([x, y, point.layer + face]),
                None => return Ok(None),
            },
            None => (0..point.axes).try_fold([0, 0, point.layer], |mut position, axis| {
                position[axis] = address(self.sampler.address[axis], at(axis), level.size[axis])?;
                Some(position)
            }),
        };
        let texel = match position {
            Some(position) => self.fetch(level, position)?,
            None => self
                .view
                .substitute(self.sampler.border.map(|bits| self.clamped(f32::from_bits(bits)).to_bits())),
        };
        Ok(Some(point.reference.map_or(texel, |reference| {
            let passes = |bits| compare(self.sampler.comparison, reference, f32::from_bits(bits));
            texel.map(|bits| f32::from(passes(bits)).to_bits())
        })))
    }

    #[inline]
    fn fetch(&mut self, level: &Level, position: [u32; 3]) -> Result<Texel, PageFault> {
        let address = self.image.address(level, position, 0);
        let stored = self.bus.read_texel(self.route, address, self.view.layout.bytes)?;
        let [[r], [g], [b], [a]] = self.view.decode(&stored, [&[position[0]], &[position[1]]]);
        Ok([r, g, b, a])
    }
}

/// The texel that stands at `at` on an axis of `size` texels, or none for the border.
fn address(mode: AddressMode, at: i64, size: u32) -> Option<u32> {
    let size = i64::from(size);
    let texel = match mode {
        _ if (0..size).contains(&at) => at,
        AddressMode::Wrap => at.rem_euclid(size),
        AddressMode::Mirror => at.rem_euclid(2 * size).min((-1 - at).rem_euclid(2 * size)),
        AddressMode::Clamp => at.clamp(0, size - 1),
        AddressMode::MirrorOnce => at.max(-1 - at).min(size - 1),
        AddressMode::Border => return None,
    };
    Some(texel as u32)
}
