use lumasim_drv_video::sys::{Image, Status};
use lumasim_runtime::d3d12::FrameStart;

use crate::jpeg::{Parsed, SIZE, sample};
use crate::rig::*;

#[test]
fn every_format_goes_up_and_down_both_ways() {
    let display = Display::new();
    let (mut formats, mut count) = ([bytemuck::Zeroable::zeroed(); 32], 0);
    ok(va!(display, query_image_formats(out(&mut formats[0]), out(&mut count))));
    assert_eq!(count, 18);
    for fourcc in formats[..18].iter().map(|format| format.fourcc.to_le_bytes()) {
        let fourcc = str::from_utf8(&fourcc).unwrap();
        for size @ (width, height) in [(1, 1), (37, 21), (300, 34)] {
            let picture = noise(fourcc, size, width);
            assert_eq!(
                display.download(display.upload(fourcc, size, &picture), fourcc, size),
                picture,
                "{fourcc}"
            );

            let (surface, image) = (display.surface(fourcc, size), display.image(fourcc, size));
            let derived = display.derive(surface);
            assert_eq!(
                (image.pitches, image.offsets, image.data_size),
                (derived.pitches, derived.offsets, derived.data_size)
            );
            display.fill(&image, &picture);
            ok(va!(display, put_image(surface, image.image_id, 0, 0, width, height, 0, 0, width, height)));
            ok(va!(display, destroy_image(image.image_id)));
            assert_eq!(display.mapped(surface), picture, "{fourcc}");
        }
    }
}

#[test]
fn regions_leave_the_rest_alone() {
    let (display, size) = (Display::new(), (16, 8));
    let (under, over) = (noise("NV12", size, 1), noise("NV12", size, 2));
    // Even edges go by the copy engine, and odd ones by VPBlit.
    for (x, y, width, height) in [(2, 4, 6, 2), (3, 1, 5, 3)] {
        let (surface, image) = (display.upload("NV12", size, &under), display.image("NV12", size));
        display.fill(&image, &over);
        ok(va!(display, put_image(surface, image.image_id, 0, 0, width, height, x, y, width, height)));
        let (columns, mut expected) = (x as usize..x as usize + width as usize, under[0].clone());
        let patch: Plane =
            over[0][..height as usize].iter().map(|row| row[..width as usize].to_vec()).collect();
        expected[y as usize..]
            .iter_mut()
            .zip(&patch)
            .for_each(|(row, new)| row[columns.clone()].copy_from_slice(new));
        assert_eq!(display.mapped(surface)[0], expected);

        let part = display.image("NV12", (width, height));
        ok(va!(display, get_image(surface, x, y, width, height, part.image_id)));
        assert_eq!(display.consume(part)[0], patch);
    }
}

#[test]
fn transfers_convert_and_scale() {
    let (display, size) = (Display::new(), (8, 4));
    // Studio-range BT.601's red, as YUY2.
    let surface = display.upload("YUY2", size, &flat(&[81, 90, 81, 240], (4, 4)));
    assert_near(&display.download(surface, "BGRA", size)[0][0], &[0, 0, 255, 255].repeat(8), 1);

    let image = display.image("RGBA", (3, 3));
    display.fill(&image, &flat(&[0, 0, 255, 255], (3, 3)));
    ok(va!(display, put_image(surface, image.image_id, 0, 0, 3, 3, 0, 0, 8, 4)));
    assert_eq!(display.mapped(surface), flat(&[41, 240, 41, 110], (4, 4)));
}

#[test]
fn a_kept_pointer_shows_each_picture() {
    let display = Display::new();
    let (context, surface) = (display.decoder(), display.surface("NV12", SIZE));
    let (image, mut address) = (display.derive(surface), std::ptr::null_mut());
    ok(va!(display, map_buffer(image.buf, out(&mut address))));
    let seen = [0, 50].map(|seed| {
        ok(Parsed::new(&sample(seed)).decode(&display, context, surface));
        ok(va!(display, sync_surface(surface)));
        // SAFETY: the first Cb sample lies in the mapping.
        unsafe { address.add(image.offsets[1] as usize).read() }
    });
    assert_near(&seen, &[60, 110], 2);
    // The pointer outlasts its surface.
    ok(va!(display, destroy_surfaces(given(&[surface]), 1)));
    // SAFETY: as above.
    assert_eq!(unsafe { address.add(image.offsets[1] as usize).read() }, seen[1]);
    ok(va!(display, unmap_buffer(image.buf)));
    assert_eq!(va!(display, map_buffer(image.buf, out(&mut address))), Status::INVALID_SURFACE);
}

#[test]
fn without_guid_layouts_only_downloads_work() {
    let display = Display::with(&[("driver.ddi_version", "100")], |_| FrameStart::NOW);
    let (surface, mut image): (_, Image) = (display.surface("NV12", SIZE), bytemuck::Zeroable::zeroed());
    assert_eq!(va!(display, derive_image(surface, out(&mut image))), Status::OPERATION_FAILED);
    ok(Parsed::new(&sample(0)).decode(&display, display.decoder(), surface));
    assert_near(&display.download(surface, "NV12", SIZE)[0][0][..3], &[40, 42, 44], 2);
    display.device.take_messages();
}
