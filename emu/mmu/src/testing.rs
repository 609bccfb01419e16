//! A small address space with real page tables, for running an engine without a driver.

use lumasim_isa::activity::Engine;
use lumasim_isa::page_table::{Entry, LEAF, LEAF_SPAN, TABLE_BYTES, entry_address};
use lumasim_isa::{Access, Format, PageSize, PhysAddr, Pool, Surface, Swizzle, VirtAddr, VirtRange};

use crate::{Footprint, JobMemory, PhysicalMemory, Translation};

/// Memory for tests, benchmarks and fuzzing. Nothing is ever freed, and misuse panics.
#[derive(Debug)]
pub struct TestMemory {
    memory: PhysicalMemory,
    root: PhysAddr,
    scatter: bool,
    next_virt: VirtAddr,
    next_phys: PhysAddr,
}

impl TestMemory {
    /// An empty address space. With `scatter`, pages are small and no two neighbours are neighbours in
    /// physical memory. Without, they are large and in order.
    pub fn new(scatter: bool) -> Self {
        let (root, next_virt) = (Pool::L1.base(), VirtAddr(1 << 32));
        let mut this = Self { memory: PhysicalMemory::default(), root, scatter, next_virt, next_phys: root };
        this.frames(TABLE_BYTES);
        this
    }

    /// The physical memory and the root of the page tables.
    pub fn into_parts(self) -> (PhysicalMemory, PhysAddr) {
        (self.memory, self.root)
    }

    /// Maps `len` zero bytes, with a hole after them.
    pub fn allocate(&mut self, len: u64, writable: bool) -> VirtRange {
        let page = if self.scatter { PageSize::Small } else { PageSize::Large };
        let (start, pages) = (self.next_virt, len.div_ceil(page.bytes()));
        self.next_virt = start + len.next_multiple_of(LEAF_SPAN) + LEAF_SPAN;
        let frames = self.frames(pages * page.bytes());
        for index in 0..pages {
            let frame = if self.scatter { pages - 1 - index } else { index };
            self.map(
                start + index * page.bytes(),
                page,
                Entry::page(frames + frame * page.bytes(), writable),
            );
        }
        VirtRange::new(start, len)
    }

    /// Maps a writable copy of `bytes`.
    pub fn upload(&mut self, bytes: &[u8]) -> VirtRange {
        let range = self.allocate(bytes.len() as u64, true);
        self.write(range.start, bytes);
        range
    }

    /// Maps a surface of zero bytes.
    pub fn surface(&mut self, format: Format, width: u32, height: u32, swizzle: Swizzle) -> Surface {
        let at = |base| Surface::packed(base, format, width, height, swizzle);
        let size = at(VirtAddr(0)).planes.last().map_or(0, |plane| plane.range().end().0);
        at(self.allocate(size, true).start)
    }

    /// Translates and leases a footprint, as the command processor does for a job. Finish or drop the
    /// result before reading or writing the same memory here.
    pub fn job(&self, engine: Engine, footprint: Footprint) -> JobMemory {
        Translation::new(&self.memory, self.root, footprint).lease_blocking(engine)
    }

    /// The bytes of `range`.
    pub fn read(&self, range: VirtRange) -> Vec<u8> {
        let mut bytes = vec![0; range.len as usize];
        let job = self.job(Engine::Copy, Footprint::default().with(Access::Read, range));
        job.read_unlogged(range.start, &mut bytes).expect("the range is mapped");
        bytes
    }

    /// Stores `bytes` at `address`.
    pub fn write(&self, address: VirtAddr, bytes: &[u8]) {
        let range = VirtRange::new(address, bytes.len() as u64);
        let mut job = self.job(Engine::Copy, Footprint::default().with(Access::Write, range));
        job.write_unlogged(address, bytes).expect("the range is mapped");
    }

    /// The top left `width` by `height` texels of a surface, plane after plane, with no padding.
    pub fn read_surface(&self, surface: &Surface, width: u32, height: u32) -> Vec<u8> {
        let mut packed = Vec::new();
        for (plane, shape) in surface.planes.iter().zip(surface.format.planes()) {
            let bytes = self.read(plane.range());
            for y in 0..shape.rows(height) {
                packed.extend((0..shape.row_bytes(width)).map(|x| bytes[plane.offset(x, y) as usize]));
            }
        }
        packed
    }

    /// Fills a whole surface from planes with no padding.
    pub fn write_surface(&self, surface: &Surface, packed: &[u8]) {
        let mut packed = packed.iter();
        for plane in &surface.planes {
            let mut bytes = vec![0; plane.size() as usize];
            for (y, x) in (0..plane.rows).flat_map(|y| (0..plane.row_bytes).map(move |x| (y, x))) {
                bytes[plane.offset(x, y) as usize] = *packed.next().expect("a byte for every texel");
            }
            self.write(plane.base, &bytes);
        }
    }

    fn frames(&mut self, len: u64) -> PhysAddr {
        let start = self.next_phys;
        self.next_phys = start + len.next_multiple_of(PageSize::Large.bytes());
        self.memory.back(start, len).expect("the host has memory");
        start
    }

    fn map(&mut self, address: VirtAddr, page: PageSize, leaf: Entry) {
        let store = |this: &Self, slot, entry: Entry| {
            this.memory.write(slot, &entry.0.to_le_bytes()).expect("tables are backed");
        };
        let mut table = self.root;
        for level in 0..LEAF {
            let slot = entry_address(table, level, page, address);
            let mut entry = [0; 8];
            self.memory.read(slot, &mut entry).expect("tables are backed");
            table = Entry(u64::from_le_bytes(entry)).target().unwrap_or_else(|| {
                let table = self.frames(TABLE_BYTES);
                store(self, slot, Entry::directory(table, page));
                table
            });
        }
        store(self, entry_address(table, LEAF, page, address), leaf);
    }
}
