//! Clears through render-target, depth-stencil and unordered access views.

use lumasim_isa::activity::Work;
use lumasim_isa::compute::{Clear, ClearValue};
use lumasim_isa::descriptor::ViewClass::{DepthStencil, RenderTarget, UnorderedAccess};
use lumasim_isa::descriptor::{
    Descriptor, Elements, Numeric, TexelLayout, TexturePart, TextureView, ViewClass,
};
use lumasim_isa::{Access, Format, Plane, Rect, VirtRange};
use lumasim_mmu::{Footprint, JobMemory, PageFault};

use crate::UnitError;
use crate::image::Image;
use crate::table::decode;
use crate::texel::{self, Texel, Texels};

/// The least rows of a texture, and the most elements and bytes of a buffer, that one slice fills.
const STRIP_ROWS: u32 = 64;
const STRIP_ELEMENTS: usize = 1 << 14;
const STRIP_BYTES: usize = 1 << 18;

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
    let layout = |format| TexelLayout::of(format).filter(|layout| layout.is_plain()).ok_or_else(unfit);
    let mut fill = Fill { memory, rects: &clear.rects };
    match (decode(clear.target)?, clear.value) {
        (Descriptor::Null(..), _) => {}
        (Descriptor::Buffer(view), value) => {
            let element = match (view.elements, view.class, value) {
                (Elements::Typed(format), ..) => {
                    texel_bytes(layout(format)?, view.class, value).ok_or_else(unfit)?
                }
                (elements, UnorderedAccess, ClearValue::Bits([word, ..])) => {
                    word.to_le_bytes().into_iter().cycle().take(elements.bytes() as usize).collect()
                }
                _ => return Err(unfit()),
            };
            fill.buffer(view.range, &element)?;
        }
        (Descriptor::Texture(view), ClearValue::DepthStencil { depth, stencil })
            if view.class == DepthStencil =>
        {
            if let Some(depth) = depth {
                let layout = layout(view.format)?;
                fill.texture(&view, layout, &converted(layout, [depth; 4]))?;
            }
            if let (Some(stencil), [_, plane]) = (stencil, view.texture.format.planes())
                && plane.unit_bytes == 1
            {
                let view = TextureView { part: TexturePart { plane: 1, ..view.part }, ..view };
                fill.texture(&view, layout(Format::R8_UINT)?, &[stencil])?;
            }
        }
        (Descriptor::Texture(view), value) => {
            let layout = layout(view.format)?;
            fill.texture(&view, layout, &texel_bytes(layout, view.class, value).ok_or_else(unfit)?)?;
        }
        _ => return Err(unfit()),
    }
    Ok(())
}

/// `None` if the value is not for this class of view.
fn texel_bytes(layout: &TexelLayout, class: ViewClass, value: ClearValue) -> Option<Vec<u8>> {
    match (class, value) {
        (RenderTarget | UnorderedAccess, ClearValue::Color(color)) => Some(converted(layout, color)),
        (UnorderedAccess, ClearValue::Bits(codes)) => Some(bytes(layout, texel::pack(layout, codes))),
        _ => None,
    }
}

/// The bytes of a colour. It comes as floats even for an integer format.
fn converted(layout: &TexelLayout, color: Texel) -> Vec<u8> {
    let color = color.map(|bits| match layout.numeric {
        Numeric::Uint => f32::from_bits(bits) as u32,
        Numeric::Sint => (f32::from_bits(bits) as i32).cast_unsigned(),
        _ => bits,
    });
    bytes(layout, texel::encode(layout, &color.map(|value| [value])))
}

fn bytes(layout: &TexelLayout, words: Texels<1>) -> Vec<u8> {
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

    fn buffer(&mut self, range: VirtRange, element: &[u8]) -> Result<(), PageFault> {
        let (size, elements) = (element.len() as u64, STRIP_ELEMENTS.min(STRIP_BYTES / element.len()));
        let strip = element.repeat(elements);
        for rect in self.clipped((range.len / size).try_into().unwrap_or(u32::MAX), 1) {
            for first in (rect.left..rect.right).step_by(elements) {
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
        texel: &[u8],
    ) -> Result<(), PageFault> {
        let image = Image::new(view, layout);
        let level = &image.levels[0];
        let [width, height, layers] = level.size;
        let row = texel.repeat(width as usize);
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
