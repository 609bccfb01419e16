use lumasim_drv_video::sys::vpp::{self, BlendState, FilterParameter, PipelineParameter, standard};
use lumasim_drv_video::sys::{Id, Rectangle, buffer_type};

use crate::rig::*;

fn draw(display: &Display, fourcc: &str, size: (u32, u32), layers: &[PipelineParameter]) -> Vec<Plane> {
    let target = display.surface(fourcc, size);
    ok(display.process(display.processor(), target, layers));
    display.download(target, fourcc, size)
}

fn filter(display: &Display, filter: u32, kind: u32, value: u32) -> [Id; 1] {
    [display.buffer(buffer_type::PROC_FILTER_PARAMETER, &[FilterParameter { filter, kind, value }])]
}

/// Turns clockwise, then mirrors.
fn oriented(mut plane: Plane, turns: u32, mirror: u32) -> Plane {
    for _ in 0..turns {
        plane = (0..plane[0].len()).map(|x| plane.iter().rev().map(|row| row[x]).collect()).collect();
    }
    if mirror & vpp::MIRROR_HORIZONTAL != 0 {
        plane.iter_mut().for_each(|row| row.reverse());
    }
    if mirror & vpp::MIRROR_VERTICAL != 0 {
        plane.reverse();
    }
    plane
}

#[test]
fn turns_and_mirrors_are_exact_also_where_the_target_cuts_them_off() {
    let (display, picture) = (Display::new(), noise("I420", (20, 12), 1));
    let source = display.upload("I420", (20, 12), &picture);
    for (rotation_state, mirror_state) in (0..4).flat_map(|turns| (0..4).map(move |mirror| (turns, mirror))) {
        let expected: Vec<_> =
            picture.iter().map(|plane| oriented(plane.clone(), rotation_state, mirror_state)).collect();
        let (width, height) = (expected[0][0].len() as u16, expected[0].len() as u16);
        let mut turned = PipelineParameter { rotation_state, mirror_state, ..layer(source) };
        turned.input_color_properties.chroma_sample_location = vpp::ColorProperties::SITING_LEFT;
        assert_eq!(draw(&display, "I420", (width.into(), height.into()), &[turned]), expected);

        let region = [Rectangle { x: -2, y: -4, width, height }];
        let cut =
            draw(&display, "I420", (4, 6), &[PipelineParameter { output_region: given(&region), ..turned }]);
        assert_eq!(cut[0], expected[0][4..10].iter().map(|row| &row[2..6]).collect::<Vec<_>>());
    }
}

#[test]
fn a_crop_lands_on_the_background() {
    let (display, picture) = (Display::new(), noise("Y800", (8, 8), 1));
    let [from, to] = [(3, 5), (1, 1)].map(|(x, y)| [Rectangle { x, y, width: 2, height: 1 }]);
    let mut crop = layer(display.upload("Y800", (8, 8), &picture));
    (crop.surface_region, crop.output_region, crop.output_background_color) =
        (given(&from), given(&to), 0xff00_ff00);
    // Green has a luma of 145 in studio-range BT.601.
    let expected = [[145; 4], [145, picture[0][5][3], picture[0][5][4], 145]];
    assert_eq!(draw(&display, "Y800", (4, 2), &[crop])[0], expected);

    let outside = [Rectangle { x: 9, ..to[0] }];
    crop.output_region = given(&outside);
    assert_eq!(draw(&display, "AYUV", (4, 2), &[crop]), flat(&[34, 54, 145, 255], (4, 2)));
}

#[test]
fn standards_and_ranges_give_the_published_codes_of_red() {
    let display = Display::new();
    let red = layer(display.upload("BGRX", (2, 2), &flat(&[0, 0, 255, 0], (2, 2))));
    for (output_color_standard, matrix, range, [y, cb, cr]) in [
        (standard::NONE, 0, 0, [81, 90, 240]),
        (standard::BT709, 0, 1, [63, 102, 240]),
        (standard::EXPLICIT, 1, 1, [63, 102, 240]),
        (standard::EXPLICIT, 5, 2, [76, 85, 255]),
        (standard::BT2020, 0, 0, [74, 97, 240]),
    ] {
        let mut pipeline = PipelineParameter { output_color_standard, ..red };
        (
            pipeline.output_color_properties.matrix_coefficients,
            pipeline.output_color_properties.color_range,
        ) = (matrix, range);
        assert_eq!(draw(&display, "XYUV", (2, 2), &[pipeline]), flat(&[cr, cb, y, 255], (2, 2)));
    }
}

