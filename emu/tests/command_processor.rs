//! Drives real rings with encoded packets.

use std::sync::{Arc, Mutex};

use lumasim_emu::{EngineError, Gpu, GpuFault, Probes, Workers};
use lumasim_isa::activity::Engine;
use lumasim_isa::copy::{CopyJob, Corner, LinearCopy, RectCopy};
use lumasim_isa::packet::{FenceValue, Job, Packet};
use lumasim_isa::{Access, Caps, Format, PhysAddr, Swizzle, VirtAddr, VirtRange};
use lumasim_mmu::testing::TestMemory;
use lumasim_mmu::{Footprint, Translation};
use lumasim_timing::{QueueId, QueueOp};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

struct Rig {
    gpu: Gpu,
    root: PhysAddr,
    queues: Vec<(QueueId, VirtRange, u64)>,
    log: Arc<Mutex<Vec<String>>>,
}

impl Rig {
    fn new(mut memory: TestMemory, threads: usize) -> Self {
        let buffers = [(); 2].map(|()| memory.allocate(512, true));
        let (memory, root) = memory.into_parts();
        let log = Arc::new(Mutex::new(Vec::new()));
        let sink = log.clone();
        let events = Box::new(move |event: &lumasim_timing::Event| {
            sink.lock().unwrap().extend(event.released.iter().map(|(queue, op)| match op {
                QueueOp::Job(record) => format!("{} {}", queue.0, record.engine),
                QueueOp::Wait { value, .. } => format!("{} wait {value}", queue.0),
                QueueOp::Signal { value, .. } => format!("{} signal {value}", queue.0),
                QueueOp::Name(name) => format!("{} name {name:?}", queue.0),
                QueueOp::Timestamp(_) => format!("{} timestamp", queue.0),
            }));
        });
        let workers = Workers::new(threads.try_into().unwrap());
        let mut gpu =
            Gpu::new(Caps::default(), memory, root, workers, Probes { events, packets: None, jobs: None });
        let queues = buffers.iter().map(|&buffer| (gpu.create_ring(buffer), buffer, 0)).collect();
        Self { gpu, root, queues, log }
    }

    fn port(&self, access: Access, range: VirtRange) -> lumasim_mmu::JobMemory {
        let footprint = Footprint::default().with(access, range);
        Translation::new(self.gpu.memory(), self.root, footprint).lease_blocking(Engine::Copy)
    }

    fn read(&self, range: VirtRange) -> Vec<u8> {
        let mut bytes = vec![0; range.len as usize];
        self.port(Access::Read, range).read(range.start, &mut bytes).unwrap();
        bytes
    }

    fn submit_bytes(&mut self, queue: usize, bytes: &[u8]) -> Result<(), GpuFault> {
        let (id, buffer, write) = self.queues[queue];
        let mut port = self.port(Access::Write, buffer);
        for (at, byte) in (write..).zip(bytes) {
            port.write(buffer.start + at % buffer.len, &[*byte]).unwrap();
        }
        drop(port);
        self.queues[queue].2 += bytes.len() as u64;
        self.gpu.ring_doorbell(id, self.queues[queue].2)
    }

    fn submit(&mut self, queue: usize, packets: &[Packet]) -> Result<(), GpuFault> {
        self.submit_bytes(queue, &encode(packets))
    }
}

fn encode(packets: &[Packet]) -> Vec<u8> {
    let mut bytes = Vec::new();
    packets.iter().for_each(|packet| packet.encode(&mut bytes));
    bytes
}

fn copy(source: VirtRange, target: VirtAddr) -> Packet {
    Packet::Job(Job::Copy(CopyJob::Linear(LinearCopy { source, target })))
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[test]
fn a_wait_holds_its_ring_until_another_ring_signals() {
    let mut memory = TestMemory::new(false);
    let [a, b, c] = [b"first", b"_____", b"....."].map(|bytes| memory.upload(bytes));
    let set = FenceValue { fence: memory.allocate(8, true).start, value: 7 };
    let mut rig = Rig::new(memory, 2);
    rig.submit(0, &[Packet::Wait(set), copy(b, c.start)]).unwrap();
    assert_eq!(rig.read(c), b".....");
    rig.submit(1, &[copy(a, b.start), Packet::Signal(set)]).unwrap();
    rig.gpu.complete_all().unwrap();
    assert_eq!(rig.read(c), b"first");
    assert_eq!(*rig.log.lock().unwrap(), ["0 wait 7", "1 copy", "1 signal 7", "0 copy"]);
}

#[test]
fn a_fault_names_the_engine_and_address_and_shows_only_at_a_wait() {
    for threads in [1, 2] {
        let mut memory = TestMemory::new(true);
        let (source, target) = (memory.allocate(8192, true), memory.allocate(4096, true));
        let mut rig = Rig::new(memory, threads);
        rig.submit(0, &[copy(source, target.start)]).unwrap();
        let message = rig.gpu.complete_all().unwrap_err().to_string();
        let address = target.end();
        assert_eq!(
            message,
            format!("copy engine: page fault on a write at {address}: no page is mapped there")
        );
    }
}

#[test]
fn an_unknown_opcode_and_a_cut_off_packet_are_refused() {
    let error = |bytes: &[u8]| Rig::new(TestMemory::new(false), 1).submit_bytes(0, bytes).unwrap_err().error;
    assert!(matches!(error(&[1, 0, 0, 0, 99]), EngineError::Packet { position: 0, .. }));
    assert!(matches!(error(&[9, 0, 0, 0, 1]), EngineError::CutOffPacket { needed: 13, available: 5, .. }));
}

proptest! {
    #![proptest_config(seeded(24))]

    /// The rings wrap many times on the way.
    #[test]
    fn unfenced_jobs_give_the_bytes_of_running_them_in_order(
        copies in prop::collection::vec((0..2usize, 0..30_000usize, 0..30_000usize, 1..30_000usize), 60),
        scatter: bool,
    ) {
        let mut expected: Vec<u8> = (0..60_000).map(|i: u32| (i % 251) as u8).collect();
        let mut memory = TestMemory::new(scatter);
        let buffer = memory.upload(&expected);
        let mut rig = Rig::new(memory, 3);
        for (queue, from, to, len) in copies {
            expected.copy_within(from..from + len, to);
            let source = VirtRange::new(buffer.start + from as u64, len as u64);
            rig.submit(queue, &[copy(source, buffer.start + to as u64)]).unwrap();
        }
        rig.gpu.complete_all().unwrap();
        prop_assert!(rig.read(buffer) == expected);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_mutated_packet_is_run_or_refused_without_a_panic(flips in prop::collection::vec(any::<(usize, u8)>(), 1..4)) {
        let mut memory = TestMemory::new(false);
        let [source, target] = [Swizzle::NATIVE, Swizzle::ROW_MAJOR]
            .map(|swizzle| Corner { plane: memory.surface(Format::R8_UINT, 300, 40, swizzle).planes[0], x: 3, y: 5 });
        let rect = RectCopy { source, target, row_bytes: 290, rows: 30 };
        let mut bytes = encode(&[Packet::Job(Job::Copy(CopyJob::Rects(vec![rect])))]);
        for (index, value) in flips {
            let index = index % bytes.len();
            bytes[index] = value;
        }
        let mut rig = Rig::new(memory, 1);
        let outcome = rig.submit_bytes(0, &bytes).and_then(|()| rig.gpu.complete_all());
        prop_assert!(!matches!(&outcome, Err(GpuFault { error: EngineError::Panic(_), .. })), "{outcome:?}");
    }
}
