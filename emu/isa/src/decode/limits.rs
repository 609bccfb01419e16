//! Which frames the engine takes. The host checks with the same code as the engine, so that it can refuse
//! a file before the device is lost to it.

use super::{Component, Frame, HuffmanTable, Picture, Scan};
use crate::{MAX_SIDE, Rect};

/// The most scans in a picture.
pub const MAX_SCANS: usize = 512;
/// The most entropy-coded bytes in a frame.
pub const MAX_CODED_BYTES: u64 = 256 << 20;
/// The most blocks in a frame, each counted once for every scan that codes it. The usual progression of
/// the largest 4:4:4 picture fits.
pub const MAX_BLOCK_VISITS: u64 = 1 << 26;
/// The most restart intervals in a frame. The largest picture can have one for each MCU.
pub const MAX_RESTART_INTERVALS: u64 = 1 << 22;

/// Headers that the engine cannot work from.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum FrameError {
    #[error("a picture of {width}x{height} is empty or over {MAX_SIDE} a side")]
    Size { width: u32, height: u32 },
    #[error("a picture has {0} components, but grey has 1, and YCbCr and RGB have 3")]
    Components(usize),
    #[error("sampling factors {h}x{v} are not between 1 and 4")]
    Sampling { h: u8, v: u8 },
    #[error("quantisation table {0} is missing")]
    QuantTable(u8),
    #[error("Huffman table {0} does not describe a prefix code")]
    HuffmanTable(usize),
    #[error("a picture has {0} scans, but the limits are 1 and {MAX_SCANS}")]
    ScanCount(usize),
    #[error("scan {0} has no component, or one that is unknown or repeated")]
    ScanComponents(usize),
    #[error("scan {0} lacks a Huffman table")]
    ScanTable(usize),
    #[error("progressive scan {scan} cannot code bit {bit} of coefficients {start} to {end}")]
    Progression { scan: usize, start: u8, end: u8, bit: u8 },
    #[error("scan {scan} ends at byte {end} of a bitstream of {len}")]
    ScanRange { scan: usize, end: u64, len: u64 },
    #[error("the scans hold {0} bytes, but the limit is {MAX_CODED_BYTES}")]
    CodedBytes(u64),
    #[error("the scans code {0} blocks in all, but the limit is {MAX_BLOCK_VISITS}")]
    BlockVisits(u64),
    #[error("the scans have {0} restart intervals, but the limit is {MAX_RESTART_INTERVALS}")]
    RestartIntervals(u64),
    #[error("the two fields differ in size, sampling or colour space")]
    Fields,
}

impl Frame {
    /// The picture, or the two fields with the top one first.
    pub fn pictures(&self) -> impl Iterator<Item = &Picture> {
        std::iter::once(&self.picture).chain(&self.bottom_field)
    }

    /// Checks all that the engine relies on, for a bitstream of `len` bytes. Whatever those bytes are, a
    /// frame that passes decodes in bounded time and memory.
    pub fn validate(&self, len: u64) -> Result<(), FrameError> {
        let (width, height) = self.size();
        if !Rect::of_size(width, height).fits(MAX_SIDE, MAX_SIDE) {
            return Err(FrameError::Size { width, height });
        }
        self.pictures().try_for_each(|picture| picture.validate(len))?;
        if self.bottom_field.as_ref().is_some_and(|bottom| !bottom.has_shape_of(&self.picture)) {
            return Err(FrameError::Fields);
        }
        let total = |measure: fn(&Picture, &Scan) -> u64| -> u64 {
            self.pictures()
                .flat_map(|picture| picture.scans.iter().map(move |scan| measure(picture, scan)))
                .sum()
        };
        let within = |count, limit, error: fn(u64) -> FrameError| {
            if count <= limit { Ok(()) } else { Err(error(count)) }
        };
        within(total(|_, scan| scan.size.into()), MAX_CODED_BYTES, FrameError::CodedBytes)?;
        within(total(Picture::blocks), MAX_BLOCK_VISITS, FrameError::BlockVisits)?;
        within(total(Picture::restart_intervals), MAX_RESTART_INTERVALS, FrameError::RestartIntervals)
    }
}

