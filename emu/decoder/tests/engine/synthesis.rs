//! Makes up pictures of every kind that the engine takes, and codes them. Encoders in the wild cover
//! only a few samplings and progressions.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use lumasim_isa::decode::{Component, Frame, HuffmanTable, Picture, Scan, ScanComponent};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::model::{self, Coefficients, Image, Position};

/// Runs so many `cases`, the same each time.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(81), failure_persistence: None, ..Default::default() }
}

/// How the blocks are spread over scans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Script {
    Interleaved,
    /// The last component first, then the others in reverse.
    Split,
    /// Bands and successive approximation.
    Progressive,
}

/// All that decides a made-up frame.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub size: (u16, u16),
    pub sampling: Vec<(u8, u8)>,
    pub script: Script,
    pub restart_interval: u16,
    pub fields: usize,
    pub rgb: bool,
    /// Whether coefficients and quantisers take any value, far beyond what samples can give.
    pub wild: bool,
    pub seed: u64,
}

impl Default for Recipe {
    fn default() -> Self {
        let (sampling, script) = (vec![(2, 1), (1, 1), (1, 1)], Script::Interleaved);
        Self {
            size: (64, 48),
            sampling,
            script,
            restart_interval: 0,
            fields: 1,
            rgb: false,
            wild: false,
            seed: 1,
        }
    }
}

/// Any frame, with half of them as cameras send them.
pub fn recipes() -> impl Strategy<Value = Recipe> {
    let size = || prop_oneof![9 => (1..70_u16, 1..50_u16), 1 => (960..1040_u16, 1..18_u16)];
    let interval = || prop_oneof![Just(0), 1..4_u16, 4..40_u16];
    let camera =
        (size(), 1..=2_u8, interval(), any::<u64>()).prop_map(|(size, v, restart_interval, seed)| Recipe {
            size,
            sampling: vec![(2, v), (1, 1), (1, 1)],
            restart_interval,
            seed,
            ..Recipe::default()
        });
    let factors = |count| prop::collection::vec((1..=4_u8, 1..=4_u8), count);
    let script = prop::sample::select(&[Script::Interleaved, Script::Split, Script::Progressive][..]);
    let sampling = prop_oneof![1 => factors(1), 4 => factors(3)];
    let other = (size(), sampling, script, interval(), 1..=2_usize, prop::bool::weighted(0.2), any::<u64>());
    let other = other.prop_map(|(size, sampling, script, restart_interval, fields, rgb, seed)| Recipe {
        size,
        rgb: rgb && sampling.len() == 3,
        sampling,
        script,
        restart_interval,
        fields,
        wild: false,
        seed,
    });
    prop_oneof![camera, other]
}

/// A made-up frame.
#[derive(Clone)]
pub struct Sample {
    pub frame: Frame,
    pub bitstream: Vec<u8>,
    pub fields: Vec<Coefficients>,
}

impl Sample {
    /// What it must decode to.
    pub fn image(&self) -> Image {
        Image::new(&self.frame.picture, &self.fields)
    }
}

/// A linear congruential generator, for the bulk that is not worth shrinking.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }
}

impl Recipe {
    pub fn cook(&self) -> Sample {
        let mut dice = Dice(self.seed);
        let (headers, mut bitstream) = (self.headers(&mut dice), vec![0; 20]);
        let (mut pictures, mut fields) = (Vec::new(), Vec::new());
        for _ in 0..self.fields {
            let (mut picture, mut coefficients) = (headers.clone(), Coefficients::new());
            for scan in &mut picture.scans {
                for position in model::mcus(&headers, scan).concat() {
                    coefficients.entry(position).or_insert_with(|| self.block(&mut dice));
                }
                let coded = encode(&headers, scan, &coefficients);
                (scan.offset, scan.size) = (bitstream.len() as u32, coded.len() as u32);
                bitstream.extend(coded.into_iter().chain([0xff, 0xda]));
            }
            pictures.push(picture);
            fields.push(coefficients);
        }
        Sample {
            frame: Frame { picture: pictures.remove(0), bottom_field: pictures.pop() },
            bitstream,
            fields,
        }
    }

    fn headers(&self, dice: &mut Dice) -> Picture {
        let limit = if self.wild { 65535 } else { 4 };
        let mut quantisers = || [[0; 8]; 8].map(|row| row.map(|_| 1 + dice.below(limit) as u16));
        Picture {
            width: self.size.0,
            height: self.size.1,
            progressive: self.script == Script::Progressive,
            rgb: self.rgb,
            components: (0..)
                .zip(&self.sampling)
                .map(|(quant_table, &(h, v))| Component { h, v, quant_table })
                .collect(),
            quant_tables: self.sampling.iter().map(|_| quantisers()).collect(),
            huffman_tables: (0..6).map(|_| huffman_table(dice)).collect(),
            scans: self.scans(),
        }
    }

    fn scans(&self) -> Vec<Scan> {
        let part = |&component: &u8| ScanComponent {
            component,
            dc_table: Some(component.into()),
            ac_table: Some(u16::from(component) + 3),
        };
        let scan =
            |components: &[u8], band: RangeInclusive<u8>, approximation_high, approximation_low| Scan {
                components: components.iter().map(part).collect(),
                restart_interval: self.restart_interval,
                spectral_start: *band.start(),
                spectral_end: *band.end(),
                approximation_high,
                approximation_low,
                offset: 0,
                size: 0,
            };
        let all: Vec<u8> = (0..self.sampling.len() as u8).collect();
        match self.script {
            Script::Split if all.len() == 3 => vec![scan(&[2], 0..=63, 0, 0), scan(&[1, 0], 0..=63, 0, 0)],
            Script::Progressive => {
                let passes = [(1..=5, 0, 2), (6..=63, 0, 2), (1..=63, 2, 1), (1..=20, 1, 0), (21..=63, 1, 0)];
                let ac = passes.iter().flat_map(|(band, high, low)| {
                    all.iter().map(|&lone| scan(&[lone], band.clone(), *high, *low))
                });
                [scan(&all, 0..=0, 0, 1)].into_iter().chain(ac).chain([scan(&all, 0..=0, 1, 0)]).collect()
            }
            _ => vec![scan(&all, 0..=63, 0, 0)],
        }
    }

