//! Each engine's TLB and walk cache, and the shader's descriptor cache.

use lumasim_isa::activity::{Engine, JobRecord, PageRun, Slice, Work};
use lumasim_isa::descriptor::DESCRIPTOR_BYTES;
use lumasim_isa::page_table::{LEVELS, entry_address};
use lumasim_isa::waves::DescriptorWork;
use lumasim_isa::{Span, VirtAddr};

use super::cache::{Cache, Lookup};
use super::traffic::{PageCursor, Traffic};
use crate::dram::LINE_BYTES;
use crate::profile::keys::{CacheConfig, TlbConfig};

/// What stalled one slice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Misses {
    /// TLB misses.
    pub walks: u64,
    /// Lines of page tables read, by pool.
    pub table_reads: [u64; 2],
    /// Descriptors fetched, by pool.
    pub descriptor_reads: [u64; 2],
}

/// What stalled one job.
#[derive(Clone, Debug, Default)]
pub(crate) struct Translated {
    pub slices: Vec<Misses>,
    pub descriptor_lookups: u64,
    /// The pages that a dispatch reaches over.
    pub dispatch_pages: u64,
}

/// All that the misses depend on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TranslatorConfig {
    pub tlb: TlbConfig,
    pub descriptors: CacheConfig,
    pub burst_bytes: [u64; Engine::ALL.len()],
}

#[derive(Clone, Debug)]
pub(crate) struct Translator {
    pub config: TranslatorConfig,
    mmus: [Mmu; Engine::ALL.len()],
    descriptors: Cache,
}

impl Translator {
    pub fn new(config: TranslatorConfig) -> Self {
        let mmus = Engine::ALL.map(|_| Mmu {
            tlb: Cache::new(config.tlb.tlb_entries, config.tlb.tlb_ways),
            walk_cache: Cache::new(config.tlb.walk_cache_entries, config.tlb.walk_cache_ways),
            slice_start: 0,
            crowded: false,
        });
        Self { mmus, descriptors: Cache::new(config.descriptors.entries, config.descriptors.ways), config }
    }

    pub fn job(&mut self, record: &JobRecord, traffic: &Traffic) -> Translated {
        if record.engine == Engine::Shader {
            // The CPU may have rewritten any descriptor since the last dispatch.
            self.descriptors.clear();
        }
        let (mut descriptor_lookups, mut dispatch_pages) = (0, 0);
        let slices = record.slices.iter().map(|slice| {
            let mut misses = self.slice(record, traffic, slice);
            if let Work::Waves(waves) = &slice.work {
                self.descriptors(record, &waves.descriptors, &mut misses);
                descriptor_lookups += waves.descriptors.lookups;
                for (_, range) in &waves.extents {
                    let page = record.page_run(range.start).map(|run| record.pages[run].page_size.bytes());
                    dispatch_pages += page.map_or(0, |page| range.len.div_ceil(page));
                }
            }
            misses
        });
        Translated { slices: slices.collect(), descriptor_lookups, dispatch_pages }
    }

    fn slice(&mut self, record: &JobRecord, traffic: &Traffic, slice: &Slice) -> Misses {
        let mmu = &mut self.mmus[record.engine as usize];
        (mmu.slice_start, mmu.crowded) = (mmu.tlb.clock(), false);
        let spans = slice.transfers.clone().filter_map(|index| {
            Some((record.transfers[index].span, &record.pages[traffic.places[index]?.pages..]))
        });
        let mut misses = Misses::default();
        for (span, pages) in spans.clone() {
            mmu.touch_pages(span, pages, 1, &mut misses);
        }
        // A shader's transfers follow each other. The other engines advance all of a slice's together, a
        // burst at a time. That costs nothing more unless the slice's pages push each other out: then one
        // round settles the TLB, and a second stands for all the rest.
        if mmu.crowded && record.engine != Engine::Shader {
            let burst = self.config.burst_bytes[record.engine as usize];
            for measured in [0, 1] {
                for (span, pages) in spans.clone() {
                    let (live, rounds) = live_part(span, pages[0].page_size.bytes(), burst);
                    mmu.touch_pages(live, pages, measured * rounds, &mut misses);
                }
            }
        }
        misses
    }

