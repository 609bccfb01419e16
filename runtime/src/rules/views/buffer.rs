//! The rules of buffer views. Views by element obey the same ones, at the offset that they come to.

use lumasim_driver::ddi::{BufferArgs, ElementWindow, ResourceFlags, ViewArgs, Window};
use lumasim_isa::Format;
use lumasim_isa::descriptor::{ComponentMapping, Elements, MAX_STRIDE};
use lumasim_isa::shader::Dimension;

use super::format::check_buffer_format;
use super::request::{ValidView, ViewRequest, ViewResult};
use crate::error::{ViewKind, ViewRule};
use crate::rules::resource_info::ResourceInfo;
use crate::vocabulary::{BufferByteOffset, BufferElements, Bytes, Viewed};

const MAX_TEXELS: u64 = 1 << 27;

const RAW_ALIGNMENT: u32 = 16;

const COUNTER_ALIGNMENT: u64 = 4096;

const CONSTANTS_ALIGNMENT: u32 = 256;

const MAX_CONSTANT_BYTES: u32 = 1 << 16;

/// Either way of describing a part of a buffer.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    window: Window,
    stride: u32,
    raw: bool,
}

impl From<BufferElements> for Part {
    fn from(part: BufferElements) -> Self {
        let window = Window::Elements(ElementWindow { first: part.first_element, count: part.num_elements });
        Self { window, stride: part.structure_byte_stride, raw: part.raw }
    }
}

impl From<BufferByteOffset> for Part {
    fn from(BufferByteOffset { offset, size, structure_byte_stride: stride, raw }: BufferByteOffset) -> Self {
        Self { window: Window::Bytes { offset, size }, stride, raw }
    }
}

#[inline]
pub(crate) fn buffer_view(request: &ViewRequest<'_>, format: Format, part: Part) -> ViewResult<ValidView> {
    let elements = elements(request, format, part)?;
    let counter = counter(request, elements)?;
    let Some(buffer) = request.resource else { return Ok((ViewArgs::Null(Dimension::Buffer), Viewed::Null)) };
    let element = elements.bytes();
    let (offset, size) = match part.window {
        Window::Elements(ElementWindow { count: 0, .. }) => return Err(ViewRule::Empty),
        Window::Elements(ElementWindow { first, count }) => {
            (first.saturating_mul(element.into()), u64::from(count) * u64::from(element))
        }
        Window::Bytes { offset, size: 0 } => {
            let rest = buffer.desc.width.saturating_sub(offset);
            (offset, rest - rest % u64::from(element))
        }
        Window::Bytes { offset, size } => (offset, size),
    };
    let bytes = place(buffer, offset, size, alignment(elements), element)?;
    if let Elements::Typed(_) = elements {
        let elements = size / u64::from(element);
        ensure!(
            elements <= if request.any_length { u32::MAX.into() } else { MAX_TEXELS },
            ViewRule::TooManyTexels { elements }
        );
    }
    let window =
        if let Window::Bytes { .. } = part.window { Window::Bytes { offset, size } } else { part.window };
    let (mapping, address) = (request.mapping, counter.map(|counter| counter.range.start));
    let args = BufferArgs { buffer: buffer.address(), window, elements, mapping, counter: address };
    let typed = if part.raw { Format::UNKNOWN } else { format };
    let unordered = (request.kind == ViewKind::UnorderedAccess).then_some(typed);
    Ok((ViewArgs::Buffer(args), Viewed::Buffer { bytes, counter, unordered }))
}

