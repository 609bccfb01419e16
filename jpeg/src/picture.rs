//! The gathering of one image's segments into a [`Picture`].

use std::ops::Range;

use lumasim_isa::decode::{Component, HuffmanTable, Picture, Scan, ScanComponent};

use crate::frame_header::{FrameHeader, check_size};
use crate::marker::{self, APP0, APP14, DHT, DNL, DQT, DRI, SOI, SOS};
use crate::tables::{Class, QuantTable, Tables, intern};
use crate::walker::{Part, Walker};
use crate::{Damage, MAX_FRAME_BYTES, MAX_SCANS, ParseError, Unsupported, find_image, scan_header};

/// Where the first image from `from` on starts. In first place, SOI alone is proof enough.
pub(crate) fn locate(bytes: &[u8], from: usize) -> Result<usize, Damage> {
    match bytes[from..] {
        [0xff, SOI, ref rest @ ..] if !rest.starts_with(&[0xff, SOI]) => Ok(from),
        ref rest => Ok(from + find_image(rest).found().ok_or(Damage::NoImage)?),
    }
}

/// Parses the first image from `from` on.
pub(crate) fn parse(bytes: &[u8], from: usize) -> Result<Picture, ParseError> {
    if bytes.len() > MAX_FRAME_BYTES {
        return Err(Unsupported::Bytes.into());
    }
    let mut walker = Walker::new(locate(bytes, from)?);
    let mut headers = Headers::default();
    let ended_properly = loop {
        match walker.next_part(bytes) {
            Part::Segment { code, body } => match headers.add_segment(code, &bytes[body]) {
                // The scans so far still make a picture.
                Err(ParseError::Damaged(_)) if !headers.scans.is_empty() => break false,
                result => result?,
            },
            Part::CodedData(range) => headers.add_coded_data(range),
            Part::End(end) => break end.marked,
        }
    };
    headers.finish(ended_properly)
}

/// What the segments have said so far.
#[derive(Default)]
struct Headers {
    frame: Option<FrameHeader>,
    tables: Tables,
    restart_interval: u16,
    jfif: bool,
    adobe_transform: Option<u8>,
    /// Each component's quantisers as they were at its first scan. The slot may be reused after that.
    latched: [Option<QuantTable>; 3],
    huffman_tables: Vec<HuffmanTable>,
    scans: Vec<Scan>,
}

impl Headers {
    fn add_segment(&mut self, code: u8, body: &[u8]) -> Result<(), ParseError> {
        let number = |name| body.try_into().map(u16::from_be_bytes).map_err(|_| Damage::Segment { name });
        match code {
            DQT => self.tables.define_quant(body)?,
            DHT => self.tables.define_huffman(body)?,
            DRI => self.restart_interval = number("restart interval (DRI)")?,
            SOS => self.add_scan(body)?,
            DNL => {
                if let Some(frame) = self.frame.as_mut().filter(|frame| frame.height == 0) {
                    frame.height = number("line count (DNL)")?;
                }
            }
            APP0 => self.jfif |= body.len() >= 14 && body.starts_with(b"JFIF\0"),
            APP14 if body.len() >= 12 && body.starts_with(b"Adobe") => self.adobe_transform = Some(body[11]),
            _ if !marker::is_frame_header(code) => {}
            _ if self.frame.is_some() => return Err(Damage::Segment { name: "second frame header" }.into()),
            _ => self.frame = Some(FrameHeader::parse(code, body)?),
        }
        Ok(())
    }

    fn add_scan(&mut self, body: &[u8]) -> Result<(), ParseError> {
        if self.scans.len() == MAX_SCANS {
            return Err(Unsupported::Scans.into());
        }
        let frame = self.frame.as_ref().ok_or(Damage::NoFrameHeader)?;
        let scan = scan_header::parse(body, frame, &self.tables, &mut self.huffman_tables)?;
        for index in scan.components.iter().map(|part| usize::from(part.component)) {
            if self.latched[index].is_none() {
                self.latched[index] = Some(self.tables.quant(frame.components[index].quant_slot)?);
            }
        }
        self.scans.push(Scan { restart_interval: self.restart_interval, ..scan });
        Ok(())
    }

    fn add_coded_data(&mut self, range: Range<usize>) {
        if let Some(scan) = self.scans.last_mut() {
            (scan.offset, scan.size) = (range.start as u32, range.len() as u32);
        }
    }

    /// The rule that libjpeg made the standard: JFIF means YCbCr, else Adobe's flag decides, else the ids.
    fn is_rgb(&self, frame: &FrameHeader) -> bool {
        let named_rgb = || frame.components.iter().map(|component| component.id).eq(*b"RGB");
        frame.components.len() == 3 && !self.jfif && self.adobe_transform.map_or_else(named_rgb, |t| t == 0)
    }

    /// A progressive image may stop at any stage, but not without EOI. The engine never sees EOI, so the
    /// scan that was lost is given to it with no data, and it reports the damage.
    fn add_lost_scan(&mut self, components: u8) -> Result<(), Damage> {
        let is_final = |scan: &Scan, component: u8, coefficient: u8| {
            scan.approximation_low == 0
                && (scan.spectral_start..=scan.spectral_end).contains(&coefficient)
                && scan.components.iter().any(|part| part.component == component)
        };
        let mut all = (0..components).flat_map(|component| (0..64).map(move |k| (component, k)));
        let unfinished =
            all.find(|&(component, k)| !self.scans.iter().any(|scan| is_final(scan, component, k)));
        let (Some((component, k)), Some(last)) = (unfinished, self.scans.last()) else { return Ok(()) };
        let any_table = intern(&mut self.huffman_tables, Tables::default().huffman(Class::Ac, 0)?) as u16;
        let lost = Scan {
            components: vec![ScanComponent {
                component,
                dc_table: None,
                ac_table: (k > 0).then_some(any_table),
            }],
            restart_interval: 0,
            spectral_start: k,
            spectral_end: k,
            approximation_high: 1,
            approximation_low: 0,
            offset: last.offset + last.size,
            size: 0,
        };
        self.scans.truncate(MAX_SCANS - 1);
        self.scans.push(lost);
        Ok(())
    }

    fn finish(mut self, ended_properly: bool) -> Result<Picture, ParseError> {
        let frame = self.frame.take().filter(|_| !self.scans.is_empty()).ok_or(Damage::NoScan)?;
        let FrameHeader { width, height, progressive, .. } = frame;
        if width == 0 || height == 0 {
            return Err(Damage::EmptySize { width, height }.into());
        }
        check_size(width.into(), height.into())?;
        if progressive && !ended_properly {
            self.add_lost_scan(frame.components.len() as u8)?;
        }
        let mut quant_tables = Vec::new();
        let components = frame.components.iter().zip(self.latched).map(|(component, table)| {
            // A component that no scan reached has only zeros to multiply.
            let quant_table = intern(&mut quant_tables, table.unwrap_or([[1; 8]; 8])) as u8;
            Component { h: component.h, v: component.v, quant_table }
        });
        Ok(Picture {
            width,
            height,
            progressive,
            rgb: self.is_rgb(&frame),
            components: components.collect(),
            quant_tables,
            huffman_tables: self.huffman_tables,
            scans: self.scans,
        })
    }
}
