//! The CPU's access to resources.

use lumasim_driver::ddi::{ByteExtent, HeapType, ImageBox, TextureLayout};
use lumasim_isa::{MAX_SIDE, Rect, VirtRange};
use serde::{Deserialize, Serialize};

use super::{Resource, TexelBox};
use crate::capture::{CoreCall, Reader};
use crate::device::{Object, State};
use crate::error::{Diagnostic, MessageId, Result};
use crate::order::{Usage, Use};
use crate::video_process::api::ColorSpace;

message_ids! {
    MAP_INVALIDHEAP = 822,
    MAP_INVALIDSUBRESOURCE = 826,
    MAP_INVALIDRANGE = 828,
    MAP_INVALIDDATAPOINTER = 832,
    WRITETOSUBRESOURCE_INVALIDBOX = 891,
    READFROMSUBRESOURCE_INVALIDBOX = 896,
}

/// A CPU access that is not allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum MapError {
    #[error(
        "the CPU cannot reach a resource whose heap type is {heap_type:?}; copy it to or from one that it can"
    )]
    NotCpuVisible { heap_type: Option<HeapType> },
    #[error("subresource {index} is none of the resource's {count} that can be reached so")]
    Subresource { index: u32, count: u32 },
    #[error(
        "a texture whose layout is opaque cannot be mapped; use read_from_subresource or write_to_subresource"
    )]
    OpaqueLayout,
    #[error("{len} bytes at offset {offset} do not lie in a mapping of {size} bytes")]
    Range { offset: u64, len: u64, size: u64 },
    #[error("a frame of {width}x{height} is empty, over 16384 a side, or wider than its pitch")]
    Frame { width: u32, height: u32 },
    #[error("box {region} is empty, splits a pixel pair, or does not lie in {whole}")]
    Region { region: TexelBox, whole: TexelBox, writing: bool },
    #[error("the box needs {needed} bytes, but {given} were given")]
    DataSize { needed: u64, given: u64 },
}

impl Diagnostic for MapError {
    fn message_id(&self) -> MessageId {
        match self {
            Self::NotCpuVisible { .. } => MessageId::MAP_INVALIDHEAP,
            Self::Subresource { .. } => MessageId::MAP_INVALIDSUBRESOURCE,
            Self::OpaqueLayout => MessageId::MAP_INVALIDDATAPOINTER,
            Self::Range { .. } | Self::Frame { .. } => MessageId::MAP_INVALIDRANGE,
            Self::Region { writing: false, .. } => MessageId::READFROMSUBRESOURCE_INVALIDBOX,
            Self::Region { .. } | Self::DataSize { .. } => MessageId::WRITETOSUBRESOURCE_INVALIDBOX,
        }
    }
}

/// Where the rows of one plane lie in a mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlaneRegion {
    /// The start of the first row.
    pub offset: u64,
    /// The distance between rows.
    pub row_pitch: u32,
}

/// An NV12 picture in a mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FrameRegion {
    /// The width in pixels, which may be odd.
    pub width: u32,
    /// The height in pixels, which may be odd.
    pub height: u32,
    /// The luma plane, then the chroma plane.
    pub planes: [PlaneRegion; 2],
    /// What the values mean, for whoever shows the picture.
    pub color_space: ColorSpace,
}

impl FrameRegion {
    /// A picture of this size in these planes.
    pub const fn new(width: u32, height: u32, planes: [PlaneRegion; 2], color_space: ColorSpace) -> Self {
        Self { width, height, planes, color_space }
    }
}

/// A resource's bytes, from the start of one subresource to the resource's end. It stands for the pointer
/// that `Map` returns, and may be kept while the GPU works. Dropping it is `Unmap`.
///
/// An access waits for the jobs already submitted on the same bytes, so a forgotten fence cannot tear it.
/// The debug layer reports that mistake.
#[derive(Debug)]
pub struct Mapping {
    object: Object,
    resource: Resource,
    range: VirtRange,
}

