//! Runs one job and collects all that it produced.

use lumasim_decoder::DecodeError;
use lumasim_isa::activity::{Engine, JobRecord};
use lumasim_isa::decode::{DecodeJob, DecodeStatus, FORMATS, Frame};
use lumasim_isa::{Format, Simd, Swizzle, VirtRange};
use lumasim_mmu::testing::TestMemory;
use proptest::prelude::*;

use crate::synthesis::Sample;

/// How to run a job.
#[derive(Clone, Copy, Debug)]
pub struct Rig {
    pub format: Format,
    pub swizzle: Swizzle,
    /// How much wider and higher than the frame the surface is.
    pub margin: u32,
    pub scatter: bool,
    pub simd: Simd,
}

impl Default for Rig {
    fn default() -> Self {
        Self {
            format: Format::NV12,
            swizzle: Swizzle::NATIVE,
            margin: 0,
            scatter: false,
            simd: Simd::detect(),
        }
    }
}

/// Any way to run a job.
pub fn rigs() -> impl Strategy<Value = Rig> {
    let any_swizzle = (0..=12_u8, any::<u16>())
        .prop_map(|(tile_bits, mask)| Swizzle { tile_bits, x_mask: mask % (1 << tile_bits) });
    let swizzle =
        prop_oneof![Just(Swizzle::NATIVE), Just(Swizzle::ROW_MAJOR), Just(Swizzle::standard(1)), any_swizzle];
    let simd = prop::sample::select(Simd::all());
    (prop::sample::select(&FORMATS[..]), swizzle, 0..4_u32, any::<bool>(), simd)
        .prop_map(|(format, swizzle, margin, scatter, simd)| Rig { format, swizzle, margin, scatter, simd })
}

/// What a job produced.
#[derive(Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The frame's planes, without padding.
    pub bytes: Vec<u8>,
    pub damaged_mcus: u64,
    pub record: JobRecord,
}

impl Rig {
    pub fn decode(self, jpeg: &[u8]) -> Decoded {
        self.decode_frame(lumasim_jpeg::parse(jpeg).unwrap(), jpeg).unwrap()
    }

    pub fn decode_sample(self, sample: &Sample) -> Decoded {
        self.decode_frame(sample.frame.clone(), &sample.bitstream).unwrap()
    }

    pub fn decode_frame(self, frame: Frame, bitstream: &[u8]) -> Result<Decoded, DecodeError> {
        let (memory, job) = self.prepare(frame, bitstream);
        let record = self.run(&memory, &job)?;
        let (width, height) = job.frame.size();
        let status = VirtRange::new(job.status.unwrap(), DecodeStatus::BYTES as u64);
        let DecodeStatus { damaged_mcus } = DecodeStatus::from_bytes(memory.read(status).try_into().unwrap());
        Ok(Decoded { bytes: memory.read_surface(&job.output, width, height), damaged_mcus, record })
    }

    /// Makes a job whose surface and status hold stale bytes.
    pub fn prepare(self, frame: Frame, bitstream: &[u8]) -> (TestMemory, DecodeJob) {
        let mut memory = TestMemory::new(self.scatter);
        let (width, height) = frame.size();
        let output = memory.surface(self.format, width + self.margin, height + self.margin, self.swizzle);
        for plane in &output.planes {
            memory.write(plane.base, &vec![STALE; plane.size() as usize]);
        }
        let status = Some(memory.upload(&[STALE; DecodeStatus::BYTES]).start);
        let job = DecodeJob { bitstream: memory.upload(bitstream), frame, output, status };
        (memory, job)
    }

    pub fn run(self, memory: &TestMemory, job: &DecodeJob) -> Result<JobRecord, DecodeError> {
        let mut port = memory.job(Engine::Decoder, lumasim_decoder::footprint(job)?);
        lumasim_decoder::run(job, &mut port, self.simd)?;
        Ok(port.finish())
    }
}

/// What memory holds before a job.
pub const STALE: u8 = 0xa5;
