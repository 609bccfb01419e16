use lumasim_drv_video::sys::vpp::{self, FilterParameter, PipelineParameter};
use lumasim_drv_video::sys::*;

use crate::jpeg::{Parsed, SIZE, sample};
use crate::rig::*;

#[test]
fn other_profiles_and_entry_points_are_refused() {
    let (display, mut id) = (Display::new(), 0);
    let mut create =
        |profile, entrypoint| va!(display, create_config(profile, entrypoint, Ptr::NULL, 0, out(&mut id)));
    let (h264_main, encode_picture) = (6, 7);
    assert_eq!(create(h264_main, ENTRYPOINT_VLD), Status::UNSUPPORTED_PROFILE);
    assert_eq!(create(PROFILE_JPEG_BASELINE, encode_picture), Status::UNSUPPORTED_ENTRYPOINT);
    assert_eq!(va!(display, export_surface_handle()), Status::UNIMPLEMENTED);
}

#[test]
fn stale_and_misplaced_ids_get_a_status() {
    let display = Display::new();
    let (context, surface, image) =
        (display.decoder(), display.surface("NV12", SIZE), display.image("NV12", SIZE));
    assert_eq!(va!(display, sync_surface(context)), Status::INVALID_SURFACE);
    assert_eq!(va!(display, destroy_buffer(image.buf)), Status::INVALID_BUFFER);
    assert_eq!(va!(display, end_picture(context)), Status::OPERATION_FAILED);
    assert_eq!(va!(display, destroy_surfaces(given(&[surface, INVALID_ID]), 2)), Status::INVALID_SURFACE);

    // The target goes in the middle of its picture.
    let buffers = Parsed::new(&sample(0)).buffers(&display);
    ok(va!(display, begin_picture(context, surface)));
    ok(va!(display, render_picture(context, given(&buffers), buffers.len() as i32)));
    ok(va!(display, destroy_surfaces(given(&[surface]), 1)));
    assert_eq!(va!(display, end_picture(context)), Status::INVALID_SURFACE);
    assert_eq!(va!(display, get_image(surface, 0, 0, 2, 2, image.image_id)), Status::INVALID_SURFACE);

    ok(va!(display, destroy_image(image.image_id)));
    assert_eq!(va!(display, unmap_buffer(image.buf)), Status::INVALID_BUFFER);
    ok(va!(display, destroy_context(context)));
    assert_eq!(va!(display, destroy_context(context)), Status::INVALID_CONTEXT);
}

#[test]
fn short_buffers_and_null_pointers_get_a_status() {
    let display = Display::new();
    let (decoder, processor, surface) =
        (display.decoder(), display.processor(), display.surface("NV12", SIZE));
    for (context, kind) in [
        (decoder, buffer_type::PICTURE_PARAMETER),
        (decoder, buffer_type::IQ_MATRIX),
        (decoder, buffer_type::HUFFMAN_TABLE),
        (decoder, buffer_type::SLICE_PARAMETER),
        (processor, buffer_type::PROC_PIPELINE_PARAMETER),
    ] {
        assert_eq!(
            display.picture(context, surface, &[display.buffer(kind, &[[0_u8; 9]])]),
            Status::INVALID_BUFFER
        );
    }
    let mut parsed = Parsed::new(&sample(0));
    parsed.slices[0].0.data_offset = 1;
    assert_eq!(parsed.decode(&display, decoder, surface), Status::INVALID_BUFFER);
    assert_eq!(
        Parsed::new(&sample(0)).decode(&display, decoder, display.surface("NV12", (16, 16))),
        Status::INVALID_SURFACE
    );

    assert_eq!(va!(display, derive_image(surface, Ptr::NULL)), Status::INVALID_PARAMETER);
    assert_eq!(va!(display, destroy_surfaces(Ptr::NULL, 1)), Status::INVALID_PARAMETER);
    let small = display.image("NV12", (4, 4));
    assert_eq!(va!(display, get_image(surface, 0, 0, 6, 4, small.image_id)), Status::INVALID_PARAMETER);
    assert_eq!(
        va!(display, create_buffer(0, buffer_type::SLICE_DATA, !0, !0, Ptr::NULL, out(&mut 0))),
        Status::ALLOCATION_FAILED
    );
}

