//! Test images, and the faults that cameras give them. The media and end-to-end tests share this file.

use std::ops::Range;

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

pub const SOF0: u8 = 0xc0;
pub const DHT: u8 = 0xc4;
pub const SOS: u8 = 0xda;
pub const APP0: u8 = 0xe0;

/// So many cases, the same in every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// A picture and how to code it.
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub width: u16,
    pub height: u16,
    pub sampling: SamplingFactor,
    pub restart_interval: u16,
    pub progressive: bool,
    pub own_tables: bool,
    /// Picks the content.
    pub seed: u32,
}

impl Shot {
    /// 4:2:2 with restart markers and the standard tables, as from a USB camera.
    pub fn new(width: u16, height: u16, seed: u32) -> Self {
        let sampling = SamplingFactor::F_2_1;
        Self { width, height, sampling, restart_interval: 2, progressive: false, own_tables: false, seed }
    }

    /// Any small baseline picture with the standard tables.
    pub fn any() -> impl Strategy<Value = Self> {
        let sampling = select(&[SamplingFactor::F_1_1, SamplingFactor::F_2_1, SamplingFactor::F_2_2]);
        (1..70u16, 1..50u16, sampling, 0..4u16, any::<u32>()).prop_map(
            |(width, height, sampling, restart_interval, seed)| Self {
                sampling,
                restart_interval,
                ..Self::new(width, height, seed)
            },
        )
    }

    pub fn encode(self) -> Vec<u8> {
        let mut state = self.seed;
        let pixels = (0..3 * u32::from(self.width) * u32::from(self.height)).map(|index| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            ((index / 3 * (index % 3 + 1)).wrapping_add(self.seed) % 192 + (state >> 26)) as u8
        });
        let mut image = Vec::new();
        let mut encoder = Encoder::new(&mut image, 85);
        encoder.set_sampling_factor(self.sampling);
        encoder.set_restart_interval(self.restart_interval);
        encoder.set_progressive(self.progressive);
        encoder.set_optimized_huffman_tables(self.own_tables);
        encoder.encode(&pixels.collect::<Vec<_>>(), self.width, self.height, ColorType::Rgb).unwrap();
        image
    }

    /// The image as a field with an `AVI1` polarity: 1 for top, 2 for bottom, 0 for unstated.
    pub fn encode_field(self, polarity: u8) -> Vec<u8> {
        with_segment(&self.encode(), APP0, &[b'A', b'V', b'I', b'1', polarity, 0])
    }
}

/// The marker and place of each segment of a sound image, up to its first scan header.
pub fn segments(image: &[u8]) -> Vec<(u8, Range<usize>)> {
    let mut found: Vec<(u8, Range<usize>)> = Vec::new();
    while found.last().is_none_or(|(code, _)| *code != SOS) {
        let at = found.last().map_or(2, |(_, place)| place.end);
        found.push((
            image[at + 1],
            at..at + 2 + usize::from(u16::from_be_bytes([image[at + 2], image[at + 3]])),
        ));
    }
    found
}

/// The place of the first segment with this marker.
pub fn segment(image: &[u8], code: u8) -> Range<usize> {
    segments(image).into_iter().find(|(found, _)| *found == code).unwrap().1
}

/// The image with one more segment after SOI.
pub fn with_segment(image: &[u8], code: u8, body: &[u8]) -> Vec<u8> {
    [&image[..2], &[0xff, code], &(body.len() as u16 + 2).to_be_bytes(), body, &image[2..]].concat()
}

/// The image without the segments that have this marker.
pub fn without_segments(image: &[u8], code: u8) -> Vec<u8> {
    let mut image = image.to_vec();
    for (_, place) in segments(&image).into_iter().rev().filter(|(found, _)| *found == code) {
        image.drain(place);
    }
    image
}

/// The image with other component ids in its frame header and its scan header.
pub fn with_ids(image: &[u8], in_frame: [u8; 3], in_scan: [u8; 3]) -> Vec<u8> {
    let (mut changed, frame, scan) = (image.to_vec(), segment(image, SOF0).start, segment(image, SOS).start);
    for index in 0..3 {
        changed[frame + 10 + 3 * index] = in_frame[index];
        changed[scan + 5 + 2 * index] = in_scan[index];
    }
    changed
}