    /// Flat, smooth, sparse or dense, since the engine has a way for each.
    fn block(&self, dice: &mut Dice) -> [i16; 64] {
        let (count, reach) = [(0, 1), (0, 1), (3, 9), (8, 20), (3, 63), (150, 63)][dice.below(6)];
        let mut block = [0; 64];
        for index in 0..=count {
            let k = if index == 0 { 0 } else { 1 + dice.below(reach) };
            let bits = dice.below(if self.wild {
                15
            } else if count > 8 {
                5
            } else {
                9
            });
            block[k] = (dice.below(2 << bits) as i32 - (1 << bits) + 1).min(16383) as i16;
        }
        block
    }
}

/// A code for every symbol, with short ones mostly for short runs and small values.
fn huffman_table(dice: &mut Dice) -> HuffmanTable {
    let mut symbols: Vec<u8> = (0..=255).collect();
    symbols.sort_by_cached_key(|&symbol| {
        usize::from(symbol & 15) + 2 * usize::from(symbol >> 4) + dice.below(6)
    });
    HuffmanTable { counts: [0, 1, 2, 2, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 209], symbols }
}

fn encode(picture: &Picture, scan: &Scan, coefficients: &Coefficients) -> Vec<u8> {
    let tables: Vec<_> = picture.huffman_tables.iter().map(model::codes).collect();
    let length = if scan.restart_interval == 0 { usize::MAX } else { scan.restart_interval.into() };
    let mut coded = Vec::new();
    for (index, mcus) in model::mcus(picture, scan).chunks(length).enumerate() {
        if index > 0 {
            coded.extend([0xff, 0xd0 + ((index - 1) % 8) as u8]);
        }
        let bits = encode_interval(picture.progressive, scan, &tables, &mcus.concat(), coefficients);
        for byte in bits.as_bytes().chunks(8) {
            let byte = u8::from_str_radix(&format!("{:1<8}", str::from_utf8(byte).unwrap()), 2).unwrap();
            coded.extend(if byte == 0xff { vec![byte, 0] } else { vec![byte] });
        }
    }
    coded
}

fn encode_interval(
    progressive: bool,
    scan: &Scan,
    tables: &[HashMap<u8, String>],
    blocks: &[Position],
    coefficients: &Coefficients,
) -> String {
    let (mut coder, mut predictions) = (Coder::default(), [0; 3]);
    let (refines, low) = (scan.approximation_high > 0, scan.approximation_low);
    for position @ &(component, ..) in blocks {
        let (block, dc, ac) = (&coefficients[position], &tables[component], &tables[component + 3]);
        if scan.spectral_start == 0 && refines {
            coder.bits += &(block[0] >> low & 1).to_string();
        } else if scan.spectral_start == 0 {
            coder.value(
                dc,
                0,
                (block[0] >> low) - std::mem::replace(&mut predictions[component], block[0] >> low),
            );
        }
        let band =
            block.get(scan.spectral_start.max(1).into()..=scan.spectral_end.into()).unwrap_or_default();
        coder.band(ac, &band.iter().map(|value| value / (1 << low)).collect::<Vec<_>>(), refines);
        if !progressive {
            coder.end_run(ac);
        }
    }
    coder.end_run(&tables[blocks[0].0 + 3]);
    coder.bits
}

/// Bits as text (T.81, F.1.2 and G.1.2).
#[derive(Default)]
struct Coder {
    bits: String,
    /// The length of the end-of-band run so far, and the correction bits that follow its symbol.
    run: (u32, String),
}

impl Coder {
    fn value(&mut self, table: &HashMap<u8, String>, zeros: u8, value: i16) {
        let size = 16 - value.unsigned_abs().leading_zeros() as usize;
        self.bits += &table[&(zeros << 4 | size as u8)];
        self.bits += &format!("{:016b}", value - i16::from(value < 0))[16 - size..];
    }

    fn band(&mut self, table: &HashMap<u8, String>, values: &[i16], refines: bool) {
        let is_new = |value: &i16| if refines { value.abs() == 1 } else { *value != 0 };
        let (coded, rest) = values.split_at(values.iter().rposition(is_new).map_or(0, |last| last + 1));
        let (mut zeros, mut corrections) = (0, String::new());
        for value in coded {
            self.end_run(table);
            if is_new(value) || (*value == 0 && zeros == 15) {
                self.value(table, std::mem::take(&mut zeros), *value);
                self.bits += &std::mem::take(&mut corrections);
            } else if *value == 0 {
                zeros += 1;
            } else {
                corrections += &(value & 1).to_string();
            }
        }
        self.run.0 += u32::from(!rest.is_empty());
        self.run.1.extend(rest.iter().filter(|&&value| value != 0).map(|value| (value & 1).to_string()));
    }

    fn end_run(&mut self, table: &HashMap<u8, String>) {
        if let (blocks @ 1.., corrections) = std::mem::take(&mut self.run) {
            self.bits += &table[&((blocks.ilog2() as u8) << 4)];
            self.bits += &format!("{blocks:b}")[1..];
            self.bits += &corrections;
        }
    }
}
