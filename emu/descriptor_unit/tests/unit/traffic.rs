//! What the activity record says of a shader's accesses.

use std::collections::BTreeSet;

use lumasim_isa::VirtRange;
use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::descriptor::{BufferView, ComponentMapping, Descriptor, Elements, ViewClass};
use lumasim_isa::shader::{Batch, LANES, Lanes, Port, SlotKind};
use lumasim_mmu::testing::TestMemory;

use crate::{access, run};

const SIZE: u64 = 8 << 20;

/// The record of loading whole structures, with a batch for each wave.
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
            for elements in waves {
                unit.load(&access(&elements, stride, stride), &mut data)?;
                unit.end_batch(Batch { waves: 1, instructions: 1 })?;
            }
            Ok(())
        });
    record.unwrap()
}

/// Line requests, bytes moved, descriptor lookups and waves.
fn totals(record: &JobRecord) -> [u64; 4] {
    let mut totals = [0, record.transfers.iter().map(|transfer| transfer.span.bytes()).sum(), 0, 0];
    for slice in &record.slices {
        let Work::Waves(work) = &slice.work else { panic!("{slice:?}") };
        totals[0] += work.lines;
        totals[2] += work.descriptors.iter().map(|&(_, uses)| u64::from(uses)).sum::<u64>();
        totals[3] += u64::from(work.waves);
    }
    totals
}

fn wave(element: impl Fn(u32) -> u32) -> Lanes {
    std::array::from_fn(|lane| element(lane as u32))
}

#[test]
fn a_misaligned_element_costs_its_second_line() {
    let sparse = || [wave(|lane| lane * 8)].into_iter();
    assert_eq!(totals(&record(0, 32, sparse())), [32, 32 * 64, 1, 1]);
    assert_eq!(totals(&record(48, 32, sparse())), [64, 64 * 64, 1, 1]);
}

#[test]
fn requests_are_the_distinct_lines_of_each_instruction() {
    for (offset, stride, step) in [(4, 12, 1), (2, 14, 7), (8, 24, 13), (16, 64, 31), (0, 2, 97)] {
        let elements = wave(|lane| lane * step % 101);
        let bytes =
            elements.iter().flat_map(|element| (0..stride).map(move |at| offset + element * stride + at));
        let lines = bytes.map(|byte| byte / 64).collect::<BTreeSet<_>>().len() as u64;
        let record = record(offset.into(), stride, [elements; 3].into_iter());
        assert_eq!(totals(&record), [3 * lines, lines * 64, 3, 3], "stride {stride}");
    }
}

#[test]
fn a_long_stream_makes_a_short_record() {
    let waves = (SIZE / 8 / LANES as u64) as u32;
    let record = record(0, 8, (0..waves).map(|index| wave(|lane| index * 32 + lane)));
    assert_eq!(totals(&record), [SIZE / 64, SIZE, waves.into(), waves.into()]);
    assert!(record.transfers.len() < 1100, "{}", record.transfers.len());
}

#[test]
fn scattered_lines_are_summarised_without_losing_bytes() {
    // An odd step visits each of the lines once.
    let lines = (SIZE / 64) as u32;
    let waves = (0..lines / 32).map(|index| wave(|lane| (index * 32 + lane).wrapping_mul(40503) % lines));
    let record = record(0, 64, waves);
    assert_eq!(totals(&record)[..2], [lines.into(), SIZE]);
    assert!(record.transfers.len() <= 18 * record.slices.len() && record.slices.len() < 700);
    let mapped = |range: VirtRange| record.page_run(range.start + (range.len - 1)).is_some();
    assert!(record.transfers.iter().all(|transfer| mapped(transfer.span.range())));
}
