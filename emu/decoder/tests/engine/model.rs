//! A second decoder, as plain as it can be: a bit at a time, a pixel at a time, and the IDCT as butterflies.

use std::collections::HashMap;

use lumasim_isa::Format;
use lumasim_isa::decode::{HuffmanTable, Picture, Scan};

/// A picture's coefficients in zigzag order, by component, block column and block row.
pub type Coefficients = HashMap<Position, [i16; 64]>;
/// A block's component, column and row.
pub type Position = (usize, usize, usize);

/// The blocks of each of a scan's MCUs (T.81, A.2).
pub fn mcus(picture: &Picture, scan: &Scan) -> Vec<Vec<Position>> {
    let grid = |across: usize, down: usize| (0..down).flat_map(move |y| (0..across).map(move |x| (x, y)));
    let components: Vec<usize> = scan.components.iter().map(|part| part.component.into()).collect();
    if let [lone] = components[..] {
        let ((h, v), (max_h, max_v)) = (picture.sampling(lone), picture.max_sampling());
        let blocks = |side: u16, factor: usize, max| (usize::from(side) * factor).div_ceil(max).div_ceil(8);
        let (across, down) = (blocks(picture.width, h, max_h), blocks(picture.height, v, max_v));
        return grid(across, down).map(|(x, y)| vec![(lone, x, y)]).collect();
    }
    let blocks = |(mcu_x, mcu_y)| {
        let of_component = |&component: &usize| {
            let (h, v) = picture.sampling(component);
            grid(h, v).map(move |(x, y)| (component, mcu_x * h + x, mcu_y * v + y))
        };
        components.iter().flat_map(of_component).collect()
    };
    grid(picture.mcus().0, picture.mcus().1).map(blocks).collect()
}

/// The code of each symbol, as text (T.81, annex C).
pub fn codes(table: &HuffmanTable) -> HashMap<u8, String> {
    let (mut codes, mut code, mut symbols) = (HashMap::new(), 0, table.symbols.iter());
    for (len, count) in (1..).zip(table.counts) {
        for &symbol in symbols.by_ref().take(count.into()) {
            codes.insert(symbol, format!("{code:0len$b}"));
            code += 1;
        }
        code *= 2;
    }
    codes
}

/// The bits of each restart interval, as text.
fn intervals(coded: &[u8]) -> Vec<String> {
    let (mut intervals, mut bytes) = (vec![String::new()], coded.iter());
    while let Some(&byte) = bytes.next() {
        if byte == 0xff && bytes.next() != Some(&0) {
            intervals.push(String::new());
        } else {
            intervals.last_mut().unwrap().push_str(&format!("{byte:08b}"));
        }
    }
    intervals
}

/// Takes a symbol and the value after it.
fn take_symbol(bits: &mut &str, symbols: &HashMap<String, u8>) -> (u8, i16) {
    let (len, symbol) = (1..).find_map(|len| Some((len, *symbols.get(&bits[..len])?))).unwrap();
    let (value, rest) = bits[len..].split_at((symbol & 15).into());
    *bits = rest;
    let number = i32::from_str_radix(value, 2).unwrap_or(0);
    (symbol, if value.starts_with('0') { number + 1 - (1 << value.len()) } else { number } as i16)
}

/// The coefficients of a sound sequential picture, and each block's count of symbols in coding order.
pub fn decode_sequential(picture: &Picture, bitstream: &[u8]) -> (Coefficients, Vec<u8>) {
    let by_code = |table| codes(table).into_iter().map(|(symbol, code)| (code, symbol)).collect();
    let tables: Vec<HashMap<_, _>> = picture.huffman_tables.iter().map(by_code).collect();
    let (mut coefficients, mut counts) = (Coefficients::new(), Vec::new());
    for scan in &picture.scans {
        let length = if scan.restart_interval == 0 { usize::MAX } else { scan.restart_interval.into() };
        let intervals = intervals(&bitstream[scan.offset as usize..][..scan.size as usize]);
        for (mcus, bits) in mcus(picture, scan).chunks(length).zip(&intervals) {
            let (mut bits, mut predictions) = (bits.as_str(), [0_i16; 3]);
            for &position @ (component, ..) in mcus.iter().flatten() {
                let part =
                    scan.components.iter().find(|part| usize::from(part.component) == component).unwrap();
                let [dc, ac] =
                    [part.dc_table, part.ac_table].map(|table| &tables[usize::from(table.unwrap())]);
                let (mut block, mut k, mut count) = ([0; 64], 1, 1);
                predictions[component] = predictions[component].wrapping_add(take_symbol(&mut bits, dc).1);
                block[0] = predictions[component];
                while k < 64 {
                    count += 1;
                    let (symbol @ 1.., value) = take_symbol(&mut bits, ac) else { break };
                    k += usize::from(symbol >> 4) + 1;
                    block[k - 1] = value;
                }
                coefficients.insert(position, block);
                counts.push(count);
            }
        }
    }
    (coefficients, counts)
}