    /// Each descriptor misses once. A step to another element of an array misses again as often as a second
    /// round through them all does.
    fn descriptors(&mut self, record: &JobRecord, work: &DescriptorWork, misses: &mut Misses) {
        let mut lost = [0; 2];
        for round in 0..2 {
            for &address in &work.addresses {
                if self.descriptors.access(address.0 / DESCRIPTOR_BYTES as u64, address.0) == Lookup::Hit {
                    continue;
                }
                let run = record.page_run(address).map(|index| &record.pages[index]);
                let pool = run.map_or(0, |run| run.phys.pool() as usize);
                *(if round == 0 { &mut misses.descriptor_reads[pool] } else { &mut lost[pool] }) += 1;
                if let Some(run) = run.filter(|_| round == 0) {
                    self.mmus[record.engine as usize].touch(run, address, 1, misses);
                }
            }
        }
        let distinct = work.addresses.len().max(1) as u64;
        let again = work.switches.min(work.lookups.saturating_sub(distinct));
        for (reads, lost) in misses.descriptor_reads.iter_mut().zip(lost) {
            *reads += (u128::from(again) * u128::from(lost) / u128::from(distinct)) as u64;
        }
    }
}

/// The part of a span that an engine works on at one moment, and how many more times it comes back to each
/// page of that. A band of rows is crossed from left to right, so all its rows are live. Of a plain run or
/// a row of tiles, one page is.
fn live_part(span: Span, page_bytes: u64, burst: u64) -> (Span, u64) {
    let tiles = span.stride >= 4096 && span.stride.is_power_of_two();
    if span.count > 1 && !tiles {
        (span, u64::from(span.run).div_ceil(burst) - 1)
    } else {
        let pages = span.extent.div_ceil(page_bytes);
        (Span::linear(span.start, 1), span.bytes().div_ceil(burst).saturating_sub(pages))
    }
}

#[derive(Clone, Debug)]
struct Mmu {
    tlb: Cache,
    walk_cache: Cache,
    /// The TLB's clock when the slice began.
    slice_start: u64,
    /// Whether the slice has evicted a page of its own.
    crowded: bool,
}

impl Mmu {
    /// Looks up each page of `span` once. A miss counts `weight` times.
    fn touch_pages(&mut self, span: Span, pages: &[PageRun], weight: u64, misses: &mut Misses) {
        let gap = u64::from(span.stride.saturating_sub(span.run));
        let skips_pages = span.count > 1 && gap >= pages[0].page_size.bytes();
        let (count, length) = if skips_pages { (span.count, span.run.into()) } else { (1, span.extent) };
        let mut pages = PageCursor(pages);
        for index in 0..u64::from(count) {
            let mut address = span.start + index * u64::from(span.stride);
            let end = address + length;
            while address < end {
                let Some(run) = pages.seek(address) else { return };
                self.touch(run, address, weight, misses);
                address = VirtAddr(address.0 | (run.page_size.bytes() - 1)) + 1;
            }
        }
    }

    #[inline]
    fn touch(&mut self, run: &PageRun, address: VirtAddr, weight: u64, misses: &mut Misses) {
        let page = address.0 >> run.page_size.bytes().trailing_zeros();
        // The tag covers the mapping too, so a page that was mapped anew misses, as after a shootdown.
        let mapping = run.phys.0.wrapping_sub(run.virt.start.0);
        let Lookup::Miss { victim_used } = self.tlb.access(page, page ^ mapping.rotate_left(24)) else {
            return;
        };
        self.crowded |= victim_used > self.slice_start;
        misses.walks += weight;
        // The walk starts below the deepest entry that the walk cache has.
        for level in (0..LEVELS).rev() {
            let entry = entry_address(run.tables[level], level, run.page_size, address);
            let line = entry.0 / LINE_BYTES;
            // Tables are page-aligned, so their low entries would all fall in one set without the fold.
            if self.walk_cache.access(line ^ line >> 6, line) == Lookup::Hit {
                break;
            }
            misses.table_reads[entry.pool() as usize] += weight;
        }
    }
}