#[test]
fn procamp_follows_its_equations() {
    let display = Display::new();
    let source = layer(display.upload("AYUV", (2, 2), &flat(&[124, 138, 36, 255], (2, 2))));
    for (attribute, value, [y, cb, cr]) in [
        (vpp::BRIGHTNESS, 10.0_f32, [46, 138, 124]),
        (vpp::CONTRAST, 10.0, [216, 228, 88]),
        (vpp::SATURATION, 2.5, [36, 153, 118]),
        (vpp::HUE, 90.0, [36, 124, 118]),
    ] {
        let filters = filter(&display, vpp::FILTER_COLOR_BALANCE, attribute, value.to_bits());
        let pipeline = PipelineParameter { filters: given(&filters), num_filters: 1, ..source };
        assert_eq!(draw(&display, "AYUV", (2, 2), &[pipeline]), flat(&[cr, cb, y, 255], (2, 2)));
    }
}

#[test]
fn the_strongest_procamp_fits_the_engine() {
    let display = Display::new();
    for (from, to, brightness) in
        [("NV12", "RGBA", 100.0), ("RGBA", "RGBA", -100.0), ("RGBA", "P010", 100.0_f32)]
    {
        let levels =
            [(vpp::CONTRAST, 10.0), (vpp::SATURATION, 10.0), (vpp::HUE, 45.0), (vpp::BRIGHTNESS, brightness)];
        let filters =
            levels.map(|(kind, value)| filter(&display, vpp::FILTER_COLOR_BALANCE, kind, value.to_bits())[0]);
        let source = layer(display.upload(from, (8, 8), &noise(from, (8, 8), 1)));
        let bytes = draw(
            &display,
            to,
            (8, 8),
            &[PipelineParameter { filters: given(&filters), num_filters: 4, ..source }],
        )[0]
        .concat();
        assert!(bytes.contains(&0) && bytes.contains(&255), "{bytes:?}");
    }
}

#[test]
fn straight_and_premultiplied_alpha_blend_alike() {
    let (display, size) = (Display::new(), (2, 2));
    let upload = |pixel: [u8; 4]| layer(display.upload("RGBA", size, &flat(&pixel, size)));
    for (pixel, flags, expected) in [
        ([250, 0, 100, 102], 0, [100, 120, 100]),
        ([100, 0, 40, 102], BlendState::PREMULTIPLIED_ALPHA, [100, 120, 100]),
        ([250, 0, 100, 102], BlendState::GLOBAL_ALPHA, [50, 160, 100]),
        ([100, 0, 40, 102], BlendState::PREMULTIPLIED_ALPHA | BlendState::GLOBAL_ALPHA, [50, 160, 100]),
    ] {
        let blend = [BlendState { flags, global_alpha: 0.5, luma_key: [0.0; 2] }];
        let layers =
            [upload([0, 200, 100, 255]), PipelineParameter { blend_state: given(&blend), ..upload(pixel) }];
        assert_eq!(draw(&display, "RGBX", size, &layers)[0][0][..3], expected);
        // By way of YUV too.
        let target = display.surface("444P", size);
        ok(display.process(display.processor(), target, &layers));
        assert_near(&display.download(target, "RGBX", size)[0][0][..3], &expected, 1);
    }
}

#[test]
fn bob_keeps_one_field_and_fills_in_the_other() {
    let display = Display::new();
    let rows: Plane = (0..8).map(|y| vec![if y % 2 == 0 { 20 + 10 * y } else { 200 }; 4]).collect();
    let source = layer(display.upload("Y800", (4, 8), &[rows]));
    for (flags, expected) in
        [(0, [20, 30, 40, 50, 60, 70, 80, 80]), (vpp::DEINTERLACING_BOTTOM_FIELD, [200; 8])]
    {
        let filters = filter(&display, vpp::FILTER_DEINTERLACING, vpp::DEINTERLACING_BOB, flags);
        let filter_flags = vpp::filter_flags::BILINEAR;
        let pipeline = PipelineParameter { filters: given(&filters), num_filters: 1, filter_flags, ..source };
        assert_eq!(draw(&display, "Y800", (4, 8), &[pipeline])[0], expected.map(|luma| vec![luma; 4]));
    }
}