impl Resource {
    /// Maps a buffer, or a texture whose layout is row-major or the standard swizzle.
    #[doc(alias = "Map")]
    pub fn map(&self, subresource: u32) -> Result<Mapping> {
        let call = |mapping| CoreCall::Map { resource: self.id(), mapping, subresource };
        let (object, range) = self.device().create(call, &[], |state, id| {
            self.check_cpu_visible()?;
            let (desc, whole) = (&self.0.desc, self.0.placement.range);
            let count = desc.subresource_count();
            ensure!(subresource < count, MapError::Subresource { index: subresource, count });
            let known = matches!(desc.layout, TextureLayout::RowMajor | TextureLayout::StandardSwizzle64Kb);
            ensure!(known || desc.layout_guid.row_alignment().is_some(), MapError::OpaqueLayout);
            let start = self.images(subresource).map_or(whole.start, |(images, _)| images.range(0..1).start);
            state.register(id, "mapping", |_| ());
            Ok(VirtRange::new(start, whole.end().0 - start.0))
        })?;
        Ok(Mapping { object, resource: self.clone(), range })
    }

    /// The texels of a box, or of a whole subresource, row after row with no padding. The texture can
    /// have any layout, but must be in a CPU-visible heap.
    #[doc(alias = "ReadFromSubresource")]
    pub fn read_from_subresource(&self, subresource: u32, region: Option<TexelBox>) -> Result<Vec<u8>> {
        let call = || CoreCall::ReadFromSubresource { resource: self.id(), subresource, region };
        self.device().call_reading(call, |state| {
            let (source, size) = self.reach_box(state, subresource, region, Usage::CpuRead)?;
            Ok(state.driver.read_box(&source, size))
        })
    }

    /// The inverse of [`Self::read_from_subresource`].
    #[doc(alias = "WriteToSubresource")]
    pub fn write_to_subresource(
        &self,
        subresource: u32,
        region: Option<TexelBox>,
        texels: &[u8],
    ) -> Result<()> {
        let call = || CoreCall::WriteToSubresource { resource: self.id(), subresource, region };
        self.device().call_writing(call, texels, |state| {
            let (target, size) = self.reach_box(state, subresource, region, Usage::CpuWrite)?;
            let (needed, given) = (size.into_iter().map(u64::from).product(), texels.len() as u64);
            ensure!(needed == given, MapError::DataSize { needed, given });
            state.driver.write_box(&target, size, texels);
            Ok(())
        })
    }

    fn check_cpu_visible(&self) -> Result<(), MapError> {
        let heap_type = self.heap_desc().map(|heap| heap.heap_type);
        ensure!(heap_type.is_some_and(HeapType::is_cpu_visible), MapError::NotCpuVisible { heap_type });
        Ok(())
    }

    fn reach_box(
        &self,
        state: &mut State,
        index: u32,
        region: Option<TexelBox>,
        usage: Usage,
    ) -> Result<(ImageBox, ByteExtent)> {
        self.check_cpu_visible()?;
        let single_sampled = self.texture().is_some_and(|texture| texture.samples == 1);
        let count = if single_sampled { self.0.desc.subresource_count() } else { 0 };
        let (images, grid) =
            self.images(index).filter(|_| single_sampled).ok_or(MapError::Subresource { index, count })?;
        let (whole, writing) = (grid.whole(), usage.writes());
        let region = region.unwrap_or(whole);
        let (corner, size) = grid.locate(&region).ok_or(MapError::Region { region, whole, writing })?;
        check_race(state, self.use_range(images.range(region.front..region.back), usage));
        Ok((ImageBox { images, corner }, size))
    }
}

fn check_race(state: &mut State, used: Use) {
    state.order.cpu_access(&used, &mut state.info, &state.labels);
}

impl Mapping {
    /// The distance of its first byte from the start of the resource.
    pub fn offset(&self) -> u64 {
        self.range.start.0 - self.resource.address().0
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.range.len
    }

