//! Frames as PNG files: the exact samples of one, and the difference of two.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use lumasim_media::{Nv12Frame, RgbImage};
use png::{BitDepth, ColorType, Transformations};

use crate::readback::Frame;

/// The grey band between the panels of a difference.
const GAP_PIXELS: usize = 4;

/// The size of the grey picture that holds a frame: Y on top, and below it U and V side by side.
fn sheet_size(width: u32, height: u32) -> (u32, u32) {
    (width.next_multiple_of(2), height + height.div_ceil(2))
}

pub(super) fn encode(frame: &Frame) -> io::Result<Vec<u8>> {
    let (width, height) = sheet_size(frame.width(), frame.height());
    let (luma, chroma) = frame.picture().planes();
    let mut sheet = Vec::with_capacity(width as usize * height as usize);
    for row in luma.chunks(frame.width() as usize) {
        sheet.extend_from_slice(row);
        sheet.resize(sheet.len().next_multiple_of(2), 0);
    }
    for row in chroma.chunks(width as usize) {
        sheet.extend(row.iter().step_by(2).chain(row[1..].iter().step_by(2)));
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header()?.write_image_data(&sheet)?;
    Ok(file)
}

/// Reads a frame that has the size and colour space of `like`.
pub(super) fn decode(path: &Path, like: &Frame) -> io::Result<Frame> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
    // An optimiser may have stored the same greys in fewer bits.
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info()?;
    let (width, height) = sheet_size(like.width(), like.height());
    let misfit = || io::Error::other(format!("it is no 8-bit grey picture of {width}x{height}"));
    if reader.info().size() != (width, height)
        || reader.output_color_type() != (ColorType::Grayscale, BitDepth::Eight)
    {
        return Err(misfit());
    }
    let mut sheet = vec![0; width as usize * height as usize];
    reader.next_frame(&mut sheet)?;

    let mut nv12 = Vec::with_capacity(like.nv12().len());
    let mut rows = sheet.chunks(width as usize);
    for row in rows.by_ref().take(like.height() as usize) {
        nv12.extend_from_slice(&row[..like.width() as usize]);
    }
    for (u, v) in rows.map(|row| row.split_at(row.len() / 2)) {
        nv12.extend(u.iter().zip(v).flat_map(|(&u, &v)| [u, v]));
    }
    Frame::new(like.width(), like.height(), nv12, like.color_space()).ok_or_else(misfit)
}

/// Two frames of one size and their difference, from left to right.
pub(super) fn side_by_side(expected: &Frame, actual: &Frame, tolerance: u8) -> Vec<u8> {
    let (expected, actual) = (expected.picture(), actual.picture());
    let panels = [expected.to_rgb().data, actual.to_rgb().data, marks(expected, actual, tolerance)];
    let (width, height) = actual.size();
    let pitch = 3 * width as usize;
    let row = |y: usize| {
        panels.each_ref().map(|panel| &panel[y * pitch..][..pitch]).join(&[128; 3 * GAP_PIXELS][..])
    };
    let data = (0..height as usize).flat_map(row).collect();
    RgbImage { width: 3 * width + 2 * GAP_PIXELS as u32, height, data }.to_png()
}

/// The picture in dim grey, with luma errors in red and chroma errors in blue. Even the smallest is bright.
fn marks(expected: &Nv12Frame, actual: &Nv12Frame, tolerance: u8) -> Vec<u8> {
    let (width, luma) = (actual.size().0 as usize, expected.planes().0);
    let error = |index: usize| expected.data()[index].abs_diff(actual.data()[index]);
    let pixel = |index: usize| {
        let pair = luma.len() + index / width / 2 * width.next_multiple_of(2) + index % width / 2 * 2;
        let grey = luma[index] / 4;
        let mark =
            |error: u8| if error > tolerance { error.saturating_mul(4).saturating_add(160) } else { grey };
        [mark(error(index)), grey, mark(error(pair).max(error(pair + 1)))]
    };
    (0..luma.len()).flat_map(pixel).collect()
}
