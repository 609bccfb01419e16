//! The decoder's pipeline against a plain clocked model of it.

use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::decode::DecodeWork;
use lumasim_timing::Ensemble;
use proptest::prelude::*;

use crate::robustness::seeded;
use crate::workload::*;

fn cycles(spec: &str, rows: impl IntoIterator<Item = DecodeWork>) -> u64 {
    let slices = rows.into_iter().map(|row| (Work::Decode(row), vec![]));
    run_job(spec, job(Engine::Decoder, slices)).engines.decoder.busy_cycles
}

/// The two stages as state machines, clocked a cycle at a time. Every fourth block ends an MCU.
fn clocked(symbols: &[u8], buffers: usize, stall: u64) -> u64 {
    let (mut entropy_left, mut transform_left) = (0, 0);
    let (mut started, mut decoded, mut transformed) = (0, 0, 0);
    let mut cycles = 0;
    while transformed < symbols.len() {
        if entropy_left == 0 && started < symbols.len() && started - transformed < buffers {
            entropy_left = 3 * u64::from(symbols[started]) + 5;
            started += 1;
        }
        if transform_left == 0 && transformed < decoded {
            transform_left = 66 + if transformed % 4 == 3 { stall } else { 0 };
        }
        decoded += usize::from(entropy_left == 1);
        transformed += usize::from(transform_left == 1);
        (entropy_left, transform_left) = (entropy_left.saturating_sub(1), transform_left.saturating_sub(1));
        cycles += 1;
    }
    cycles
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_recurrence_equals_the_clocked_stages(
        symbols in prop::collection::vec(1u8..64, 1..700),
        buffers in 1usize..9,
        mcus_a_row in 1usize..60,
        mcu_block_rows in 1u8..3,
    ) {
        let rows = symbols.chunks(4 * mcus_a_row).map(|row| DecodeWork { mcu_block_rows, ..mcu_row(row.to_vec()) });
        let expected = clocked(&symbols, buffers, if mcu_block_rows == 2 { 152 } else { 0 });
        prop_assert_eq!(cycles(&format!("fpga decoder.queue_blocks={buffers}"), rows), expected);
    }

    /// Slow symbols make times that are too long for the lanes in which designs go side by side.
    #[test]
    fn designs_together_take_what_they_take_alone(
        symbols in prop::collection::vec(any::<u8>(), 1..900),
        designs in prop::collection::vec((1usize..40, 1u32..12, 1u32..400), 3..20),
        slowness in prop::sample::select(&[0.25, 9.0][..]),
        mcu_block_rows in 1u8..3,
    ) {
        let row = |(index, row): (usize, &[u8])| {
            let whole = DecodeWork { mcu_block_rows, ..mcu_row(row.to_vec()) };
            (Work::Decode(if index == 2 { DecodeWork { transformed_blocks: 0, ..whole } } else { whole }), vec![])
        };
        let events = [submit(0, [job(Engine::Decoder, symbols.chunks(172).enumerate().map(row))])];
        let spec = |&(buffers, symbol, transform): &(usize, u32, u32)| format!(
            "fpga decoder.queue_blocks={buffers} decoder.cycles_per_symbol={} decoder.transform_cycles_per_block={transform}",
            f64::from(symbol) * slowness,
        );
        let profiles: Vec<_> = designs.iter().map(|design| profile(&spec(design))).collect();
        let mut ensemble = Ensemble::new(&profiles);
        ensemble.feed(&events[0]);
        for (design, together) in designs.iter().zip(ensemble.reports()) {
            prop_assert_eq!(together, run(&spec(design), &events));
        }
    }
}

#[test]
fn headers_and_tall_mcus_add_their_cycles() {
    let row = DecodeWork { header_bytes: 600, blocks_per_mcu: 6, mcu_block_rows: 2, ..mcu_row(vec![1; 60]) };
    assert_eq!(cycles("fpga", [row]), 600 + 8 + 60 * 66 + 10 * 152);
}

#[test]
fn scans_and_the_output_pass_take_turns() {
    let scan = DecodeWork { transformed_blocks: 0, ..mcu_row(vec![9; 40]) };
    let output = DecodeWork { transformed_blocks: 40, ..mcu_row(vec![]) };
    assert_eq!(cycles("fpga", [scan.clone(), scan, output]), 2 * 40 * 32 + 40 * 66);
}