#[test]
fn wrong_pipelines_are_refused() {
    let display = Display::new();
    let (context, source, target) =
        (display.processor(), display.surface("NV12", SIZE), display.surface("NV12", SIZE));
    let filters = [(1, 0, 0), (vpp::FILTER_COLOR_BALANCE, vpp::CONTRAST, f32::NAN.to_bits())].map(
        |(filter, kind, value)| {
            display.buffer(buffer_type::PROC_FILTER_PARAMETER, &[FilterParameter { filter, kind, value }])
        },
    );
    let (region, plain) = ([Rectangle { x: -1, y: 0, width: 4, height: 4 }], layer(source));
    for (pipeline, expected) in [
        (layer(target), Status::INVALID_SURFACE),
        (PipelineParameter { surface_region: given(&region), ..plain }, Status::INVALID_PARAMETER),
        (PipelineParameter { rotation_state: 4, ..plain }, Status::INVALID_PARAMETER),
        (PipelineParameter { num_filters: 1, ..plain }, Status::INVALID_PARAMETER),
        (PipelineParameter { num_filters: 1, filters: given(&filters), ..plain }, Status::UNSUPPORTED_FILTER),
        (PipelineParameter { num_filters: 1, filters: given(&filters[1..]), ..plain }, Status::INVALID_VALUE),
    ] {
        assert_eq!(display.process(context, target, &[pipeline]), expected);
    }
    assert_eq!(display.process(context, target, &[plain; 9]), Status::MAX_NUM_EXCEEDED);
    ok(display.process(context, target, &[plain; 8]));
}

#[test]
fn any_wrong_byte_in_the_parameters_leaves_the_driver_working() {
    let display = Display::new();
    let (context, surface, file) = (display.decoder(), display.surface("NV12", SIZE), sample(0));
    let mut refused = 0;
    for (at, value) in (0..40).flat_map(|at| [0, 5, 255].map(|value| (at, value))) {
        for part in 0..3 {
            let mut parsed = Parsed::new(&file);
            let bytes = match part {
                0 => bytemuck::bytes_of_mut(&mut parsed.picture),
                1 => bytemuck::bytes_of_mut(&mut parsed.huffman),
                _ => bytemuck::bytes_of_mut(&mut parsed.slices[0].0),
            };
            bytes[at] = value;
            let status = parsed.decode(&display, context, surface);
            assert_ne!(status, Status::OPERATION_FAILED, "byte {at} of part {part}");
            refused += u32::from(status != Status::SUCCESS);
        }
    }
    assert!((50..300).contains(&refused), "{refused}");
    ok(Parsed::new(&file).decode(&display, context, surface));
    ok(va!(display, sync_surface(surface)));
}

#[test]
fn threads_share_a_display() {
    let display = Display::new();
    let convert = |seed| {
        let (decoded, turned) = (display.surface("NV12", SIZE), display.surface("YUY2", (20, 30)));
        ok(Parsed::new(&sample(seed)).decode(&display, display.decoder(), decoded));
        ok(display.process(
            display.processor(),
            turned,
            &[PipelineParameter { rotation_state: 1, ..layer(decoded) }],
        ));
        ok(va!(display, destroy_surfaces(given(&[decoded]), 1)));
        if seed % 20 == 0 { display.mapped(turned) } else { display.download(turned, "YUY2", (20, 30)) }
    };
    std::thread::scope(|scope| {
        for (seed, alone) in [0, 10, 20, 30].map(|seed| (seed, convert(seed))) {
            scope.spawn(move || (0..10).for_each(|_| assert_eq!(convert(seed), alone)));
        }
    });
}
