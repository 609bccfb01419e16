//! The activity record, which the timing model depends on.

use lumasim_isa::activity::{JobRecord, Work};
use lumasim_isa::decode::{DecodeStatus, DecodeWork};
use lumasim_isa::{Access, Span};
use proptest::prelude::*;

use crate::model;
use crate::rig::{Rig, rigs};
use crate::synthesis::{Recipe, Script, recipes, seeded};

fn works(record: &JobRecord) -> Vec<&DecodeWork> {
    let works = record.slices.iter().map(|slice| match &slice.work {
        Work::Decode(work) => work,
        other => panic!("the decoder recorded {other:?}"),
    });
    works.collect()
}

fn spans(record: &JobRecord, access: Access) -> Vec<Span> {
    record
        .transfers
        .iter()
        .filter(|transfer| transfer.access == access)
        .map(|transfer| transfer.span)
        .collect()
}

#[test]
fn each_mcu_row_is_a_slice_with_its_own_transfers() {
    let sample =
        Recipe { sampling: vec![(2, 2), (1, 1), (1, 1)], restart_interval: 4, ..Recipe::default() }.cook();
    let (memory, job) = Rig::default().prepare(sample.frame.clone(), &sample.bitstream);
    let record = Rig::default().run(&memory, &job).unwrap();
    let shape = |work: &&DecodeWork| {
        (work.header_bytes, work.blocks_per_mcu, work.mcu_block_rows, work.transformed_blocks)
    };
    assert_eq!(
        works(&record).iter().map(shape).collect::<Vec<_>>(),
        [(20, 6, 2, 24), (0, 6, 2, 24), (0, 6, 2, 24)]
    );
    for (row, slice) in record.slices.iter().enumerate() {
        let [luma, chroma, read, ..] = record.transfers[slice.transfers.clone()] else { panic!("{slice:?}") };
        assert_eq!((luma.span.bytes(), chroma.span.bytes(), read.access), (64 * 16, 64 * 8, Access::Read));
        // A row is a restart interval here, so its read ends at a marker.
        let end = (read.span.range().end().0 - job.bitstream.start.0) as usize;
        assert_eq!(sample.bitstream[end..end + 2], [0xff, [0xd0, 0xd1, 0xda][row]]);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn symbol_counts_equal_the_model(recipe in recipes(), rig in rigs()) {
        let sample = Recipe { script: Script::Interleaved, fields: 1, ..recipe }.cook();
        let record = rig.decode_sample(&sample).record;
        let counts: Vec<u8> = works(&record).iter().flat_map(|work| work.symbols.clone()).collect();
        prop_assert_eq!(counts, model::decode_sequential(&sample.frame.picture, &sample.bitstream).1);
    }

    #[test]
    fn every_byte_and_block_is_recorded_once(recipe in recipes(), rig in rigs()) {
        let even = |side: u16| side.next_multiple_of(2);
        let sample = Recipe { size: (even(recipe.size.0), even(recipe.size.1)), ..recipe }.cook();
        let decoded = rig.decode_sample(&sample);
        let (record, picture) = (&decoded.record, &sample.frame.picture);
        let coded: u32 = sample.frame.pictures().flat_map(|picture| &picture.scans).map(|scan| scan.size).sum();
        prop_assert_eq!(spans(record, Access::Read).iter().map(|span| span.run).sum::<u32>(), coded);
        // A band that spans tiles of unequal fill rounds each of its runs up.
        let writes = spans(record, Access::Write);
        let written: u64 = writes.iter().map(|span| span.bytes()).sum();
        let rounding: u64 = writes.iter().map(|span| u64::from(span.count - 1)).sum();
        prop_assert!((written - rounding..=written).contains(&((decoded.bytes.len() + DecodeStatus::BYTES) as u64)));
        let mcu_blocks: usize = (0..picture.components.len()).map(|index| picture.sampling(index)).map(|(h, v)| h * v).sum();
        let transformed: u32 = works(record).iter().map(|work| work.transformed_blocks).sum();
        prop_assert_eq!(transformed as usize, picture.mcus().0 * picture.mcus().1 * mcu_blocks * sample.fields.len());
    }
}
