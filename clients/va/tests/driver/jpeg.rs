//! A program's side of decoding: a file's segments as VA-API's buffers.

use bytemuck::Zeroable;
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lumasim_drv_video::sys::jpeg::*;
use lumasim_drv_video::sys::{Id, Status, buffer_type};

use crate::rig::Display;

pub const SIZE: (u32, u32) = (70, 38);

/// Smooth colours, whose hue goes with `seed`.
pub fn encode(seed: u8, color: ColorType, configure: impl FnOnce(&mut Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let channels = if color == ColorType::Luma { 1 } else { 3 };
    let pixel = |x: u32, y: u32| {
        [(40 + 2 * x + y) as u8, (60 + x) as u8 + seed, (200 - 2 * y) as u8].into_iter().take(channels)
    };
    let pixels: Vec<_> = (0..SIZE.1).flat_map(|y| (0..SIZE.0).flat_map(move |x| pixel(x, y))).collect();
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, 92);
    configure(&mut encoder);
    encoder.encode(&pixels, SIZE.0 as u16, SIZE.1 as u16, color).unwrap();
    file
}

pub fn sample(seed: u8) -> Vec<u8> {
    encode(seed, ColorType::Ycbcr, |encoder| encoder.set_sampling_factor(SamplingFactor::F_2_2))
}

pub struct Parsed {
    pub picture: PictureParameter,
    pub quantisers: IqMatrix,
    pub huffman: HuffmanTables,
    /// Each with all the rest of the file, as ffmpeg gives it.
    pub slices: Vec<(SliceParameter, Vec<u8>)>,
}

impl Parsed {
    pub fn new(file: &[u8]) -> Self {
        let (picture, quantisers, huffman) = Zeroable::zeroed();
        let mut this = Self { picture, quantisers, huffman, slices: Vec::new() };
        let (mut at, mut restart_interval) = (2, 0);
        let word = |bytes: &[u8]| u16::from_be_bytes([bytes[0], bytes[1]]);
        while file[at + 1] != 0xd9 {
            let (marker, end) = (file[at + 1], at + 2 + usize::from(word(&file[at + 2..])));
            let (body, rest) = (&file[at + 4..end], &file[end..]);
            at = end;
            match marker {
                0xc0 => {
                    (this.picture.height, this.picture.width) = (word(&body[1..]), word(&body[3..]));
                    this.picture.num_components = body[5];
                    for (component, bytes) in this.picture.components.iter_mut().zip(body[6..].chunks(3)) {
                        *component = bytemuck::cast([bytes[0], bytes[1] >> 4, bytes[1] & 15, bytes[2]]);
                    }
                }
                0xdb => {
                    this.quantisers.load[usize::from(body[0])] = 1;
                    this.quantisers.tables[usize::from(body[0])].copy_from_slice(&body[1..]);
                }
                0xc4 => {
                    this.huffman.load[usize::from(body[0] & 15)] = 1;
                    let table = &mut this.huffman.tables[usize::from(body[0] & 15)];
                    let (counts, symbols) = match body[0] >> 4 {
                        0 => (&mut table.num_dc_codes, &mut table.dc_values[..]),
                        _ => (&mut table.num_ac_codes, &mut table.ac_values[..]),
                    };
                    counts.copy_from_slice(&body[1..17]);
                    symbols[..body.len() - 17].copy_from_slice(&body[17..]);
                }
                0xdd => restart_interval = word(body),
                0xda => {
                    let (data_size, num_components) = (rest.len() as u32, body[0]);
                    let mut slice =
                        SliceParameter { data_size, num_components, restart_interval, ..Zeroable::zeroed() };
                    for (part, bytes) in slice.components.iter_mut().zip(body[1..body.len() - 3].chunks(2)) {
                        *part = bytemuck::cast([bytes[0], bytes[1] >> 4, bytes[1] & 15]);
                    }
                    this.slices.push((slice, rest.to_vec()));
                    at += rest.windows(2).position(|pair| matches!(pair, [0xff, 0xd9 | 0xda])).unwrap();
                }
                _ => {}
            }
        }
        this
    }

    pub fn buffers(&self, display: &Display) -> Vec<Id> {
        let mut buffers = vec![
            display.buffer(buffer_type::PICTURE_PARAMETER, &[self.picture]),
            display.buffer(buffer_type::IQ_MATRIX, &[self.quantisers]),
            display.buffer(buffer_type::HUFFMAN_TABLE, &[self.huffman]),
        ];
        for (slice, data) in &self.slices {
            buffers.push(display.buffer(buffer_type::SLICE_PARAMETER, &[*slice]));
            buffers.push(display.buffer(buffer_type::SLICE_DATA, data));
        }
        buffers
    }

    pub fn decode(&self, display: &Display, context: Id, target: Id) -> Status {
        display.picture(context, target, &self.buffers(display))
    }
}
