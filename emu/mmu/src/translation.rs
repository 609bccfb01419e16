//! The translation of a job's addresses, made once when the job is issued.

use std::collections::BTreeSet;
use std::sync::Arc;

use lumasim_isa::activity::{Engine, JobRecord, PageRun, Work};
use lumasim_isa::{Access, PhysAddr, Surface, VirtRange};

use crate::lease::{Claim, Lease, Piece};
use crate::walker::walk;
use crate::{JobMemory, PhysicalMemory};

/// The virtual addresses that a job may touch. Any other access faults.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    ranges: Vec<(Access, VirtRange)>,
}

impl Footprint {
    /// All of memory, for a job such as a shader whose addresses are not known beforehand.
    pub fn everything() -> Self {
        Self::default().with(Access::Write, VirtRange::ALL)
    }

    /// Adds a range. A written range may be read too.
    #[must_use]
    pub fn with(mut self, access: Access, range: VirtRange) -> Self {
        self.ranges.push((access, range));
        self
    }

    /// Adds the planes of a valid surface.
    #[must_use]
    pub fn with_surface(self, access: Access, surface: &Surface) -> Self {
        surface.planes.iter().fold(self, |footprint, plane| footprint.with(access, plane.range()))
    }

    /// Disjoint ranges by rising address. Where a read and a write overlap, their union is written.
    fn disjoint(mut self) -> Vec<(Access, VirtRange)> {
        self.ranges.sort_by_key(|(_, range)| range.start);
        self.ranges.dedup_by(|(access, next), (kept_access, kept)| {
            let overlaps = next.start < kept.end();
            if overlaps {
                kept.len = kept.end().max(next.end()).0 - kept.start.0;
                if *access == Access::Write {
                    *kept_access = Access::Write;
                }
            }
            overlaps
        });
        self.ranges
    }
}

/// Addresses that are consecutive both for the GPU and for the host.
#[derive(Debug)]
pub(crate) struct Window {
    pub virt: VirtRange,
    pub host: Piece,
    pub writable: bool,
}

/// Where a footprint lies in memory. Later changes to the page tables do not affect it.
#[derive(Clone, Debug)]
pub struct Translation(pub(crate) Arc<Mapped>);

#[derive(Debug, Default)]
pub(crate) struct Mapped {
    pub windows: Vec<Window>,
    pages: Vec<PageRun>,
    claim: Arc<Claim>,
    is_everything: bool,
}

/// The translation of all memory, which is kept until a table that it has read is written.
#[derive(Debug)]
pub(crate) struct Remembered {
    root: PhysAddr,
    pub tables: BTreeSet<PhysAddr>,
    translation: Translation,
}

impl Translation {
    /// Walks the page tables under `root`.
    pub fn new(memory: &PhysicalMemory, root: PhysAddr, footprint: Footprint) -> Self {
        if footprint.ranges != [(Access::Write, VirtRange::ALL)] {
            return Self(Arc::new(Mapped::new(memory, root, footprint, |_| ())));
        }
        let mut remembered = memory.remembered();
        remembered.take_if(|known| known.root != root);
        let known = remembered.get_or_insert_with(|| {
            let mut tables = BTreeSet::new();
            let mapped = Mapped::new(memory, root, footprint, |table| _ = tables.insert(table));
            Remembered { root, tables, translation: Self(Arc::new(Mapped { is_everything: true, ..mapped })) }
        });
        known.translation.clone()
    }

    /// Queues for the memory. `grant` runs once every earlier lease in the way is gone: at once, or on the
    /// thread that drops the last of them, so it should only hand the job on.
    pub fn lease(self, engine: Engine, grant: impl FnOnce(JobMemory) + Send + 'static) {
        Lease::request(self.0.claim.clone(), move |lease| grant(JobMemory::new(engine, self, lease)));
    }

    /// Takes the memory, unless an earlier lease is in the way.
    pub fn try_lease(&self, engine: Engine) -> Option<JobMemory> {
        Lease::try_acquire(&self.0.claim).map(|lease| JobMemory::new(engine, self.clone(), lease))
    }

    /// Queues for the memory and waits.
    pub fn lease_blocking(self, engine: Engine) -> JobMemory {
        let lease = Lease::acquire(self.0.claim.clone());
        JobMemory::new(engine, self, lease)
    }
}

impl Mapped {
    fn new(
        memory: &PhysicalMemory,
        root: PhysAddr,
        footprint: Footprint,
        mut on_table: impl FnMut(PhysAddr),
    ) -> Self {
        let mut translation = Self::default();
        let mut runs = Vec::new();
        for (access, range) in footprint.disjoint() {
            walk(memory, root, range, &mut runs, &mut on_table);
            for run in runs.drain(..) {
                let start = run.virt.start.max(range.start);
                let virt = VirtRange::new(start, run.virt.end().min(range.end()).0 - start.0);
                if let Some(host) = memory.piece(run.phys + (start.0 - run.virt.start.0), virt.len) {
                    translation.add_window(Window {
                        virt,
                        host,
                        writable: run.writable && access == Access::Write,
                    });
                    translation.add_pages(run);
                }
            }
        }
        Self { claim: Arc::new(translation.claim()), ..translation }
    }

    fn add_window(&mut self, window: Window) {
        if let Some(last) = self.windows.last_mut()
            && (last.virt.end(), last.writable) == (window.virt.start, window.writable)
            && last.host.range().end == window.host.range().start
            && last.host.absorb(&window.host)
        {
            last.virt.len += window.virt.len;
        } else {
            self.windows.push(window);
        }
    }

    /// Two ranges of a footprint can share a page, which is listed once.
    fn add_pages(&mut self, mut run: PageRun) {
        let listed = self.pages.last().map_or(0, |last| last.virt.end().0.saturating_sub(run.virt.start.0));
        if listed < run.virt.len {
            run.virt = VirtRange::new(run.virt.start + listed, run.virt.len - listed);
            run.phys = run.phys + listed;
            self.pages.push(run);
        }
    }

    /// The pages for a job's record. Of all memory, those are only the ones that the record names.
    pub fn pages_of(&self, record: &JobRecord) -> Vec<PageRun> {
        if !self.is_everything {
            return self.pages.clone();
        }
        let mut named: Vec<_> = record.transfers.iter().map(|transfer| transfer.span.range()).collect();
        for slice in &record.slices {
            if let Work::Waves(work) = &slice.work {
                named.extend(work.descriptors.addresses.iter().map(|&address| VirtRange::new(address, 1)));
            }
        }
        named.sort_unstable_by_key(|range| range.start);
        let (mut pages, mut rest) = (Vec::new(), &self.pages[..]);
        for range in named {
            rest = &rest[rest.partition_point(|run| run.virt.end() <= range.start)..];
            let (within, later) =
                rest.split_at(rest.iter().take_while(|run| run.virt.start < range.end()).count());
            pages.extend_from_slice(within);
            rest = later;
        }
        pages
    }

    fn claim(&self) -> Claim {
        let pieces = |writable: bool| {
            self.windows.iter().filter(|w| w.writable == writable).map(|w| w.host.clone()).collect()
        };
        Claim::new(pieces(false), pieces(true))
    }
}
