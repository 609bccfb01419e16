//! Runs one job and collects all that it produced.

use lumasim_decoder::DecodeError;
use lumasim_isa::activity::{Engine, JobRecord};
use lumasim_isa::decode::{DecodeJob, DecodeStatus, Frame};
use lumasim_isa::{Format, Simd, Swizzle};
use lumasim_mmu::testing::TestMemory;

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

/// What a job produced.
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

    pub fn decode_frame(self, frame: Frame, bitstream: &[u8]) -> Result<Decoded, DecodeError> {
        let (memory, job) = self.prepare(frame, bitstream);
        let record = self.run(&memory, &job)?;
        let (width, height) = job.frame.size();
        let status = lumasim_isa::VirtRange::new(job.status.unwrap(), DecodeStatus::BYTES as u64);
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
