//! What the activity record says of a shader's accesses.

use std::collections::BTreeSet;

use lumasim_isa::VirtRange;
use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::descriptor::{BufferView, ComponentMapping, Descriptor, Elements, ViewClass};
use lumasim_isa::shader::{LANES, Lanes, Port, Site, SlotKind};
use lumasim_isa::waves::WaveWork;
use lumasim_mmu::testing::TestMemory;

use crate::{access, run};

const SIZE: u64 = 8 << 20;

/// The record of loading whole structures, by groups of one wave that are all watched.
fn record(offset: u64, stride: u32, waves: impl Iterator<Item = Lanes>) -> JobRecord {
    let mut memory = TestMemory::new(false);
    let view = Descriptor::Buffer(BufferView {
        class: ViewClass::UnorderedAccess,
        range: VirtRange::new(memory.allocate(SIZE + offset, true).start + offset, SIZE),
        elements: Elements::Structured(stride),
        mapping: ComponentMapping::IDENTITY,
        counter: None,
    });
    let record =
        run(&mut memory, &[(SlotKind::Buffer { stride, maybe_raw: false }, view.encode())], |unit| {
            let mut data = vec![[0; LANES]; stride.div_ceil(4) as usize];
            for (group, elements) in (0..).zip(waves) {
                unit.announce(Site { measured: true, traced: group == 0, ..Site::default() });
                unit.load(&access(&elements, stride, stride), &mut data)?;
                unit.end_group(group);
            }
            Ok(())
        });
    record.unwrap()
}

fn work(record: &JobRecord) -> &WaveWork {
    let [slice] = &record.slices[..] else { panic!("{:?}", record.slices) };
    let Work::Waves(work) = &slice.work else { panic!("{slice:?}") };
    work
}

fn wave(element: impl Fn(u32) -> u32) -> Lanes {
    std::array::from_fn(|lane| element(lane as u32))
}

#[test]
fn a_misaligned_element_costs_its_second_sector() {
    let sparse = || [wave(|lane| lane * 8)].into_iter();
    let [aligned, misaligned] = [0, 48].map(|offset| work(&record(offset, 32, sparse())).clone());
    let costs =
        [&aligned, &misaligned].map(|work| (work.memory.requests[0].sectors, work.memory.grid.first_bytes));
    assert_eq!(costs, [(32, [32 * 64, 0]), (64, [64 * 64, 0])]);
    assert_eq!(aligned.aligned, None);
    assert_eq!(misaligned.aligned, Some(aligned.memory));
}

#[test]
fn requests_are_the_distinct_blocks_of_each_instruction() {
    for (offset, stride, step) in [(4, 12, 1), (2, 14, 7), (8, 24, 13), (16, 64, 31), (0, 2, 97), (0, 4, 32)]
    {
        let elements = wave(|lane| lane * step % 101);
        let bytes =
            elements.iter().flat_map(|element| (0..stride).map(move |at| offset + element * stride + at));
        let blocks = |size| bytes.clone().map(|byte| byte / size).collect::<BTreeSet<_>>();
        let count = |size| blocks(size).len() as u64;
        let passes =
            (0..32).map(|bank| blocks(4).iter().filter(|&word| word % 32 == bank).count()).max().unwrap();
        let record = record(offset.into(), stride, [elements; 3].into_iter());
        let (memory, lookups) = (&work(&record).memory, work(&record).descriptors.lookups);
        let requests = memory.requests[0];
        assert_eq!(
            [requests.lines, requests.sectors, requests.passes[1], lookups],
            [count(128), count(32), passes as u64, 1].map(|each| 3 * each),
            "stride {stride}"
        );
        assert_eq!((memory.group.first_reads, memory.grid.first_bytes[0]), (count(32), 64 * count(64)));
    }
}

#[test]
fn laps_of_a_buffer_are_found_in_a_short_record() {
    // An odd step visits each element once a lap.
    let elements = (SIZE / 64) as u32;
    for step in [1, 40503] {
        let lap = (0..elements / 32)
            .map(move |index| wave(|lane| (index * 32 + lane).wrapping_mul(step) % elements));
        let record = record(0, 64, lap.clone().chain(lap));
        let grid = &work(&record).memory.grid;
        let near = |found: u64, expected: u64| found.abs_diff(expected) < expected / 25;
        assert!(near(grid.first_bytes[0], SIZE) && near(grid.lines, SIZE / 128), "{grid:?}");
        assert!(near(grid.again[0].iter().map(|reuse| reuse.amount).sum(), SIZE), "{grid:?}");
        assert!(step > 1 || grid.again[0].iter().all(|reuse| near(reuse.distance, SIZE / 128)), "{grid:?}");
        assert!(record.transfers.len() <= 512 && grid.again[0].len() < 100);
        let mapped = |range: VirtRange| record.page_run(range.start + (range.len - 1)).is_some();
        assert!(record.transfers.iter().all(|transfer| mapped(transfer.span.range())));
    }
}
