//! The translation of a job's addresses, made once when the job is issued.

use lumasim_isa::activity::{Engine, PageRun};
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
#[derive(Debug)]
pub struct Translation {
    pub(crate) windows: Vec<Window>,
    pub(crate) pages: Vec<PageRun>,
}

impl Translation {
    /// Walks the page tables under `root`.
    pub fn new(memory: &PhysicalMemory, root: PhysAddr, footprint: Footprint) -> Self {
        let mut translation = Self { windows: Vec::new(), pages: Vec::new() };
        let mut runs = Vec::new();
        for (access, range) in footprint.disjoint() {
            walk(memory, root, range, &mut runs);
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
        translation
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

    /// Queues for the memory. `grant` runs once every earlier lease in the way is gone: at once, or on the
    /// thread that drops the last of them, so it should only hand the job on.
    pub fn lease(self, engine: Engine, grant: impl FnOnce(JobMemory) + Send + 'static) {
        Lease::request(self.claim(), move |lease| grant(JobMemory::new(engine, self, lease)));
    }

    /// Queues for the memory and waits.
    pub fn lease_blocking(self, engine: Engine) -> JobMemory {
        let lease = Lease::acquire(self.claim());
        JobMemory::new(engine, self, lease)
    }

    fn claim(&self) -> Claim {
        let pieces = |writable: bool| {
            self.windows.iter().filter(|w| w.writable == writable).map(|w| w.host.clone()).collect()
        };
        Claim::new(pieces(false), pieces(true))
    }
}
