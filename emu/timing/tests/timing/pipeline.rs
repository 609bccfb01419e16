//! The decoder's closed form against two stages stepped block by block.

use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::decode::DecodeWork;
use proptest::prelude::*;

use crate::robustness::seeded;
use crate::workload::*;

fn cycles(spec: &str, rows: impl IntoIterator<Item = DecodeWork>) -> u64 {
    let slices = rows.into_iter().map(|row| (Work::Decode(row), vec![]));
    run_job(spec, job(Engine::Decoder, slices)).engines.decoder.busy_cycles
}

/// A block holds one of `buffers` from the start of its entropy decoding to the end of its transform.
fn stepped(symbols: &[u8], buffers: usize) -> u64 {
    let (mut decoded, mut transformed) = (0, Vec::<u64>::new());
    for (block, &count) in symbols.iter().enumerate() {
        let buffer_free = block.checked_sub(buffers).map_or(0, |earlier| transformed[earlier]);
        decoded = buffer_free.max(decoded) + 3 * u64::from(count) + 3;
        transformed.push(decoded.max(transformed.last().copied().unwrap_or(0)) + 66);
    }
    transformed[symbols.len() - 1]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_queue_behaves_as_its_buffers_do(
        symbols in prop::collection::vec(1u8..64, 1..700),
        buffers in 1usize..9,
        row in 1usize..300,
    ) {
        let rows = symbols.chunks(row).map(|row| mcu_row(row.to_vec()));
        prop_assert_eq!(cycles(&format!("fpga decoder.queue_blocks={buffers}"), rows), stepped(&symbols, buffers));
    }
}

#[test]
fn headers_and_tall_mcus_add_their_cycles() {
    let row = DecodeWork { header_bytes: 600, blocks_per_mcu: 6, mcu_block_rows: 2, ..mcu_row(vec![1; 60]) };
    assert_eq!(cycles("fpga", [row]), 600 + 6 + 60 * 66 + 10 * 152);
}

#[test]
fn scans_and_the_output_pass_take_turns() {
    let scan = DecodeWork { transformed_blocks: 0, ..mcu_row(vec![9; 40]) };
    let output = DecodeWork { transformed_blocks: 40, ..mcu_row(vec![]) };
    assert_eq!(cycles("fpga", [scan.clone(), scan, output]), 2 * 40 * 30 + 40 * 66);
}
