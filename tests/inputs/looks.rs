//! What a file says of its picture is used or reported.

use crate::camera::{APP0, Shot, segment, with_segment};
use crate::common::Folder;
use crate::containers::{Clip, Container, atom, chunk, element};
use crate::rig::{HEIGHT, Outcome, WIDTH, decode, frames, y4m};

const W: usize = WIDTH as usize;
const H: usize = HEIGHT as usize;

fn described(container: Container, description: &[u8]) -> Vec<u8> {
    container.wrap_clip(Clip { description, ..Clip::new(&frames(1), HEIGHT) })
}

fn with_exif(orientation: u8) -> Vec<u8> {
    let tiff =
        [b"Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation, 0, 0][..]].concat();
    with_segment(&frames(1)[0], 0xe1, &tiff)
}

fn posed(yaw: f32, roll: f32) -> Vec<u8> {
    let pose = [element(0x7673, &[&yaw.to_be_bytes()]), element(0x7675, &[&f64::from(roll).to_be_bytes()])];
    described(Container::Matroska, &element(0x7670, &[&pose.concat()]))
}

#[test]
fn every_orientation_is_applied_or_told_of() {
    // An Exif orientation, its MOV matrix, and its Matroska yaw and roll.
    let turns = [
        (2, [-1, 0, 0, 1], (180.0, 0.0)),
        (3, [-1, 0, 0, -1], (0.0, 180.0)),
        (4, [1, 0, 0, -1], (180.0, 180.0)),
        (5, [0, 1, 1, 0], (180.0, 90.0)),
        (6, [0, 1, -1, 0], (0.0, -90.0)),
        (7, [0, -1, -1, 0], (180.0, -90.0)),
        (8, [0, -1, 1, 0], (0.0, 90.0)),
    ];
    let (packets, plain) = (frames(1), decode(&frames(1)[0]));
    for (orientation, matrix @ [a, b, c, d], (yaw, roll)) in turns {
        let mut moved: Vec<_> = (0..H as i32)
            .flat_map(|y| (0..W as i32).map(move |x| (b * x + d * y, a * x + c * y)))
            .zip(&plain)
            .collect();
        moved.sort();
        let luma: Vec<u8> = moved.into_iter().map(|(_, &sample)| sample).collect();
        let mov = Container::Mov.wrap_clip(Clip { matrix, ..Clip::new(&packets, HEIGHT) });
        for (kind, file) in [with_exif(orientation), mov, posed(yaw, roll)].iter().enumerate() {
            let turned = Outcome::of(file, &["--path", "vpblit", "--rotate", "auto"]);
            assert!(
                turned.pixels(0).starts_with(&luma) && turned.stderr.is_empty(),
                "{orientation} in {kind}"
            );
            let unturned = Outcome::of(file, &["--path", "vpblit"]);
            assert!(unturned.pixels(0) == plain && unturned.stderr.contains("--rotate auto"));
        }
    }
    assert!(Outcome::of(&posed(0.0, 30.0), &["--rotate", "auto"]).stderr.contains("no right angle"));
    assert_eq!(Outcome::of(&with_exif(6), &["--rotate", "90"]).stderr, "");
}

#[test]
fn studio_range_is_kept_or_converted() {
    let (image, plain) = (frames(1).remove(0), y4m(&frames(1)[0], "").1);
    let marked = [
        with_segment(&image, 0xfe, b"CS=ITU601\0"),
        described(Container::Mp4, &atom(b"colr", &[b"nclx\0\x06\0\x06\0\x06\0"])),
        described(Container::Matroska, &element(0x55b0, &[&element(0x55b9, &[&[1]])])),
    ];
    let cases = marked.iter().map(|file| (file, "")).chain([(&image, "--input-range studio")]);
    for (file, options) in cases {
        let (header, kept, _) = y4m(file, options);
        assert!(header.ends_with("=LIMITED\n") && kept == plain, "{header}");
        let (header, converted, _) = y4m(file, &format!("{options} --range full"));
        let error = |(&new, &old): (&u8, &u8)| {
            (f64::from(new) - ((f64::from(old) - 16.0) * 255.0 / 219.0).clamp(0.0, 255.0)).abs()
        };
        assert!(
            header.ends_with("=FULL\n")
                && converted[0].iter().zip(&plain[0][..W * H]).all(|pair| error(pair) < 0.6)
        );
    }
    assert!(y4m(&marked[0], "--input-range full").0.ends_with("=FULL\n"));
}

#[test]
fn a_studio_white_is_255_in_a_png() {
    let mut image = Vec::new();
    jpeg_encoder::Encoder::new(&mut image, 100)
        .encode(&[235; 256], 16, 16, jpeg_encoder::ColorType::Luma)
        .unwrap();
    let folder = Folder::with(&[("in", &with_segment(&image, 0xfe, b"CS=ITU601"))]);
    folder.command("camera in -o out.png").assert().success();
    let mut pixels = [0; 768];
    png::Decoder::new(std::io::Cursor::new(folder.read("out.png")))
        .read_info()
        .unwrap()
        .next_frame(&mut pixels)
        .unwrap();
    assert_eq!(pixels, [255; 768]);
}

/// OpenDML's video properties for a picture that is shown as 16:9, with fields that start at these lines.
fn avi_properties(first_lines: &[u32]) -> Vec<u8> {
    let head = [0, 0, 25, 0, 0, 16 << 16 | 9, W as u32, H as u32, first_lines.len() as u32];
    let words = head.into_iter().chain(first_lines.iter().flat_map(|&line| [0, 0, 0, 0, 0, 0, 0, line]));
    described(Container::Avi, &chunk(b"vprp", &[&words.flat_map(u32::to_le_bytes).collect::<Vec<_>>()]))
}

#[test]
fn the_pixels_shape_goes_into_y4m() {
    let mut jfif = frames(1).remove(0);
    let density = segment(&jfif, APP0).start + 11;
    jfif[density..density + 5].copy_from_slice(&[0, 0, 4, 0, 3]);
    let sizes =
        [(0xb0, 64), (0x54b0, 16), (0x54ba, 9), (0x54b2, 3)].map(|(id, value)| element(id, &[&[value]]));
    let mov = described(Container::Mov, &atom(b"pasp", &[&[0, 0, 0, 8, 0, 0, 0, 6]]));
    for file in [&jfif, &mov, &described(Container::Matroska, &sizes.concat()), &avi_properties(&[0])] {
        assert!(y4m(file, "").0.contains(" Ip A4:3 "));
    }
    for (options, aspect) in
        [("--rotate 90", " A3:4 "), ("--size 64x36", " A1:1 "), ("--crop 0,0,32x48", " A4:3 ")]
    {
        assert!(y4m(&mov, options).0.contains(aspect), "{options}");
    }
    assert_eq!(Outcome::of(&mov, &[]).json["pixel_aspect"], "4:3");
}

#[test]
fn the_fields_order_goes_into_y4m() {
    let pair = |first, second| {
        [first, second].map(|polarity| Shot::new(WIDTH, HEIGHT / 2, 1).encode_field(polarity)).concat()
    };
    let mov = |order| described(Container::Mov, &atom(b"fiel", &[&[2, order]]));
    let matroska = |order| described(Container::Matroska, &element(0x9d, &[&[order]]));
    let top = [
        pair(1, 2),
        Container::Avi.wrap(&[pair(0, 0)], HEIGHT),
        mov(9),
        matroska(1),
        avi_properties(&[0, 1]),
    ];
    let bottom = [
        pair(2, 1),
        Container::Avi.wrap(&[pair(2, 1)], HEIGHT),
        mov(14),
        matroska(6),
        avi_properties(&[1, 0]),
    ];
    for (kind, (top, bottom)) in top.iter().zip(&bottom).enumerate() {
        assert!(y4m(top, "").0.contains(" It ") && y4m(bottom, "").0.contains(" Ib "), "{kind}");
    }
    for (options, order) in [("--rotate 180", " Ib "), ("--crop 0,1,64x46", " Ib "), ("--rotate 90", " Ip ")]
    {
        let (header, _, stderr) = y4m(&top[0], options);
        assert!(header.contains(order) && stderr.contains("interlaced") == (order == " Ip "), "{options}");
    }
}

#[test]
fn a_crop_is_that_part_of_the_picture() {
    let image =
        Shot { sampling: jpeg_encoder::SamplingFactor::F_2_2, ..Shot::new(WIDTH, HEIGHT, 1) }.encode();
    let whole = decode(&image);
    let rows: Vec<_> = whole.chunks(W).map(|row| &row[10..40]).collect();
    let wanted = [&rows[6..26], &rows[H + 3..H + 13]].concat().concat();
    for path in ["staging", "vpblit"] {
        let outcome = Outcome::of(&image, &["--path", path, "--crop", "10,6,30x20"]);
        assert!(outcome.pixels(0) == wanted && outcome.json["paths"][path]["engines"]["vpblit"]["jobs"] == 1);
    }
    assert!(
        Outcome::of(&image, &["--crop", "0,0,32x48", "--size", "64x48"]).json["unsupported_paths"]["direct"]
            .is_string()
    );
    Outcome::of(&image, &["--crop", "40,0,30x20"]).assert_refused("does not lie in a picture of 64x48");
}
