use jpeg_encoder::{ColorType, SamplingFactor};
use lumasim_drv_video::sys::{Status, SurfaceDecodeMbErrors};
use lumasim_runtime::d3d12::FrameStart;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::jpeg::{Parsed, SIZE, encode, sample};
use crate::rig::*;

/// Each channel, by another decoder.
fn oracle(file: &[u8], space: ColorSpace) -> Vec<Vec<u8>> {
    let options = DecoderOptions::default().jpeg_set_out_colorspace(space);
    let pixels = JpegDecoder::new_with_options(ZCursor::new(file), options).decode().unwrap();
    let channels = space.num_components();
    (0..channels).map(|channel| pixels.iter().skip(channel).step_by(channels).copied().collect()).collect()
}

fn decode(display: &Display, parsed: &Parsed, fourcc: &str) -> Vec<Plane> {
    let surface = display.surface(fourcc, SIZE);
    ok(parsed.decode(display, display.decoder(), surface));
    ok(va!(display, sync_surface(surface)));
    display.download(surface, fourcc, SIZE)
}

#[test]
fn every_sampling_matches_another_decoder() {
    use SamplingFactor::*;
    let display = Display::new();
    let expected =
        oracle(&encode(0, ColorType::Ycbcr, |encoder| encoder.set_sampling_factor(F_1_1)), ColorSpace::YCbCr);
    // The last two come as a scan for each component.
    for (sampling, interval) in [(F_1_1, 0), (F_2_1, 3), (F_2_2, 0), (F_1_2, 1), (F_4_1, 0), (F_4_2, 2)] {
        let file = encode(0, ColorType::Ycbcr, |encoder| {
            encoder.set_sampling_factor(sampling);
            encoder.set_restart_interval(interval);
        });
        let planes = decode(&display, &Parsed::new(&file), "444P");
        for (index, (plane, expected)) in planes.iter().zip(&expected).enumerate() {
            assert_near(&plane.concat(), expected, if index == 0 || sampling == F_1_1 { 1 } else { 5 });
        }
    }
    let grey = encode(0, ColorType::Luma, |_| ());
    assert_near(
        &decode(&display, &Parsed::new(&grey), "Y800")[0].concat(),
        &oracle(&grey, ColorSpace::Luma)[0],
        1,
    );
}

#[test]
fn formats_of_one_sampling_hold_the_same_samples() {
    let (display, parsed) = (Display::new(), Parsed::new(&sample(0)));
    let [nv12, i420, yv12] = ["NV12", "I420", "YV12"].map(|fourcc| decode(&display, &parsed, fourcc));
    let pairs = i420[1].concat().into_iter().zip(i420[2].concat()).flat_map(<[u8; 2]>::from);
    assert_eq!((&nv12[0], nv12[1].concat()), (&i420[0], pairs.collect()));
    assert_eq!([&yv12[0], &yv12[2], &yv12[1]], [&i420[0], &i420[1], &i420[2]]);
    assert_ne!(i420[1], i420[2]);
}

#[test]
fn tables_last_until_they_are_loaded_again() {
    let (display, mut parsed) = (Display::new(), Parsed::new(&sample(0)));
    let (context, surfaces) = (display.decoder(), [(); 2].map(|()| display.surface("NV12", SIZE)));
    ok(parsed.decode(&display, context, surfaces[0]));
    (parsed.quantisers, parsed.huffman) = bytemuck::Zeroable::zeroed();
    ok(parsed.decode(&display, context, surfaces[1]));
    assert_eq!(display.mapped(surfaces[0]), display.mapped(surfaces[1]));
    assert_eq!(parsed.decode(&display, display.decoder(), surfaces[1]), Status::INVALID_PARAMETER);
}

#[test]
fn a_slice_may_come_in_pieces() {
    let (display, mut parsed) = (Display::new(), Parsed::new(&sample(0)));
    let whole = decode(&display, &parsed, "NV12");
    let (mut first, data) = parsed.slices.remove(0);
    let mut second = first;
    (first.data_flag, first.data_size) = (1, 50);
    (second.data_flag, second.data_offset, second.data_size) = (4, 50, data.len() as u32 - 50);
    parsed.slices = vec![(first, data.clone()), (second, data)];
    assert_eq!(decode(&display, &parsed, "NV12"), whole);
}

#[test]
fn damage_is_reported_until_the_next_picture() {
    let (display, mut parsed) = (Display::new(), Parsed::new(&sample(0)));
    let (context, surface) = (display.decoder(), display.surface("NV12", SIZE));
    parsed.slices[0].0.data_size /= 2;
    ok(parsed.decode(&display, context, surface));
    assert_eq!(va!(display, sync_surface(surface)), Status::DECODING_ERROR);
    let mut records: *const SurfaceDecodeMbErrors = std::ptr::null();
    ok(va!(display, query_surface_error(surface, Status::DECODING_ERROR, out(&mut records))));
    // SAFETY: there is a record, and the one that ends the list.
    let [record, end] = unsafe { *records.cast::<[SurfaceDecodeMbErrors; 2]>() };
    assert_eq!((record.status, end.status), (1, -1));
    assert!((5..15).contains(&record.num_mb), "{record:?}");
    // What came before the damage can still be had.
    assert_eq!(
        display.download(surface, "NV12", SIZE)[0][0],
        decode(&display, &Parsed::new(&sample(0)), "NV12")[0][0]
    );

    ok(Parsed::new(&sample(0)).decode(&display, context, surface));
    ok(va!(display, sync_surface(surface)));
}

#[test]
fn a_mapping_has_the_pictures_whichever_layouts_the_decoder_writes() {
    for rows in ["0", "4", "8"] {
        let display = Display::with(&[("decoder.row_major_rows", rows)], |_| FrameStart::NOW);
        let (context, surface) = (display.decoder(), display.surface("NV12", SIZE));
        for seed in [0, 20, 40] {
            let parsed = Parsed::new(&sample(seed));
            ok(parsed.decode(&display, context, surface));
            assert_eq!(display.mapped(surface), decode(&display, &parsed, "NV12"), "{rows} rows");
        }
    }
}
