//! TLBs, walk caches and the descriptor cache.

use lumasim_isa::Span;
use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::waves::{DescriptorWork, WaveWork};
use lumasim_timing::QueueOp;

use crate::workload::*;

/// Writes 32 bands of 16 rows, each row 1920 bytes of a 2048-byte pitch: eight small pages a band.
fn bands() -> QueueOp {
    let band = |index: u64| write(Span::strided(SYSTEM + index * 32768, 1920, 2048, 16));
    job(Engine::Copy, (0..32).map(|index| (Work::Copy { bytes: 30720 }, vec![band(index)])))
}

#[test]
fn a_cold_walk_reads_each_line_of_the_tables_once() {
    let report = run_job("integrated", bands());
    assert_eq!((report.tlb.misses, report.page_table_reads), (256, 256 / 8 + 3));
    assert_eq!(report.l0.read_bytes, 64 * report.page_table_reads);
    assert_near(report.engines.copy.time.translation_ms, (256.0 * 20.0 + 35.0 * 90.24) * 1e-6, 1e-6);
}

#[test]
fn a_tiny_tlb_is_slower() {
    let [tiny, enough] =
        [4, 8].map(|entries| run_job(&format!("integrated mmu.tlb_entries={entries}"), bands()));
    // Eight bursts cross a band, and with four entries each one misses each of its eight pages.
    assert_eq!((tiny.tlb.misses, enough.tlb.misses), (8 * 256, 256));
    assert!(tiny.latency_ms > 1.05 * enough.latency_ms);
}

#[test]
fn one_entry_cannot_serve_two_streams() {
    let job = transfer(Engine::Copy, LOCAL, SYSTEM, MIB);
    assert_eq!(run_job("discrete mmu.tlb_entries=1", job).tlb.hit_rate, Some(0.0));
}

#[test]
fn a_large_tlb_remembers_the_last_job() {
    let misses = |entries| {
        run(&format!("integrated mmu.tlb_entries={entries}"), &[submit(0, [bands(), bands()])]).tlb.misses
    };
    assert_eq!([misses(128), misses(256)], [512, 256]);
}

#[test]
fn a_tiny_walk_cache_reads_more() {
    let report = run_job("integrated mmu.walk_cache_entries=1", bands());
    assert_eq!(report.page_table_reads, 4 * 256);
}

#[test]
fn descriptors_are_fetched_again_once_evicted() {
    let addresses = (0..32).map(|index| SYSTEM + index * 32).collect();
    let descriptors = DescriptorWork { addresses, lookups: 1280, switches: 96 };
    let work = Work::Waves(Box::new(WaveWork { descriptors, ..WaveWork::default() }));
    let [small, large] = [16, 32].map(|entries| {
        run_job(
            &format!("discrete descriptor_cache.entries={entries}"),
            job(Engine::Shader, [(work.clone(), vec![])]),
        )
    });
    assert_eq!((small.descriptor_cache.misses, large.descriptor_cache.misses), (128, 32));
    assert_eq!(large.descriptor_cache.hit_rate, Some(1.0 - 32.0 / 1280.0));
    assert!(small.engines.shader.busy_ms > 3.0 * large.engines.shader.busy_ms);
}