/// Takes the buffer, the offset and the size. With `padded`, the view may end in the padding of its last 256 bytes.
pub(crate) fn constant_buffer_view(
    desc: Option<(&ResourceInfo, u64, u32)>,
    padded: bool,
) -> ViewResult<ValidView> {
    let Some((buffer, offset, size)) = desc else {
        return Ok((ViewArgs::Null(Dimension::Buffer), Viewed::Null));
    };
    let (rest, whole) = (buffer.desc.width.saturating_sub(offset), u64::from(size));
    let bytes = if padded && rest.next_multiple_of(CONSTANTS_ALIGNMENT.into()) == whole {
        place(buffer, offset, rest, CONSTANTS_ALIGNMENT, 1)?
    } else {
        place(buffer, offset, whole, CONSTANTS_ALIGNMENT, CONSTANTS_ALIGNMENT)?
    };
    ensure!(size > 0, ViewRule::Empty);
    ensure!(size <= MAX_CONSTANT_BYTES, ViewRule::TooManyConstants { size });
    let args = BufferArgs {
        buffer: buffer.address(),
        window: Window::Elements(ElementWindow { first: offset / 4, count: size / 4 }),
        elements: Elements::Raw,
        mapping: ComponentMapping::IDENTITY,
        counter: None,
    };
    Ok((ViewArgs::Buffer(args), Viewed::Buffer { bytes, counter: None, unordered: None }))
}

#[inline]
fn elements(
    request: &ViewRequest<'_>,
    format: Format,
    Part { stride, raw, .. }: Part,
) -> ViewResult<Elements> {
    let bad_format = |rule| ViewRule::Format { format, rule };
    let elements = if raw {
        ensure!(stride == 0, ViewRule::RawStride { stride });
        ensure!(format == Format::R32_TYPELESS, bad_format("a raw view's is R32_TYPELESS"));
        Elements::Raw
    } else if stride > 0 || format == Format::UNKNOWN {
        ensure!(format == Format::UNKNOWN, bad_format("a structured view's is UNKNOWN"));
        ensure!((2..=MAX_STRIDE).contains(&stride) && stride.is_multiple_of(2), ViewRule::Stride { stride });
        Elements::Structured(stride)
    } else {
        return check_buffer_format(request.kind, format).map(|()| Elements::Typed(format));
    };
    ensure!(request.mapping == ComponentMapping::IDENTITY, ViewRule::Mapping);
    Ok(elements)
}

/// For texels, the lowest set bit of the size is the size itself, or one channel of R32G32B32.
#[inline]
fn alignment(elements: Elements) -> u32 {
    match elements {
        Elements::Raw => RAW_ALIGNMENT,
        _ => (1 << elements.bytes().trailing_zeros()).min(16),
    }
}

#[inline]
fn place(buffer: &ResourceInfo, offset: u64, size: u64, alignment: u32, multiple: u32) -> ViewResult<Bytes> {
    let desc = &buffer.desc;
    ensure!(
        buffer.texture().is_none(),
        ViewRule::Dimension { resource: desc.dimension, samples: desc.sample_count }
    );
    let range = buffer.buffer_range(offset, size);
    let range = range.ok_or(ViewRule::OutsideBuffer { offset, size, buffer_size: desc.width })?;
    let heap_offset = buffer.heap_offset;
    let aligned = (heap_offset + offset).is_multiple_of(alignment.into());
    ensure!(aligned, ViewRule::Misaligned { offset, heap_offset, alignment });
    ensure!(size.is_multiple_of(multiple.into()), ViewRule::Size { size, multiple });
    Ok(Bytes { resource: buffer.id, range })
}

#[inline]
fn counter(request: &ViewRequest<'_>, elements: Elements) -> ViewResult<Option<Bytes>> {
    let offset = request.counter_offset;
    let Some(counter) = request.counter else {
        ensure!(offset == 0, ViewRule::CounterResource);
        return Ok(None);
    };
    let structured = matches!(elements, Elements::Structured(_)) && request.resource.is_some();
    ensure!(structured, ViewRule::CounterNotStructured);
    let writable = counter.desc.flags.contains(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    ensure!(writable && counter.texture().is_none(), ViewRule::CounterResource);
    let range = counter.buffer_range(offset, 4).filter(|_| offset.is_multiple_of(COUNTER_ALIGNMENT));
    let range = range.ok_or(ViewRule::CounterOffset { offset, buffer_size: counter.desc.width })?;
    Ok(Some(Bytes { resource: counter.id, range }))
}
