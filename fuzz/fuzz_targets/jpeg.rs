//! The header parser and the decode engine. Whatever parses must be a valid job, and must give the same
//! bytes, status and activity with and without SIMD.

#![no_main]

use libfuzzer_sys::fuzz_target;
use lumasim_isa::activity::Engine;
use lumasim_isa::decode::{DecodeJob, DecodeStatus, Frame, FrameError};
use lumasim_isa::{Format, Simd, Swizzle};
use lumasim_mmu::testing::TestMemory;

/// Larger pictures are parsed but not decoded: they run the same code, only for longer.
const MAX_PIXELS: u32 = 1 << 16;

fuzz_target!(|bytes: &[u8]| {
    // The length picks the job, so that any JPEG file is a seed as it is.
    let parse = if bytes.len().is_multiple_of(4) { lumasim_jpeg::parse_fields } else { lumasim_jpeg::parse };
    let Ok(frame) = parse(bytes) else { return };
    let validity = frame.validate(bytes.len() as u64);
    assert!(matches!(validity, Ok(()) | Err(FrameError::BlockVisits(_))), "{validity:?}");
    let (width, height) = frame.size();
    if width * height <= MAX_PIXELS {
        decode_both_ways(frame, bytes, [Format::NV12, Format::YUY2, Format::AYUV][bytes.len() % 3]);
    }
});

fn decode_both_ways(frame: Frame, bytes: &[u8], format: Format) {
    let mut memory = TestMemory::new(true);
    let (width, height) = frame.size();
    let output = memory.surface(format, width, height, Swizzle::NATIVE);
    let status = memory.allocate(DecodeStatus::BYTES as u64, true);
    let job = DecodeJob { bitstream: memory.upload(bytes), frame, output, status: Some(status.start) };
    let decode = |simd| {
        let mut port = memory.job(Engine::Decoder, lumasim_decoder::footprint(&job).unwrap());
        lumasim_decoder::run(&job, &mut port, simd).unwrap();
        let record = port.finish();
        let planes: Vec<_> = job.output.planes.iter().map(|plane| memory.read(plane.range())).collect();
        (planes, memory.read(status), record)
    };
    let results: Vec<_> = Simd::all().into_iter().map(decode).collect();
    assert!(results.iter().all(|result| *result == results[0]), "SIMD changes the result");
}