/// Loeffler, Ligtenberg and Moschytz's flow graph with 13-bit constants.
fn idct(x: [i64; 8], shift: u32) -> [i64; 8] {
    let rotated = (x[2] + x[6]) * 4433;
    let (outer, inner) = (rotated + x[2] * 6270, rotated - x[6] * 15137);
    let (sum, difference) = ((x[0] + x[4]) << 13, (x[0] - x[4]) << 13);
    let even = [sum + outer, difference + inner, difference - inner, sum - outer];
    let all = (x[1] + x[3] + x[5] + x[7]) * 9633;
    let (z71, z53) = ((x[7] + x[1]) * -7373, (x[5] + x[3]) * -20995);
    let (z73, z51) = (all - (x[7] + x[3]) * 16069, all - (x[5] + x[1]) * 3196);
    let odd = [
        x[1] * 12299 + z71 + z51,
        x[3] * 25172 + z53 + z73,
        x[5] * 16819 + z53 + z51,
        x[7] * 2446 + z71 + z73,
    ];
    let exact = |n: usize| if n < 4 { even[n] + odd[n] } else { even[7 - n] - odd[7 - n] };
    std::array::from_fn(|n| (exact(n) + (1 << (shift - 1))) >> shift)
}

fn samples(block: &[i16; 64], quantisers: &[[u16; 8]; 8]) -> [[u8; 8]; 8] {
    let mut zigzag: Vec<(usize, usize)> = (0..64).map(|at| (at / 8, at % 8)).collect();
    zigzag.sort_by_key(|&(row, column)| (row + column, if (row + column) % 2 == 1 { row } else { column }));
    let mut columns = [[0; 8]; 8];
    for (&(row, column), &value) in zigzag.iter().zip(block) {
        columns[column][row] = i64::from(value) * i64::from(quantisers[row][column]);
    }
    let columns = columns.map(|column| idct(column, 11));
    std::array::from_fn(|y| idct(columns.map(|column| column[y]), 18).map(|x| (x + 128).clamp(0, 255) as u8))
}

/// A frame as rows of Y, Cb and Cr.
pub struct Image(pub Vec<Vec<[u8; 3]>>);

impl Image {
    /// Reconstructs one or two `fields` that have the headers of `picture`.
    pub fn new(picture: &Picture, fields: &[Coefficients]) -> Self {
        let quantisers =
            |component: usize| &picture.quant_tables[usize::from(picture.components[component].quant_table)];
        let transform =
            |(&position, block): (&Position, _)| (position, samples(block, quantisers(position.0)));
        let fields: Vec<HashMap<_, _>> =
            fields.iter().map(|field| field.iter().map(transform).collect()).collect();
        let sample = |component: usize, x: usize, y: usize| {
            let ((h, v), (max_h, max_v)) = (picture.sampling(component), picture.max_sampling());
            let (x, woven) = (x * h / max_h, y * v / max_v);
            let (field, y) = (&fields[woven % fields.len()], woven / fields.len());
            field[&(component, x / 8, y / 8)][y % 8][x % 8]
        };
        let pixel = |x, y| {
            let pixel = [0, 1, 2]
                .map(|index| if index < picture.components.len() { sample(index, x, y) } else { 128 });
            if picture.rgb { to_ycbcr(pixel) } else { pixel }
        };
        let rows = 0..usize::from(picture.height) * fields.len();
        Self(rows.map(|y| (0..picture.width.into()).map(|x| pixel(x, y)).collect()).collect())
    }

    /// The planes of `format`, without padding.
    pub fn pack(&self, format: Format) -> Vec<u8> {
        let (width, height) = (self.0[0].len(), self.0.len());
        let at = |x: usize, y: usize| self.0[y.min(height - 1)][x.min(width - 1)];
        let mean = |index: usize, x: usize, rows: [usize; 2]| {
            let sum: u32 = rows
                .iter()
                .flat_map(|&y| [at(x, y), at(x + 1, y)])
                .map(|pixel| u32::from(pixel[index]))
                .sum();
            ((sum + 2) / 4) as u8
        };
        let pairs = |step| (0..height).step_by(step).flat_map(|y| (0..width).step_by(2).map(move |x| (x, y)));
        let pixels = self.0.iter().flatten();
        match format {
            Format::AYUV | Format::XYUV => pixels.flat_map(|&[y, u, v]| [v, u, y, 255]).collect(),
            Format::Y800 => pixels.map(|pixel| pixel[0]).collect(),
            Format::I444 => (0..3).flat_map(|index| pixels.clone().map(move |pixel| pixel[index])).collect(),
            Format::I420 | Format::I422 => {
                let step = if format == Format::I420 { 2 } else { 1 };
                let plane = |index| pairs(step).map(move |(x, y)| mean(index, x, [y, y + step - 1]));
                pixels.map(|pixel| pixel[0]).chain(plane(1)).chain(plane(2)).collect()
            }
            Format::YUY2 => pairs(1)
                .flat_map(|(x, y)| [at(x, y)[0], mean(1, x, [y, y]), at(x + 1, y)[0], mean(2, x, [y, y])])
                .collect(),
            _ => {
                let chroma = pairs(2).flat_map(|(x, y)| [1, 2].map(|index| mean(index, x, [y, y + 1])));
                pixels.map(|pixel| pixel[0]).chain(chroma).collect()
            }
        }
    }
}

/// JFIF's matrix, with each weight rounded to 16 bits. Chroma rounds halves down.
fn to_ycbcr(rgb: [u8; 3]) -> [u8; 3] {
    let row = |weights: [f64; 3], offset: f64| {
        let terms =
            weights.iter().zip(rgb).map(|(weight, value)| (weight * 65536.0).round() * f64::from(value));
        ((terms.sum::<f64>() + offset) / 65536.0) as u8
    };
    let centre = 128.5 * 65536.0 - 1.0;
    [
        row([0.299, 0.587, 0.114], 32768.0),
        row([-0.16874, -0.33126, 0.5], centre),
        row([0.5, -0.41869, -0.08131], centre),
    ]
}
