//! Builders of records and programs.

use std::sync::Arc;

use lumasim_isa::activity::{Engine, JobRecord, PageRun, Slice, Transfer, Work};
use lumasim_isa::blit::BlitWork;
use lumasim_isa::decode::DecodeWork;
use lumasim_isa::page_table::{LEAF, LEAF_SPAN};
use lumasim_isa::{Access, PageSize, Pool, Span, VirtAddr, VirtRange};
use lumasim_timing::{CpuOp, Event, FenceId, Profile, QueueId, QueueOp, Report, Simulator, ThreadId, Time};

const POOL_BYTES: u64 = 64 << 20;
pub const MIB: u64 = 1 << 20;
/// The first 64 MiB of addresses are small pages of system memory, and the next large pages of local memory.
pub const SYSTEM: VirtAddr = VirtAddr(0);
pub const LOCAL: VirtAddr = VirtAddr(POOL_BYTES);

/// A built-in profile with changes, as in `"integrated copy.clock_mhz=100"`.
pub fn profile(spec: &str) -> Profile {
    let mut words = spec.split_whitespace();
    let mut profile = Profile::builtin(words.next().unwrap()).unwrap();
    for (key, value) in words.map(|word| word.split_once('=').unwrap()) {
        profile.set(key, value).unwrap();
    }
    profile
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance * expected.abs(), "{actual} is not near {expected}");
}

pub fn read(span: Span) -> Transfer {
    Transfer { access: Access::Read, span }
}

pub fn write(span: Span) -> Transfer {
    Transfer { access: Access::Write, span }
}

pub fn job(engine: Engine, slices: impl IntoIterator<Item = (Work, Vec<Transfer>)>) -> QueueOp {
    let pages = (0..2 * POOL_BYTES / LEAF_SPAN).map(|index| {
        let start = VirtAddr(index * LEAF_SPAN);
        let (pool, page_size) =
            if start < LOCAL { (Pool::L0, PageSize::Small) } else { (Pool::L1, PageSize::Large) };
        let table = |level| POOL_BYTES + 4096 * (level as u64 + if level == LEAF { index } else { 0 });
        PageRun {
            virt: VirtRange::new(start, LEAF_SPAN),
            phys: pool.base() + start.0 % POOL_BYTES,
            page_size,
            writable: true,
            tables: std::array::from_fn(|level| pool.base() + table(level)),
        }
    });
    let mut record = JobRecord { engine, slices: Vec::new(), transfers: Vec::new(), pages: pages.collect() };
    for (work, transfers) in slices {
        let first = record.transfers.len();
        record.transfers.extend(transfers);
        record.slices.push(Slice { work, transfers: first..record.transfers.len() });
    }
    QueueOp::Job(Arc::new(record))
}

/// Moves `bytes` in slices of 64 KiB, on the copy engine or the video processor.
pub fn transfer(engine: Engine, from: VirtAddr, to: VirtAddr, bytes: u64) -> QueueOp {
    let slices = (0..bytes).step_by(1 << 16).map(|offset| {
        let work = match engine {
            Engine::VpBlit => {
                Work::Blit(BlitWork { source_pixels: 1 << 15, output_pixels: 1 << 15, multiplies: 0 })
            }
            _ => Work::Copy { bytes: 1 << 16 },
        };
        (work, vec![read(Span::linear(from + offset, 1 << 16)), write(Span::linear(to + offset, 1 << 16))])
    });
    job(engine, slices)
}

pub fn mcu_row(symbols: Vec<u8>) -> DecodeWork {
    let transformed_blocks = symbols.len() as u32;
    DecodeWork { header_bytes: 0, blocks_per_mcu: 4, mcu_block_rows: 1, symbols, transformed_blocks }
}

/// Decodes 32 rows of 512 blocks, 1 MiB in all, to local memory.
pub fn decode(symbols_per_block: u8) -> QueueOp {
    let rows = (0..32).map(|row| {
        let bitstream = read(Span::linear(SYSTEM + row * 2048, 2048));
        let pixels = write(Span::linear(LOCAL + row * 32768, 32768));
        (Work::Decode(mcu_row(vec![symbols_per_block; 512])), vec![bitstream, pixels])
    });
    job(Engine::Decoder, rows)
}

pub fn on(thread: u32, op: CpuOp) -> Event {
    Event { thread: ThreadId(thread), op, released: Vec::new() }
}

pub fn submit(queue: u32, ops: impl IntoIterator<Item = QueueOp>) -> Event {
    let released = ops.into_iter().map(|op| (QueueId(queue), op)).collect();
    Event { thread: ThreadId(0), op: CpuOp::Submit { bytes: 256 }, released }
}

pub fn run(spec: &str, events: &[Event]) -> Report {
    let mut simulator = Simulator::new(&profile(spec));
    events.iter().for_each(|event| simulator.feed(event));
    simulator.report()
}

pub fn run_job(spec: &str, job: QueueOp) -> Report {
    run(spec, &[submit(0, [job])])
}

/// A camera with a consumer thread: decode, blit, and a copy by the CPU, with `in_flight` frames under way.
pub fn camera(frames: u64, fps: f64, in_flight: u64) -> Vec<Event> {
    let [decoded, blitted, freed] = [0, 1, 2].map(FenceId);
    let period = (1e12 / fps) as u64;
    let (decode, blit) = (decode(12), transfer(Engine::VpBlit, LOCAL, SYSTEM + 8 * MIB, MIB));
    let mut events = vec![on(0, CpuOp::Spawn { thread: ThreadId(1), name: "consumer".into() })];
    for frame in 0..frames {
        let value = frame + 1;
        let (wait, signal) =
            (QueueOp::Wait { fence: decoded, value }, QueueOp::Signal { fence: blitted, value });
        events.extend([
            on(
                0,
                CpuOp::BeginFrame { frame, arrival: Some(Time(frame * period)), period: Some(Time(period)) },
            ),
            on(0, CpuOp::Wait { fence: freed, value: value.saturating_sub(in_flight) }),
            submit(0, [decode.clone(), QueueOp::Signal { fence: decoded, value }]),
            submit(1, [wait, blit.clone(), signal]),
            on(1, CpuOp::Wait { fence: blitted, value }),
            on(1, CpuOp::Copy { bytes: MIB }),
            on(1, CpuOp::EndFrame { frame }),
            on(1, CpuOp::Signal { fence: freed, value }),
        ]);
    }
    events
}
