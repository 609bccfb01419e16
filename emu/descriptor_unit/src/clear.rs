//! Render-target and depth-stencil clears.

use lumasim_isa::activity::Work;
use lumasim_isa::compute::{Clear, ClearValue};
use lumasim_isa::descriptor::{
    BufferView, Descriptor, Elements, Numeric, TexelLayout, TexturePart, TextureView, ViewClass,
};
use lumasim_isa::{Access, Format, Plane, Rect, VirtRange};
use lumasim_mmu::{Footprint, JobMemory, PageFault};

use crate::UnitError;
use crate::image::Image;
use crate::table::decode;
use crate::texel::{self, Texel};

/// The least rows of a texture, and the most elements of a buffer, that one slice fills.
const STRIP_ROWS: u32 = 64;
const STRIP_ELEMENTS: usize = 1 << 14;

/// The memory that a clear may write.
pub fn footprint(clear: &Clear) -> Result<Footprint, UnitError> {
    let range = match decode(clear.target)? {
        Descriptor::Buffer(view) => view.range,
        Descriptor::Texture(view) => VirtRange::new(view.texture.base, view.texture.size()),
        _ => return Ok(Footprint::default()),
    };
    Ok(Footprint::default().with(Access::Write, range))
}

/// Runs a clear. Through a null descriptor it does nothing.
pub fn run(clear: &Clear, memory: &mut JobMemory) -> Result<(), UnitError> {
    let unfit = || UnitError::ClearTarget(clear.target);
    let layout = |format| TexelLayout::of(format).filter(|layout| !layout.paired).ok_or_else(unfit);
    let mut fill = Fill { memory, rects: &clear.rects };
    match (decode(clear.target)?, clear.value) {
        (Descriptor::Null(ViewClass::RenderTarget | ViewClass::DepthStencil, _), _) => {}
        (
            Descriptor::Buffer(
                view @ BufferView {
                    class: ViewClass::RenderTarget, elements: Elements::Typed(format), ..
                },
            ),
            ClearValue::Color(color),
        ) => fill.buffer(view.range, layout(format)?, color)?,
        (Descriptor::Texture(view), ClearValue::Color(color)) if view.class == ViewClass::RenderTarget => {
            fill.texture(&view, layout(view.format)?, color)?;
        }
        (Descriptor::Texture(view), ClearValue::DepthStencil { depth, stencil })
            if view.class == ViewClass::DepthStencil =>
        {
            if let Some(depth) = depth {
                fill.texture(&view, layout(view.format)?, [depth; 4])?;
            }
            if let (Some(stencil), [_, plane]) = (stencil, view.texture.format.planes())
                && plane.unit_bytes == 1
            {
                let view = TextureView { part: TexturePart { plane: 1, ..view.part }, ..view };
                fill.texture(&view, layout(Format::R8_UINT)?, [f32::from(stencil).to_bits(); 4])?;
            }
        }
        _ => return Err(unfit()),
    }
    Ok(())
}

/// The bytes of a colour. It comes as floats even for an integer format.
fn pattern(layout: &TexelLayout, color: Texel) -> Vec<u8> {
    let color = color.map(|bits| match layout.numeric {
        Numeric::Uint => f32::from_bits(bits) as u32,
        Numeric::Sint => (f32::from_bits(bits) as i32).cast_unsigned(),
        _ => bits,
    });
    let words = texel::encode(layout, &color.map(|value| [value]));
    words.into_iter().flat_map(|[word]| word.to_le_bytes()).take(layout.bytes as usize).collect()
}

struct Fill<'a> {
    memory: &'a mut JobMemory,
    rects: &'a [Rect],
}

impl Fill<'_> {
    /// The parts of the rectangles that lie in a target of this size.
    fn clipped(&self, width: u32, height: u32) -> Vec<Rect> {
        let whole = [Rect::of_size(width, height)];
        let rects = if self.rects.is_empty() { &whole } else { self.rects };
        let clip =
            |rect: &Rect| Rect { right: rect.right.min(width), bottom: rect.bottom.min(height), ..*rect };
        rects.iter().map(clip).filter(|rect| rect.fits(width, height)).collect()
    }

    fn buffer(&mut self, range: VirtRange, layout: &TexelLayout, color: Texel) -> Result<(), PageFault> {
        let size = u64::from(layout.bytes);
        let strip = pattern(layout, color).repeat(STRIP_ELEMENTS);
        for rect in self.clipped((range.len / size).try_into().unwrap_or(u32::MAX), 1) {
            for first in (rect.left..rect.right).step_by(STRIP_ELEMENTS) {
                let len = strip.len().min((u64::from(rect.right - first) * size) as usize);
                self.memory.write(range.start + u64::from(first) * size, &strip[..len])?;
                self.memory.end_slice(Work::Copy { bytes: len as u64 });
            }
        }
        Ok(())
    }

    fn texture(
        &mut self,
        view: &TextureView,
        layout: &'static TexelLayout,
        color: Texel,
    ) -> Result<(), PageFault> {
        let image = Image::new(view, layout);
        let level = &image.levels[0];
        let [width, height, layers] = level.size;
        let row = pattern(layout, color).repeat(width as usize);
        for rect in self.clipped(width, height) {
            let bytes = Rect { left: rect.left * layout.bytes, right: rect.right * layout.bytes, ..rect };
            for (layer, sample) in (0..layers).flat_map(|layer| (0..image.samples).map(move |n| (layer, n))) {
                self.plane(&image.plane(level, layer, sample), bytes, &row)?;
            }
        }
        Ok(())
    }

    /// Fills a rectangle of bytes, in strips that end on tile boundaries.
    fn plane(&mut self, plane: &Plane, bytes: Rect, row: &[u8]) -> Result<(), PageFault> {
        let strip = STRIP_ROWS.max(plane.swizzle.tile_height());
        for index in bytes.top / strip..bytes.bottom.div_ceil(strip) {
            let rows = bytes.top.max(index * strip)..bytes.bottom.min((index + 1) * strip);
            let band = plane.band(bytes.left..bytes.right, rows.clone());
            self.memory
                .access([], [band.span], |[], [memory]| rows.for_each(|y| band.write_row(memory, y, row)))?;
            self.memory.end_slice(Work::Copy { bytes: band.span.bytes() });
        }
        Ok(())
    }
}
