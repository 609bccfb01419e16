//! Puts the tables and scans that a program has parsed back together as a JPEG image. The runtime's parser
//! then judges them as it does a file's.

use lumasim_isa::decode::MAX_CODED_BYTES;
use lumasim_jpeg::segment::{APP14, DHT, DQT, DRI, EOI, SOF0, SOI, SOS, write_segment};

use super::Data;
use crate::error::Result;
use crate::sys::jpeg::{HuffmanTable, HuffmanTables, IqMatrix, PictureParameter, SliceParameter};
use crate::sys::{Status, buffer_type};

/// Each of a baseline picture's components is in one scan.
const MOST_SCANS: usize = 4;

/// They last from one picture to the next.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    quantisers: [Option<[u8; 64]>; 4],
    huffman: [Option<HuffmanTable>; 2],
}

struct Scan {
    parameter: SliceParameter,
    /// As they were when its data came.
    tables: Tables,
    data: Vec<u8>,
}

/// What has come of one picture.
#[derive(Default)]
pub struct Parts {
    picture: Option<Box<PictureParameter>>,
    /// Those that the next data buffer is for.
    slices: Vec<SliceParameter>,
    scans: Vec<Scan>,
}

impl Parts {
    pub fn add(&mut self, data: &Data, tables: &mut Tables) -> Result {
        match data.kind {
            buffer_type::PICTURE_PARAMETER => self.picture = Some(Box::new(data.read()?)),
            buffer_type::IQ_MATRIX => {
                let IqMatrix { load, tables: given } = data.read()?;
                load_tables(&mut tables.quantisers, load, given);
            }
            buffer_type::HUFFMAN_TABLE => {
                let HuffmanTables { load, tables: given } = data.read()?;
                load_tables(&mut tables.huffman, load, given);
            }
            buffer_type::SLICE_PARAMETER => self.slices = data.read_all()?.collect(),
            buffer_type::SLICE_DATA if self.slices.is_empty() => {
                return Err(Status::INVALID_BUFFER.because("slice data must follow its parameters"));
            }
            buffer_type::SLICE_DATA => {
                for slice in std::mem::take(&mut self.slices) {
                    self.add_slice(slice, data.bytes(), tables)?;
                }
            }
            kind => {
                return Err(Status::UNSUPPORTED_BUFFERTYPE
                    .because(format_args!("a decoder takes no buffer of type {kind}")));
            }
        }
        Ok(())
    }

    fn add_slice(&mut self, parameter: SliceParameter, buffer: &[u8], tables: &Tables) -> Result {
        let SliceParameter { data_offset: offset, data_size: size, .. } = parameter;
        let data =
            buffer.get(offset as usize..).and_then(|rest| rest.get(..size as usize)).ok_or_else(|| {
                let room = buffer.len();
                Status::INVALID_BUFFER.because(format_args!(
                    "a slice of {size} bytes at {offset} overruns its buffer of {room}"
                ))
            })?;
        let total = self.scans.iter().map(|scan| scan.data.len()).sum::<usize>() + data.len();
        let continues = parameter.data_flag & SliceParameter::CONTINUES != 0;
        if total as u64 > MAX_CODED_BYTES || (self.scans.len() == MOST_SCANS && !continues) {
            return Err(Status::MAX_NUM_EXCEEDED.because("the picture has too many scans or bytes"));
        }
        match self.scans.last_mut().filter(|_| continues) {
            Some(scan) => scan.data.extend_from_slice(data),
            None if (parameter.horizontal_position, parameter.vertical_position) != (0, 0) => {
                return Err(Status::UNIMPLEMENTED.lacking("a slice that starts inside a scan"));
            }
            None => self.scans.push(Scan { parameter, tables: tables.clone(), data: data.to_vec() }),
        }
        Ok(())
    }

    pub fn to_file(&self) -> Result<Vec<u8>> {
        let missing = |what| Status::INVALID_PARAMETER.because(format_args!("the picture has no {what}"));
        let picture = self.picture.as_deref().ok_or_else(|| missing("parameters"))?;
        let last = self.scans.len().checked_sub(1).ok_or_else(|| missing("slice"))?;
        let mut file = vec![0xff, SOI];
        write_frame_header(&mut file, picture)?;
        for (index, scan) in self.scans.iter().enumerate() {
            scan.write(&mut file, picture)?;
            // Some programs pass all the rest of their file with each scan.
            if index < last
                && let Ok(frame) = lumasim_jpeg::parse(&file)
                && let Some(parsed) = frame.picture.scans.get(index)
            {
                file.truncate((parsed.offset + parsed.size) as usize);
            }
        }
        file.extend([0xff, EOI]);
        Ok(file)
    }
}

