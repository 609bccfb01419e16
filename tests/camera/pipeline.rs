use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lumasim::Report;
use lumasim::camera::{Camera, CameraError, CameraOptions, CameraPath, CodedFrame, Frame};
use lumasim::d3d12::Device;

use crate::common::*;

const SAMPLINGS: [SamplingFactor; 3] = [SamplingFactor::F_2_2, SamplingFactor::F_2_1, SamplingFactor::F_1_1];

fn decode(device: &Device, path: CameraPath, jpegs: &[Vec<u8>]) -> Result<(Vec<Frame>, Report), CameraError> {
    let mut camera = Camera::new(device, path, CameraOptions::default())?;
    let mut frames = Vec::new();
    for jpeg in jpegs {
        camera.push(&CodedFrame::from_jpeg(jpeg.clone()).unwrap())?;
        while let Some(frame) = camera.pop_ready()? {
            frames.push(frame.clone());
        }
    }
    while let Some(frame) = camera.pop()? {
        frames.push(frame.clone());
    }
    drop(camera);
    assert_eq!(device.take_messages(), [], "the pipeline is a correct program");
    Ok((frames, device.report()?))
}

/// Flat 16x16 squares code exactly at quality 100, so the frame is known without a second decoder.
#[test]
fn every_path_gives_the_known_bytes_at_sizes_that_the_layout_forbids() {
    let square =
        |x: usize, y: usize| [17, 59, 101].map(|step| ((x / 16 * 3 + y / 16 * 5 + 1) * step % 251) as u8);
    for (width, height) in [(160, 120), (640, 360), (33, 47), (1, 1)] {
        let grid = |step| {
            (0..height).step_by(step).flat_map(move |y| (0..width).step_by(step).map(move |x| square(x, y)))
        };
        let expected: Vec<u8> =
            grid(1).map(|[y, ..]| y).chain(grid(2).flat_map(|[_, u, v]| [u, v])).collect();
        let jpegs = SAMPLINGS.map(|sampling| {
            let mut bytes = Vec::new();
            let mut encoder = Encoder::new(&mut bytes, 100);
            encoder.set_sampling_factor(sampling);
            encoder
                .encode(&grid(1).flatten().collect::<Vec<_>>(), width as u16, height as u16, ColorType::Ycbcr)
                .unwrap();
            bytes
        });
        for &path in CameraPath::ALL {
            let (frames, _) = decode(&device(&[]), path, &jpegs).unwrap();
            assert_eq!(frames.len(), 3);
            assert!(frames.iter().all(|frame| frame.nv12 == expected), "{path} at {width}x{height}");
        }
    }
}

fn changing_stream() -> Vec<Vec<u8>> {
    (0..14).map(|i| jpeg(if i < 8 { 300 } else { 81 }, 75, SAMPLINGS[i as usize / 6], i)).collect()
}

#[test]
fn paths_page_placement_and_profiles_all_give_the_same_frames() {
    let jpegs = changing_stream();
    let (expected, _) = decode(&device(&[]), CameraPath::VpBlit, &jpegs).unwrap();
    assert!(expected.iter().map(|frame| frame.index).eq(0..14));
    assert_eq!((expected[7].width, expected[8].width), (300, 81));
    for &path in CameraPath::ALL {
        let integrated =
            Device::builder().profile(lumasim::Profile::builtin("integrated").unwrap()).build().unwrap();
        for device in
            [device(&[("mmu.scatter_pages", "true")]), device(&[("decoder.row_major_rows", "8")]), integrated]
        {
            assert!(decode(&device, path, &jpegs).unwrap().0 == expected, "{path} on {device:?}");
        }
    }
}

#[test]
fn threads_change_neither_frames_nor_costs() {
    let jpegs = changing_stream();
    for &path in CameraPath::ALL {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            decode(&Device::builder().threads(threads).build().unwrap(), path, &jpegs).unwrap()
        });
        assert!(one == two && one == five, "{path}");
    }
}

#[test]
fn each_path_uses_its_own_engines() {
    let jobs = |path, sampling| {
        let engines = decode(&device(&[]), path, &vec![jpeg(64, 64, sampling, 0); 5]).unwrap().1.engines;
        [engines.decoder.jobs, engines.vpblit.jobs, engines.copy.jobs]
    };
    assert_eq!(jobs(CameraPath::Staging, SamplingFactor::F_2_1), [5, 5, 10]);
    assert_eq!(jobs(CameraPath::Staging, SamplingFactor::F_2_2), [5, 0, 10]);
    assert_eq!(jobs(CameraPath::VpBlit, SamplingFactor::F_2_2), [5, 5, 0]);
    assert_eq!(jobs(CameraPath::Direct, SamplingFactor::F_2_1), [5, 0, 0]);
}

#[test]
fn an_old_driver_has_only_the_staging_path() {
    let works = |path| match decode(
        &device(&[("driver.ddi_version", "117")]),
        path,
        &[jpeg(64, 64, SAMPLINGS[1], 0)],
    ) {
        Err(CameraError::Unsupported { .. }) => false,
        other => other.unwrap().0.len() == 1,
    };
    assert_eq!(CameraPath::ALL.iter().map(|&path| works(path)).collect::<Vec<_>>(), [true, false, false]);
}

#[test]
fn a_camera_dropped_with_frames_in_flight_leaves_its_device_working() {
    let (device, jpegs) = (device(&[]), changing_stream());
    let mut camera = Camera::new(&device, CameraPath::Staging, CameraOptions::default()).unwrap();
    camera.push(&CodedFrame::from_jpeg(jpegs[0].clone()).unwrap()).unwrap();
    drop(camera);
    assert_eq!(decode(&device, CameraPath::Direct, &jpegs).unwrap().0.len(), 14);
}
