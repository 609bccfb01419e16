//! The command processor, every engine and the timing model. An input is a 16-bit count of the ring's
//! bytes and then an image of memory: the ring, and whatever descriptors, code or JPEG data it points to.

#![no_main]

use std::path::Path;

use jpeg_encoder::{ColorType, Encoder};
use libfuzzer_sys::fuzz_target;
use lumasim_fuzz::{IMAGE, SCRATCH, dispatch, encode, run, texture};
use lumasim_isa::blit::{BlitInput, BlitJob, FORMATS, Scaler};
use lumasim_isa::compute::{Clear, ClearValue, ComputeJob};
use lumasim_isa::copy::{CopyJob, Corner, LinearCopy, RectCopy};
use lumasim_isa::decode::DecodeJob;
use lumasim_isa::descriptor::ViewClass;
use lumasim_isa::packet::{FenceValue, Job, Packet};
use lumasim_isa::shader::Dimension;
use lumasim_isa::{Format, Rect, Surface, Swizzle, VirtAddr, VirtRange};

fuzz_target!(
    init: {
        if let Some(folder) = std::env::var_os("LUMASIM_FUZZ_SEEDS") {
            write_seeds(folder.as_ref());
        }
    },
    |bytes: &[u8]| {
        if let Some((&ring_bytes, image)) = bytes.split_first_chunk() {
            let _ = run(image, u16::from_le_bytes(ring_bytes).into());
        }
    }
);

/// Makes a packet, and the data that it expects at the given address.
type Seed = Box<dyn Fn(VirtAddr) -> (Packet, Vec<u8>)>;

/// Writes an input for each kind of packet, having checked that it runs without a fault.
fn write_seeds(folder: &Path) {
    let plain = plain_packets().map(|packet| Box::new(move |_| (packet.clone(), vec![])) as Seed);
    let seeds = plain.chain([false, true].map(decode)).chain(dispatches());
    for (index, seed) in seeds.enumerate() {
        let ring_bytes = encode(&seed(IMAGE).0).len();
        let data_start = ring_bytes.next_multiple_of(32);
        let (packet, data) = seed(IMAGE + data_start as u64);
        let image = [encode(&packet), vec![0; data_start - ring_bytes], data].concat();
        run(&image, ring_bytes).unwrap_or_else(|fault| panic!("{packet}: {fault}"));
        let input = [&(ring_bytes as u16).to_le_bytes(), &image[..]].concat();
        std::fs::write(folder.join(format!("seed-{index}")), input).unwrap();
    }
}

/// The packets that need no data.
fn plain_packets() -> impl Iterator<Item = Packet> {
    let fence = FenceValue { fence: SCRATCH.start, value: 1 };
    let linear = LinearCopy { source: VirtRange::new(IMAGE, 100), target: SCRATCH.start };
    let corner = |base, swizzle| Corner {
        plane: Surface::packed(base, Format::AYUV, 70, 20, swizzle).planes[0],
        x: 4,
        y: 1,
    };
    let (source, target) = (corner(IMAGE, Swizzle::ROW_MAJOR), corner(SCRATCH.start, Swizzle::NATIVE));
    let clear = Clear {
        target: texture(ViewClass::RenderTarget, Dimension::Texture2DArray, SCRATCH.start).encode(),
        value: ClearValue::Color([0x3f00_0000; 4]),
        rects: vec![Rect::of_size(3, 5)],
    };
    let jobs = [
        Job::Copy(CopyJob::Rects(vec![RectCopy { source, target, row_bytes: 260, rows: 18 }])),
        Job::Copy(CopyJob::Linear(linear)),
        Job::MoveData(linear),
        Job::Compute(ComputeJob::Clear(clear)),
    ];
    let jobs = jobs.into_iter().chain((0..2 * FORMATS.len()).map(blit));
    jobs.map(Packet::Job).chain([Packet::Signal(fence), Packet::Wait(fence)])
}

/// From each format in turn: first a plain repack, then a scaled blend into the next format.
fn blit(index: usize) -> Job {
    let format = |index: usize| FORMATS[index % FORMATS.len()];
    let input = Surface::packed(IMAGE, format(index), 40, 20, Swizzle::ROW_MAJOR);
    let output = |format| Surface::packed(SCRATCH.start, format, 40, 20, Swizzle::NATIVE);
    if index < FORMATS.len() {
        return Job::Blit(BlitJob::repack(input, output(Format::NV12), 40, 20));
    }
    let mut job = BlitJob::repack(input.clone(), output(format(index + 1)), 40, 20);
    let scaler = [Scaler::Nearest, Scaler::Bilinear, Scaler::Polyphase][index % 3];
    let overlay = BlitInput::new(input, Rect::of_size(36, 8), Rect::of_size(12, 18));
    job.inputs.push(BlitInput { scaler, blend: Some(9000), ..overlay });
    Job::Blit(job)
}

fn decode(progressive: bool) -> Seed {
    let mut jpeg = Vec::new();
    let mut encoder = Encoder::new(&mut jpeg, 50);
    encoder.set_progressive(progressive);
    encoder.set_optimized_huffman_tables(true);
    encoder.encode(&(0..=255).cycle().take(18 * 9 * 3).collect::<Vec<u8>>(), 18, 9, ColorType::Rgb).unwrap();
    Box::new(move |address| {
        let job = DecodeJob {
            bitstream: VirtRange::new(address, jpeg.len() as u64),
            frame: lumasim_jpeg::parse(&jpeg).unwrap(),
            output: Surface::packed(SCRATCH.start + 4096, Format::NV12, 18, 10, Swizzle::NATIVE),
            status: Some(SCRATCH.start),
        };
        (Packet::Job(Job::Decode(job)), jpeg.clone())
    })
}

fn dispatches() -> impl Iterator<Item = Seed> {
    ["atomics", "buffers", "counters", "group", "textures", "waves"].into_iter().map(|name| {
        let path = format!("{}/../driver/compiler/tests/shaders/hlsl/{name}.spv", env!("CARGO_MANIFEST_DIR"));
        let shader = lumasim_compiler::compile(&std::fs::read(path).unwrap()).unwrap();
        Box::new(move |address| dispatch(&shader.code, &shader.interface.slots, address)) as Seed
    })
}
