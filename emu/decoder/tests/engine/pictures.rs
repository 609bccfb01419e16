//! Sound pictures of every kind give exactly the model's bytes.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lumasim_isa::decode::FORMATS;
use lumasim_isa::{Format, Simd};
use proptest::prelude::*;

use crate::model::{self, Image};
use crate::rig::{Rig, STALE, rigs};
use crate::synthesis::{Recipe, recipes, seeded};

/// Gradients, hard edges and noise, coded by an outside encoder.
pub fn photograph(
    width: u16,
    height: u16,
    quality: u8,
    configure: impl FnOnce(&mut Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let pixel = |at: u32| {
        let (x, y) = (at % u32::from(width), at / u32::from(width));
        let noise = if x / 24 % 2 == 0 { at.wrapping_mul(at).wrapping_mul(2_654_435_761) >> 25 } else { 0 };
        [3 * x + noise, 5 * y + noise / 2, if (x + y) % 40 < 20 { 255 } else { 0 }].map(|value| value as u8)
    };
    let pixels: Vec<u8> = (0..u32::from(width) * u32::from(height)).flat_map(pixel).collect();
    let mut jpeg = Vec::new();
    let mut encoder = Encoder::new(&mut jpeg, quality);
    configure(&mut encoder);
    encoder.encode(&pixels, width, height, ColorType::Rgb).unwrap();
    jpeg
}

#[test]
fn encoded_files_equal_the_model() {
    let cases = [(1, 1, 100), (2, 1, 90), (2, 2, 50), (1, 2, 5), (4, 1, 98), (4, 2, 75)];
    for ((h, v, quality), optimised) in cases.into_iter().flat_map(|case| [(case, false), (case, true)]) {
        let jpeg = photograph(131, 45, quality, |encoder| {
            encoder.set_sampling_factor(SamplingFactor::from_factors(h, v).unwrap());
            encoder.set_optimized_huffman_tables(optimised);
            encoder.set_restart_interval(if optimised { 0 } else { 5 });
        });
        let picture = lumasim_jpeg::parse(&jpeg).unwrap().picture;
        let image = Image::new(&picture, &[model::decode_sequential(&picture, &jpeg).0]);
        for format in FORMATS {
            let decoded = Rig { format, ..Rig::default() }.decode(&jpeg);
            assert!(decoded.bytes == image.pack(format), "{h}x{v} to {format}");
            assert_eq!(decoded.damaged_mcus, 0);
        }
    }
}

#[test]
fn a_progressive_file_equals_its_sequential_twin() {
    let [sequential, progressive] = [false, true].map(|progressive| {
        Rig::default().decode(&photograph(80, 48, 92, |encoder| encoder.set_progressive(progressive))).bytes
    });
    assert!(sequential == progressive);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_picture_to_any_surface_equals_the_model(recipe in recipes(), rig in rigs()) {
        let sample = recipe.cook();
        let decoded = rig.decode_sample(&sample);
        prop_assert_eq!(decoded.damaged_mcus, 0);
        prop_assert!(decoded.bytes == sample.image().pack(rig.format));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn instruction_sets_agree_on_overflowing_coefficients(recipe in recipes(), rig in rigs()) {
        let sample = Recipe { wild: true, ..recipe }.cook();
        let results: Vec<_> = Simd::all().into_iter().map(|simd| Rig { simd, ..rig }.decode_sample(&sample)).collect();
        prop_assert_eq!(results[0].damaged_mcus, 0);
        prop_assert!(results.iter().all(|result| *result == results[0]));
    }

    /// The means of the AYUV here are the model's, and stand for the video processor's.
    #[test]
    fn nv12_is_the_same_directly_as_through_ayuv(recipe in recipes()) {
        let sample = recipe.cook();
        let ayuv = Rig { format: Format::AYUV, ..Rig::default() }.decode_sample(&sample).bytes;
        let pixels: Vec<_> = ayuv.as_chunks().0.iter().map(|&[v, u, y, _]| [y, u, v]).collect();
        let image = Image(pixels.chunks(recipe.size.0.into()).map(<[_]>::to_vec).collect());
        prop_assert!(Rig::default().decode_sample(&sample).bytes == image.pack(Format::NV12));
    }

    #[test]
    fn a_larger_surface_gets_the_edge_to_an_even_size_and_no_more(recipe in recipes(), rig in rigs()) {
        let (sample, rig) = (recipe.cook(), Rig { margin: 20, ..rig });
        let (memory, job) = rig.prepare(sample.frame.clone(), &sample.bitstream);
        rig.run(&memory, &job).unwrap();
        let Image(mut rows) = sample.image();
        for row in &mut rows {
            row.resize(row.len().next_multiple_of(2), *row.last().unwrap());
        }
        rows.resize(rows.len().next_multiple_of(2), rows.last().unwrap().clone());
        let written = memory.read_surface(&job.output, rows[0].len() as u32, rows.len() as u32);
        prop_assert!(written == Image(rows).pack(rig.format));
        let changed = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte != STALE).count();
        let in_planes: usize = job.output.planes.iter().map(|plane| changed(&memory.read(plane.range()))).sum();
        prop_assert_eq!(in_planes, changed(&written));
    }
}