    /// The `len` bytes at `offset`.
    pub fn read(&self, offset: u64, len: u64) -> Result<Vec<u8>> {
        let call = || CoreCall::ReadMapped { mapping: self.object.id, offset, len };
        self.object.device.call_reading(call, |state| {
            let range = self.reach(state, offset, len, Usage::CpuRead)?;
            let mut bytes = Vec::with_capacity(len as usize);
            state.driver.read(range, &mut |piece| bytes.extend_from_slice(piece));
            Ok(bytes)
        })
    }

    /// Stores `bytes` at `offset`.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        let call = || CoreCall::WriteMapped { mapping: self.object.id, offset };
        self.object.device.call_writing(call, bytes, |state| {
            let range = self.reach(state, offset, bytes.len() as u64, Usage::CpuWrite)?;
            state.driver.write(range.start, bytes);
            Ok(())
        })
    }

    /// Replaces `packed` with a picture's rows: `width` by `height` luma bytes, then `⌈height/2⌉` rows of
    /// `⌈width/2⌉` UV pairs. These reads are the frames that a replay of a capture puts out.
    pub fn read_frame(&self, region: &FrameRegion, packed: &mut Vec<u8>) -> Result<()> {
        packed.clear();
        self.show_frame(region, Some(&mut |piece| packed.extend_from_slice(piece)))
    }

    /// Makes a picture one of the capture's frames, as [`Self::read_frame`] does, without copying it out.
    /// On a device that is not captured it only checks the region.
    pub fn record_frame(&self, region: &FrameRegion) -> Result<()> {
        self.show_frame(region, None)
    }

    /// [`Self::read_frame`] for a `reader` that must not call the device, which is locked.
    #[doc(hidden)]
    pub fn show_frame(&self, region: &FrameRegion, reader: Option<Reader<'_>>) -> Result<()> {
        let call = || CoreCall::ReadFrame { mapping: self.object.id, region: *region };
        let show = |state: &State, planes: &[Rows; 2], reader: Reader<'_>| {
            planes.iter().for_each(|rows| rows.show(state, reader));
        };
        let read = |state: &mut State| {
            let FrameRegion { width, height, planes: [luma, chroma], .. } = *region;
            ensure!(Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE), MapError::Frame { width, height });
            let mut locate = |PlaneRegion { offset, row_pitch }, row_bytes: u32, rows: u32| -> Result<Rows> {
                ensure!(row_bytes <= row_pitch, MapError::Frame { width, height });
                let len = u64::from(rows - 1) * u64::from(row_pitch) + u64::from(row_bytes);
                let range = self.reach(state, offset, len, Usage::CpuRead)?;
                Ok(Rows { range, row_bytes: row_bytes as usize, pitch: row_pitch as usize })
            };
            let planes = [
                locate(luma, width, height)?,
                locate(chroma, width.next_multiple_of(2), height.div_ceil(2))?,
            ];
            if let Some(reader) = reader {
                show(state, &planes, reader);
            }
            Ok(planes)
        };
        self.object.device.call_with_data(call, &[], read, show).map(drop)
    }

    fn reach(&self, state: &mut State, offset: u64, len: u64, usage: Usage) -> Result<VirtRange, MapError> {
        let size = self.range.len;
        ensure!(offset.saturating_add(len) <= size, MapError::Range { offset, len, size });
        let range = VirtRange::new(self.range.start + offset, len);
        check_race(state, self.resource.use_range(range, usage));
        Ok(range)
    }
}

/// The first `row_bytes` of every `pitch` bytes of a range.
struct Rows {
    range: VirtRange,
    row_bytes: usize,
    pitch: usize,
}

impl Rows {
    fn show(&self, state: &State, reader: Reader<'_>) {
        let mut column = 0;
        state.driver.read(self.range, &mut |mut piece| {
            while !piece.is_empty() {
                let (row, rest) = piece.split_at(piece.len().min(self.pitch - column));
                reader(&row[..row.len().min(self.row_bytes.saturating_sub(column))]);
                (column, piece) = ((column + row.len()) % self.pitch, rest);
            }
        });
    }
}
