//! Decoded frames: their colours, and each format that they are written in, read back by another crate.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use lumasim_media::{FrameRate, FrameWriter, Matrix, Nv12Frame, OutputError, Range, Warning};

/// A frame whose bytes count up from `first`.
fn counting(width: u32, height: u32, first: u8) -> Nv12Frame {
    Nv12Frame::new(width, height, (first..).take(Nv12Frame::byte_count(width, height)).collect())
}

fn write(path: &Path, frames: &[Nv12Frame]) -> Vec<Warning> {
    let mut writer = FrameWriter::create(path, FrameRate::new(30000, 1001)).unwrap();
    let warnings =
        frames.iter().filter_map(|frame| writer.write(frame, Default::default()).unwrap()).collect();
    writer.finish().unwrap();
    warnings
}

fn read_png(path: &Path) -> (u32, u32, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(fs::read(path).unwrap())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut pixels).unwrap();
    (info.width, info.height, pixels)
}

#[test]
fn the_standards_colour_bars_come_out_pure() {
    let cases = [
        (Matrix::Bt601, Range::Full, [76, 85, 255], [255, 0, 0]),
        (Matrix::Bt601, Range::Full, [150, 44, 21], [0, 255, 0]),
        (Matrix::Bt601, Range::Studio, [41, 240, 110], [0, 0, 255]),
        (Matrix::Bt709, Range::Studio, [63, 102, 240], [255, 0, 0]),
        (Matrix::Bt709, Range::Studio, [219, 16, 138], [255, 255, 0]),
        (Matrix::Bt2020, Range::Studio, [164, 47, 25], [0, 255, 0]),
    ];
    for (matrix, range, yuv, wanted) in cases {
        let rgb = Nv12Frame::new(1, 1, yuv.to_vec()).with_color(matrix, range).to_rgb().data;
        assert!(
            rgb.iter().zip(wanted).all(|(got, wanted)| got.abs_diff(wanted) <= 1),
            "{yuv:?} gives {rgb:?}"
        );
    }
}

#[test]
fn each_pixel_of_an_odd_frame_takes_its_own_chroma() {
    let frame = Nv12Frame::new(3, 3, [&[100; 9][..], &[128, 128, 128, 138, 128, 148, 128, 158]].concat());
    let red: Vec<_> = frame.to_rgb().data.into_iter().step_by(3).collect();
    assert_eq!(red, [100, 100, 114, 100, 100, 114, 128, 128, 142]);
}

#[test]
fn a_thumbnail_is_the_mean_of_squares() {
    let thumbnail = Nv12Frame::new(3, 2, vec![10, 20, 70, 30, 40, 90, 128, 128, 128, 128]).thumbnail(2);
    assert_eq!((thumbnail.width, thumbnail.height, thumbnail.data), (2, 1, vec![25, 25, 25, 80, 80, 80]));
}

#[test]
fn y4m_has_planes_rate_and_range() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.Y4M");
    write(&path, &[counting(3, 1, 0), counting(3, 1, 10)]);
    let mut reader = y4m::decode(fs::File::open(path).unwrap()).unwrap();
    assert_eq!(reader.get_raw_params(), b"W3 H1 F30000:1001 Ip A1:1 C420jpeg XCOLORRANGE=FULL");
    reader.read_frame().unwrap();
    let frame = reader.read_frame().unwrap();
    assert_eq!(
        [frame.get_y_plane(), frame.get_u_plane(), frame.get_v_plane()],
        [&[10, 11, 12][..], &[13, 15], &[14, 16]]
    );
    assert!(matches!(reader.read_frame(), Err(y4m::Error::EOF)));
}

#[test]
fn a_new_size_is_fitted_with_one_warning() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.nv12");
    let warnings =
        write(&path, &[counting(4, 1, 1), counting(1, 3, 1), counting(1, 3, 11), counting(4, 1, 21)]);
    let wanted = [[1, 2, 3, 4, 5, 6, 7, 8], [1, 0, 0, 0, 4, 5, 128, 128], [11, 0, 0, 0, 14, 15, 128, 128]];
    assert_eq!(fs::read(path).unwrap(), [wanted.as_flattened(), counting(4, 1, 21).data()].concat());
    assert_eq!(warnings, [Warning::Resized { frame: (1, 3), output: (4, 1) }]);
    assert!(warnings[0].to_string().contains("cropped, and padded"));
}

#[test]
fn pngs_are_numbered_and_keep_their_sizes() {
    let folder = tempfile::tempdir().unwrap();
    let frames = [counting(5, 3, 100), counting(2, 2, 50)];
    assert_eq!(write(&folder.path().join("new/f%03d.png"), &frames), []);
    assert_eq!(read_png(&folder.path().join("new/f001.png")), (5, 3, frames[0].to_rgb().data));
    assert_eq!(read_png(&folder.path().join("new/f002.png")), (2, 2, frames[1].to_rgb().data));
    let path = folder.path().join("one.png");
    assert_eq!(write(&path, &frames), [Warning::FirstFrameOnly { path: path.clone() }]);
    assert_eq!(read_png(&path).0, 5);
}

#[test]
fn no_frames_or_an_unknown_format_leave_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out.nv12", "out.y4m", "out.png", "new/%d.png"] {
        write(&folder.path().join(name), &[]);
    }
    let refused = FrameWriter::create(&folder.path().join("out.mp4"), None);
    assert!(matches!(refused, Err(OutputError::UnknownFormat { .. })));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
