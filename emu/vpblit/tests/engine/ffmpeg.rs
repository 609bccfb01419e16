//! The scalers against ffmpeg's, on camera pictures.

use std::path::Path;
use std::process::Command;

use lumasim_isa::blit::{BlitInput, BlitJob, Scaler};
use lumasim_isa::{Format, Rect, Simd, Swizzle};
use lumasim_mmu::testing::TestMemory;

use crate::rig::run;

const PICTURES: [(&str, u32, u32); 3] = [
    ("metadata-extractor-images/MVI_4823.AVI", 640, 480),
    ("jonasfrey-c_code/webcam_output.jpeg", 1280, 720),
    ("esp32-camera/test_outside.jpeg", 480, 320),
];

/// The picture's top left as NV12, then through `filter`.
fn ffmpeg(picture: &str, (width, height): (u32, u32), filter: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus").join(picture);
    let graph = format!("format=yuvj420p,crop={width}:{height}:0:0,{filter},format=yuvj420p");
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-i"]).arg(path).args([
        "-frames:v",
        "1",
        "-vf",
        &graph,
        "-f",
        "rawvideo",
        "-",
    ]);
    let output = command.output().expect("ffmpeg is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (luma, chroma) = output.stdout.split_at(output.stdout.len() / 3 * 2);
    let (cb, cr) = chroma.split_at(chroma.len() / 2);
    luma.iter().copied().chain(cb.iter().zip(cr).flat_map(|(&cb, &cr)| [cb, cr])).collect()
}

fn psnr(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    let squares: u64 = a.iter().zip(b).map(|(a, &b)| u64::from(a.abs_diff(b)).pow(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / squares as f64).log10()
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn each_scaler_is_within_40_db_of_its_match_in_ffmpeg() {
    let mut lowest = f64::INFINITY;
    for (picture, width, height) in PICTURES {
        let mut memory = TestMemory::new(false);
        let input = memory.surface(Format::NV12, width, height, Swizzle::NATIVE);
        memory.write_surface(&input, &ffmpeg(picture, (width, height), "null"));
        for (scaler, flags) in
            [(Scaler::Nearest, "neighbor"), (Scaler::Bilinear, "bilinear"), (Scaler::Polyphase, "lanczos")]
        {
            for percent in [(23, 23), (50, 50), (67, 80), (150, 150), (210, 45)] {
                let (to_width, to_height) = ((width * percent.0 / 100) & !1, (height * percent.1 / 100) & !1);
                let output = memory.surface(Format::NV12, to_width, to_height, Swizzle::ROW_MAJOR);
                let mut job = BlitJob::repack(input.clone(), output, to_width, to_height);
                job.inputs[0] =
                    BlitInput { source: Rect::of_size(width, height), scaler, ..job.inputs[0].clone() };
                run(&memory, &job, Simd::detect()).unwrap();

                let ours = memory.read_surface(&job.output, to_width, to_height);
                let theirs = ffmpeg(
                    picture,
                    (width, height),
                    &format!("scale={to_width}:{to_height}:flags={flags}+accurate_rnd"),
                );
                let luma = ours.len() / 3 * 2;
                let worst = psnr(&ours[..luma], &theirs[..luma]).min(psnr(&ours[luma..], &theirs[luma..]));
                println!("{picture} to {to_width}x{to_height}, {flags}: {worst:.1} dB");
                lowest = worst.min(lowest);
            }
        }
    }
    assert!(lowest >= 40.0, "the lowest is {lowest:.1} dB");
}
