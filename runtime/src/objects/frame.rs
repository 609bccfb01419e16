//! Taking a picture out of mapped memory.

use lumasim_driver::ddi::{ColorSpace, RowMajorLayoutInfo};
use lumasim_isa::{Format, MAX_SIDE, Rect, VirtRange, blit};

use super::mapping::Mapping;
use super::resource::Resource;
use crate::device::{Reader, State};
use crate::error::{MapError, Result};
use crate::vocabulary::{FrameRegion, PlaneRegion, Usage};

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

impl Mapping {
    /// Replaces `packed` with a picture's rows, plane after plane. For NV12 that is `width` by `height` luma
    /// bytes, then `⌈height/2⌉` rows of `⌈width/2⌉` UV pairs. These reads are the frames that a replay of a
    /// capture puts out.
    pub fn read_frame(&self, region: &FrameRegion, packed: &mut Vec<u8>) -> Result<()> {
        packed.clear();
        self.take_frame(region, true, Some(&mut |piece| packed.extend_from_slice(piece)))
    }

    /// Makes a picture one of the capture's frames, as [`Self::read_frame`] does, without copying it out.
    /// On a device that is not captured it only checks the region.
    pub fn record_frame(&self, region: &FrameRegion) -> Result<()> {
        self.show_frame(region, None)
    }

    /// [`Self::record_frame`] for a `reader` that must not call the device, which is locked.
    #[doc(hidden)]
    pub fn show_frame(&self, region: &FrameRegion, reader: Option<Reader<'_>>) -> Result<()> {
        self.take_frame(region, false, reader)
    }

    /// [`Self::show_frame`], after which the modelled CPU owes a copy if the frame was `copied`.
    #[doc(hidden)]
    pub fn take_frame(&self, region: &FrameRegion, copied: bool, reader: Option<Reader<'_>>) -> Result<()> {
        let call = || {
            call!(read_frame { mapping: self.object.id, region })
                .with_optional("copied", copied.then_some(true))
        };
        let show = |state: &State, planes: &Vec<Rows>, reader: Reader<'_>| {
            planes.iter().for_each(|rows| rows.show(state, reader));
        };
        let read = |state: &mut State| {
            let FrameRegion { width, height, planes: [first, second], format, third_plane, .. } = *region;
            let regions = [first, second].into_iter().chain(third_plane);
            let known = blit::FORMATS.contains(&format) && regions.clone().count() >= format.planes().len();
            ensure!(known, MapError::FrameFormat { format });
            ensure!(Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE), MapError::Frame { width, height });
            let mut locate = |PlaneRegion { offset, row_pitch }, row_bytes: u32, rows: u32| -> Result<Rows> {
                ensure!(row_bytes <= row_pitch, MapError::Frame { width, height });
                let len = u64::from(rows - 1) * u64::from(row_pitch) + u64::from(row_bytes);
                let range = self.reach(state, offset, len, Usage::CpuRead)?;
                state.copies.owe(if copied { u64::from(rows) * u64::from(row_bytes) } else { 0 });
                Ok(Rows { range, row_bytes: row_bytes as usize, pitch: row_pitch as usize })
            };
            let planes = regions
                .zip(format.planes())
                .map(|(plane, shape)| locate(plane, shape.row_bytes(width), shape.rows(height)));
            let planes = planes.collect::<Result<Vec<_>>>()?;
            if let Some(reader) = reader {
                show(state, &planes, reader);
            }
            Ok(planes)
        };
        self.object.device.call_with_data(call, &[], read, show).map(drop)
    }
}

impl Resource {
    /// All of an NV12 texture that can be mapped and is row-major, as [`Mapping::read_frame`] packs it.
    /// `color_space` tells a capture what the values mean.
    pub fn read_frame(&self, color_space: ColorSpace) -> Result<Vec<u8>> {
        let (info, resource) = (self.info(), self.desc());
        let texture = info
            .texture()
            .filter(|texture| texture.format == Format::NV12)
            .ok_or(MapError::NoFrame { resource })?;
        let mapping = self.map(0)?;
        ensure!(self.row_pitch().is_some(), MapError::OpaqueLayout);
        let planes = [0, 1].map(|plane| {
            let RowMajorLayoutInfo { offset, row_pitch, .. } = RowMajorLayoutInfo::of(&texture, plane);
            PlaneRegion { offset, row_pitch }
        });
        let mut packed = Vec::new();
        mapping
            .read_frame(&FrameRegion::new(texture.width, texture.height, planes, color_space), &mut packed)?;
        Ok(packed)
    }
}