impl Picture {
    fn validate(&self, len: u64) -> Result<(), FrameError> {
        if !matches!((self.components.len(), self.rgb), (1, false) | (3, _)) {
            return Err(FrameError::Components(self.components.len()));
        }
        for &Component { h, v, quant_table } in &self.components {
            if !(1..=4).contains(&h) || !(1..=4).contains(&v) {
                return Err(FrameError::Sampling { h, v });
            }
            if usize::from(quant_table) >= self.quant_tables.len() {
                return Err(FrameError::QuantTable(quant_table));
            }
        }
        if !(1..=MAX_SCANS).contains(&self.scans.len()) {
            return Err(FrameError::ScanCount(self.scans.len()));
        }
        for (index, scan) in self.scans.iter().enumerate() {
            self.validate_components(index, scan)?;
            self.validate_coding(index, scan)?;
            let end = u64::from(scan.offset) + u64::from(scan.size);
            if end > len {
                return Err(FrameError::ScanRange { scan: index, end, len });
            }
        }
        Ok(())
    }

    fn validate_components(&self, index: usize, scan: &Scan) -> Result<(), FrameError> {
        let mut unseen = [true; 3];
        let unseen = &mut unseen[..self.components.len()];
        let mut parts = scan.components.iter();
        let distinct =
            parts.all(|part| unseen.get_mut(usize::from(part.component)).is_some_and(std::mem::take));
        (distinct && !scan.components.is_empty()).then_some(()).ok_or(FrameError::ScanComponents(index))
    }

    fn validate_coding(&self, index: usize, scan: &Scan) -> Result<(), FrameError> {
        let Scan { spectral_start: start, spectral_end: end, approximation_low: bit, .. } = *scan;
        let band =
            if start == 0 { end == 0 } else { (start..64).contains(&end) && scan.components.len() == 1 };
        if self.progressive && (!band || bit > 13) {
            return Err(FrameError::Progression { scan: index, start, end, bit });
        }
        let needs_dc = !self.progressive || (start == 0 && scan.approximation_high == 0);
        let needs_ac = !self.progressive || start > 0;
        let uses =
            scan.components.iter().flat_map(|part| [(needs_dc, part.dc_table), (needs_ac, part.ac_table)]);
        for (_, table) in uses.filter(|&(needed, _)| needed) {
            let table = table.map(usize::from).filter(|&table| table < self.huffman_tables.len());
            let table = table.ok_or(FrameError::ScanTable(index))?;
            if !self.huffman_tables[table].is_prefix_code() {
                return Err(FrameError::HuffmanTable(table));
            }
        }
        Ok(())
    }

    fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |picture: &Self| (picture.width, picture.height, picture.rgb, picture.components.len());
        shape(self) == shape(other)
            && (0..self.components.len()).all(|index| self.sampling(index) == other.sampling(index))
    }

    /// The blocks of a scan, with MCU padding.
    fn blocks(&self, scan: &Scan) -> u64 {
        let (across, down) = self.mcus();
        let shares = scan.components.iter().map(|part| self.sampling(part.component.into()));
        (across * down * shares.map(|(h, v)| h * v).sum::<usize>()) as u64
    }

    fn restart_intervals(&self, scan: &Scan) -> u64 {
        let (across, down) = self.mcus();
        let mcus = if scan.components.len() == 1 { self.blocks(scan) } else { (across * down) as u64 };
        mcus.checked_div(scan.restart_interval.into()).unwrap_or(0)
    }
}

impl HuffmanTable {
    fn is_prefix_code(&self) -> bool {
        let codes: usize = self.counts.iter().map(|&count| usize::from(count)).sum();
        let space = self.counts.iter().fold(0, |used, &count| 2 * used + u32::from(count));
        codes == self.symbols.len() && codes <= 256 && space <= 1 << 16
    }
}