/// A fault that leaves the picture whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    NoHuffmanTables,
    ShortApp0,
    UnknownApp0,
    ShortComment,
    CommentOfLengthZero,
    FillInHeaders,
    BytesBetweenSegments,
    ZerosAfterEoi,
    StaleTailAfterEoi,
    NoEoi,
    Thumbnail,
    UnusualIds,
    SameIds,
    MismatchedIds,
    ZeroedSpectralRange,
    FillInScan,
    BytesBeforeRestarts,
}

impl Fault {
    pub const ALL: [Self; 17] = [
        Self::NoHuffmanTables,
        Self::ShortApp0,
        Self::UnknownApp0,
        Self::ShortComment,
        Self::CommentOfLengthZero,
        Self::FillInHeaders,
        Self::BytesBetweenSegments,
        Self::ZerosAfterEoi,
        Self::StaleTailAfterEoi,
        Self::NoEoi,
        Self::Thumbnail,
        Self::UnusualIds,
        Self::SameIds,
        Self::MismatchedIds,
        Self::ZeroedSpectralRange,
        Self::FillInScan,
        Self::BytesBeforeRestarts,
    ];

    /// Gives the fault to a sound baseline image with the standard tables.
    pub fn apply(self, image: &[u8]) -> Vec<u8> {
        let after_soi = |bytes: &[u8]| [&image[..2], bytes, &image[2..]].concat();
        let headers = || segments(image).into_iter().map(|(_, place)| place.start);
        let scan = segment(image, SOS).end;
        let in_scan = |codes: Range<u8>| {
            (scan..image.len() - 1).filter(move |&at| image[at] == 0xff && codes.contains(&image[at + 1]))
        };
        match self {
            Self::NoHuffmanTables => without_segments(image, DHT),
            Self::ShortApp0 => with_segment(&without_segments(image, APP0), APP0, b"\0\0"),
            Self::UnknownApp0 => {
                with_segment(&without_segments(image, APP0), APP0, b"Camera\xff\xda\xff\xd9")
            }
            Self::ShortComment => after_soi(b"\xff\xfe\x00\x06a comment\0\0\0\0\0\0"),
            Self::CommentOfLengthZero => after_soi(b"\xff\xfe\0\0\0\0\0"),
            Self::FillInHeaders => inserted(image, headers(), b"\xff\xff\xff"),
            Self::BytesBetweenSegments => inserted(image, headers().skip(1), b"\x12\xff\x00\x34"),
            Self::ZerosAfterEoi => [image, &[0; 300]].concat(),
            Self::StaleTailAfterEoi => [image, &Shot::new(64, 48, 1).encode()[900..]].concat(),
            Self::NoEoi => image[..image.len() - 2].to_vec(),
            Self::Thumbnail => {
                with_segment(image, 0xe1, &[b"Exif\0\0II*\0", &Shot::new(8, 8, 2).encode()[..]].concat())
            }
            Self::UnusualIds => with_ids(image, [0, 200, 7], [0, 200, 7]),
            Self::SameIds => with_ids(image, [1; 3], [1; 3]),
            Self::MismatchedIds => with_ids(image, [1, 2, 3], [0, 1, 2]),
            Self::ZeroedSpectralRange => [&image[..scan - 3], &[0; 3], &image[scan..]].concat(),
            Self::FillInScan => inserted(image, in_scan(0xd0..0xda), b"\xff\xff"),
            Self::BytesBeforeRestarts => inserted(image, in_scan(0xd0..0xd8), b"\x00\x5a\x13"),
        }
    }
}

/// The image with `bytes` put in at each of the rising `places`.
fn inserted(image: &[u8], places: impl DoubleEndedIterator<Item = usize>, bytes: &[u8]) -> Vec<u8> {
    let mut image = image.to_vec();
    for at in places.rev() {
        image.splice(at..at, bytes.iter().copied());
    }
    image
}
