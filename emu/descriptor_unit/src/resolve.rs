//! Resolves: each texel's samples become one value.

use lumasim_isa::activity::Work;
use lumasim_isa::compute::Resolve;
use lumasim_isa::descriptor::{Descriptor, DescriptorBits, Numeric, Reduction, TexelLayout, TextureView};
use lumasim_isa::{Access, Rect, VirtRange};
use lumasim_mmu::{Footprint, JobMemory};

use crate::UnitError;
use crate::blend::Blend;
use crate::image::Image;
use crate::table::decode;
use crate::texel::{self, Texel};

/// The rows that one slice resolves.
const STRIP_ROWS: u32 = 16;

fn view(bits: DescriptorBits) -> Result<TextureView, UnitError> {
    if let Descriptor::Texture(view) = decode(bits)? { Ok(view) } else { Err(UnitError::Resolve) }
}

/// The memory that a resolve may touch.
pub fn footprint(job: &Resolve) -> Result<Footprint, UnitError> {
    let range = |bits| view(bits).map(|view| VirtRange::new(view.texture.base, view.texture.size()));
    Ok(Footprint::default().with(Access::Read, range(job.source)?).with(Access::Write, range(job.target)?))
}

/// Runs a resolve, between the first layers of its views.
pub fn run(job: &Resolve, memory: &mut JobMemory) -> Result<(), UnitError> {
    let (source, target) = (view(job.source)?, view(job.target)?);
    let layout = TexelLayout::of(source.format).filter(|it| it.is_plain() && target.format == source.format);
    let layout = layout.ok_or(UnitError::Resolve)?;
    let [source, target] = [source, target].map(|view| Image::new(&view, layout));
    let (from, to) = (job.source_rect, job.target_rect);
    let fits = |rect: Rect, image: &Image| rect.fits(image.levels[0].size[0], image.levels[0].size[1]);
    if !fits(from, &source)
        || !fits(to, &target)
        || (from.width(), from.height()) != (to.width(), to.height())
    {
        return Err(UnitError::Resolve);
    }

    let (size, row_bytes) = (layout.bytes as usize, (from.width() * layout.bytes) as usize);
    for first in (0..from.height()).step_by(STRIP_ROWS as usize) {
        let rows = STRIP_ROWS.min(from.height() - first);
        let band = |image: &Image, rect: Rect, sample| {
            let (plane, top) = (image.plane(&image.levels[0], 0, sample), rect.top + first);
            (plane.band(rect.left * layout.bytes..rect.right * layout.bytes, top..top + rows), top)
        };
        let mut strips = vec![vec![0; row_bytes * rows as usize]; source.samples as usize];
        for (sample, strip) in (0..).zip(&mut strips) {
            let (band, top) = band(&source, from, sample);
            memory.access([band.span], [], |[bytes], []| {
                (top..).zip(strip.chunks_mut(row_bytes)).for_each(|(y, row)| band.read_row(bytes, y, row));
            })?;
        }
        let mut resolved = vec![0; strips[0].len()];
        for (at, bytes) in (0..).step_by(size).zip(resolved.chunks_mut(size)) {
            let samples = strips.iter().map(|strip| texel::load(layout, &strip[at..at + size]));
            texel::store(layout, reduce(samples, layout.numeric, job.reduction), bytes);
        }
        let (band, top) = band(&target, to, 0);
        memory.access([], [band.span], |[], [bytes]| {
            (top..).zip(resolved.chunks(row_bytes)).for_each(|(y, row)| band.write_row(bytes, y, row));
        })?;
        memory.end_slice(Work::Copy { bytes: (resolved.len() * strips.len()) as u64 });
    }
    Ok(())
}

/// Integers have no mean, and get their minimum in its place.
fn reduce(samples: impl ExactSizeIterator<Item = Texel>, numeric: Numeric, reduction: Reduction) -> Texel {
    if numeric.is_integer() {
        // With its sign flipped, a signed number has the order of an unsigned one.
        let sign = u32::from(numeric == Numeric::Sint) << 31;
        let pick = if reduction == Reduction::Maximum { u32::max } else { u32::min };
        let both = |a: Texel, b: Texel| std::array::from_fn(|i| pick(a[i] ^ sign, b[i] ^ sign) ^ sign);
        return samples.reduce(both).unwrap_or_default();
    }
    let (mut blend, weight) = (Blend::new(reduction), 1.0 / samples.len() as f64);
    samples.for_each(|sample| blend.add(sample, weight));
    blend.finish()
}