fn load_tables<T, const N: usize>(slots: &mut [Option<T>; N], load: [u8; N], tables: [T; N]) {
    let given = slots.iter_mut().zip(tables).zip(load).filter(|&(_, load)| load != 0);
    given.for_each(|((slot, table), _)| *slot = Some(table));
}

/// Two fields of a byte. A value that does not fit becomes one that the parser refuses.
fn nibbles(high: u8, low: u8) -> u8 {
    high.min(15) << 4 | low.min(15)
}

fn write_frame_header(file: &mut Vec<u8>, picture: &PictureParameter) -> Result {
    if picture.rotation != 0 {
        return Err(Status::UNIMPLEMENTED.lacking("rotation in the decoder"));
    }
    match picture.color_space {
        PictureParameter::YUV => {}
        // Version 100, no flags, no colour transform.
        PictureParameter::RGB => write_segment(file, APP14, &[b"Adobe", &[0, 100, 0, 0, 0, 0, 0]]),
        other => return Err(Status::UNIMPLEMENTED.lacking(format_args!("JPEG colour space {other}"))),
    }
    let components = picture.components[..picture.num_components.into()].iter();
    let components: Vec<_> = components
        .flat_map(|one| {
            [one.id, nibbles(one.h_sampling_factor, one.v_sampling_factor), one.quantiser_table_selector]
        })
        .collect();
    let (height, width) = (picture.height.to_be_bytes(), picture.width.to_be_bytes());
    write_segment(file, SOF0, &[&[8], &height, &width, &[picture.num_components], &components]);
    Ok(())
}

impl Scan {
    /// Writes only the tables that it uses, as programs load others with zeros.
    fn write(&self, file: &mut Vec<u8>, picture: &PictureParameter) -> Result {
        let Self { parameter, tables, data } = self;
        let count = parameter.num_components;
        let parts = parameter.components.get(..count.into());
        let parts = parts.ok_or_else(|| {
            Status::INVALID_PARAMETER.because(format_args!("a scan cannot have {count} components"))
        })?;
        let components = picture.components[..picture.num_components.into()].iter();
        let coded = components.filter(|component| parts.iter().any(|part| part.selector == component.id));
        for (slot, table) in (0..).zip(&tables.quantisers) {
            if let Some(table) =
                table.filter(|_| coded.clone().any(|one| one.quantiser_table_selector == slot))
            {
                write_segment(file, DQT, &[&[slot], &table]);
            }
        }
        for (slot, table) in (0..).zip(&tables.huffman) {
            let Some(table) = table else { continue };
            if parts.iter().any(|part| part.dc_table_selector == slot) {
                write_huffman_table(file, nibbles(0, slot), &table.num_dc_codes, &table.dc_values)?;
            }
            if parts.iter().any(|part| part.ac_table_selector == slot) {
                write_huffman_table(file, nibbles(1, slot), &table.num_ac_codes, &table.ac_values)?;
            }
        }
        write_segment(file, DRI, &[&parameter.restart_interval.to_be_bytes()]);
        let parts = parts
            .iter()
            .flat_map(|part| [part.selector, nibbles(part.dc_table_selector, part.ac_table_selector)]);
        write_segment(file, SOS, &[&[count], &parts.collect::<Vec<_>>(), &[0, 63, 0]]);
        file.reserve(data.len() + 2);
        file.extend_from_slice(data);
        Ok(())
    }
}

fn write_huffman_table(file: &mut Vec<u8>, name: u8, counts: &[u8; 16], symbols: &[u8]) -> Result {
    let (codes, room) = (counts.iter().map(|&count| usize::from(count)).sum(), symbols.len());
    let symbols = symbols.get(..codes).ok_or_else(|| {
        Status::INVALID_PARAMETER
            .because(format_args!("a Huffman table has {codes} codes, and room for {room}"))
    })?;
    write_segment(file, DHT, &[&[name], counts, symbols]);
    Ok(())
}
