//! Linux 6.7 and later note writes in the page tables, those by system calls too, with no signal handler.
//!
//! Asking takes time for each entry of the tables. So a region stays one huge page until it is written, and
//! becomes one again when it has been left alone for long.
#![allow(unsafe_code, reason = "physical memory")]

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::LazyLock;

// From linux/userfaultfd.h and linux/fs.h.
const UFFD_USER_MODE_ONLY: libc::c_int = 1;
const UFFD_API: u64 = 0xaa;
const UFFD_FEATURE_WP_UNPOPULATED: u64 = 1 << 13;
const UFFD_FEATURE_WP_ASYNC: u64 = 1 << 15;
const UFFDIO_REGISTER_MODE_WP: u64 = 2;
const PM_SCAN_WP_MATCHING: u64 = 1;
const PM_SCAN_CHECK_WPASYNC: u64 = 2;
const PAGE_IS_WRITTEN: u64 = 2;
const UFFDIO_API: libc::Ioctl = libc::_IOWR::<[u64; 3]>(0xaa, 0x3f);
const UFFDIO_REGISTER: libc::Ioctl = libc::_IOWR::<[u64; 4]>(0xaa, 0);
const UFFDIO_WRITEPROTECT: libc::Ioctl = libc::_IOWR::<[u64; 3]>(0xaa, 6);
const MADV_COLLAPSE: libc::c_int = 25;
const PAGEMAP_SCAN: libc::Ioctl = libc::_IOWR::<Scan>(b'f' as u32, 16);

/// A huge page, where pages have 4 KiB. With other sizes the joining fails, which only costs time.
const REGION_BYTES: usize = 2 << 20;
/// Joining a region is taken to cost as much as this many looks at its small pages.
const LOOKS_BEFORE_JOINING: u64 = 512;

/// `struct pm_scan_arg`.
#[derive(Default)]
#[repr(C)]
struct Scan {
    size: u64,
    flags: u64,
    start: u64,
    end: u64,
    walk_end: u64,
    regions: u64,
    regions_len: u64,
    max_pages: u64,
    category_inverted: u64,
    category_mask: u64,
    category_anyof_mask: u64,
    return_mask: u64,
}

struct Kernel {
    faults: OwnedFd,
    pagemap: File,
    /// A forked child inherits descriptors that still speak of its parent.
    process: u32,
}

fn kernel() -> Option<&'static Kernel> {
    static KERNEL: LazyLock<Option<Kernel>> = LazyLock::new(open);
    KERNEL.as_ref().filter(|kernel| kernel.process == std::process::id())
}

fn open() -> Option<Kernel> {
    // SAFETY: the call takes only flags.
    let descriptor = unsafe { libc::syscall(libc::SYS_userfaultfd, libc::O_CLOEXEC | UFFD_USER_MODE_ONLY) };
    let descriptor = i32::try_from(descriptor).ok().filter(|&descriptor| descriptor >= 0)?;
    // SAFETY: the descriptor is new, and nothing else owns it.
    let faults = unsafe { OwnedFd::from_raw_fd(descriptor) };
    let mut api = [UFFD_API, UFFD_FEATURE_WP_ASYNC | UFFD_FEATURE_WP_UNPOPULATED, 0];
    // SAFETY: `api` has the layout of `struct uffdio_api`.
    let agreed = unsafe { libc::ioctl(faults.as_raw_fd(), UFFDIO_API, &raw mut api) } == 0;
    let pagemap = File::open("/proc/self/pagemap").ok().filter(|_| agreed)?;
    Some(Kernel { faults, pagemap, process: std::process::id() })
}

/// The host addresses of a whole anonymous mapping. Unmapping it ends the watch.
#[derive(Debug)]
pub(crate) struct WrittenPages {
    mapping: Range<usize>,
    looks: u64,
    /// The regions that writes have split, by number, each with the look that last found one.
    split: BTreeMap<usize, u64>,
}

impl WrittenPages {
    /// Starts with no page written. `None` if the system cannot tell.
    pub fn new(memory: &[u8]) -> Option<Self> {
        let mapping = memory.as_ptr_range().start.addr()..memory.as_ptr_range().end.addr();
        // A read gives an untouched region the shared huge page of zeros. Protecting it untouched would
        // give it an entry for each small page.
        memory.chunks(REGION_BYTES).for_each(|region| _ = std::hint::black_box(region[0]));
        let mut register = [mapping.start as u64, mapping.len() as u64, UFFDIO_REGISTER_MODE_WP, 0];
        let faults = kernel()?.faults.as_raw_fd();
        // SAFETY: `register` has the layout of `struct uffdio_register`, and in this mode the kernel
        // serves the faults itself, so the memory behaves as before.
        let registered = unsafe { libc::ioctl(faults, UFFDIO_REGISTER, &raw mut register) } == 0;
        let pages = registered.then_some(Self { mapping, looks: 0, split: BTreeMap::new() })?;
        pages.scan().map(|_| pages)
    }

    /// The offsets of the pages written since the last call, rising. `None` if that is not known.
    pub fn take(&mut self) -> Option<Vec<Range<usize>>> {
        self.looks += 1;
        let (now, base, faults) = (self.looks, self.mapping.start, kernel()?.faults.as_raw_fd());
        let joined: Vec<_> =
            self.split.extract_if(.., |_, last| now - *last > LOOKS_BEFORE_JOINING).collect();
        for &(region, _) in &joined {
            let start = region * REGION_BYTES;
            let mut unprotect = [start as u64, REGION_BYTES as u64, 0];
            // SAFETY: the region lies in the mapping, and `unprotect` has the layout of
            // `struct uffdio_writeprotect`. Neither call changes a byte. The scan then finds the whole
            // region written, so no write is missed.
            unsafe {
                libc::ioctl(faults, UFFDIO_WRITEPROTECT, &raw mut unprotect);
                libc::madvise(std::ptr::with_exposed_provenance_mut(start), REGION_BYTES, MADV_COLLAPSE);
            }
        }

        let written = self.scan()?;
        let whole = base.div_ceil(REGION_BYTES)..self.mapping.end / REGION_BYTES;
        let regions = |pages: &Range<usize>| {
            (base + pages.start) / REGION_BYTES..(base + pages.end).div_ceil(REGION_BYTES)
        };
        self.split.extend(
            written
                .iter()
                .flat_map(regions)
                .filter(|region| whole.contains(region))
                .map(|region| (region, now)),
        );
        joined.iter().for_each(|(region, _)| _ = self.split.remove(region));
        Some(written)
    }

    /// Finds the written pages, and protects them again.
    fn scan(&self) -> Option<Vec<Range<usize>>> {
        let (pagemap, base) = (kernel()?.pagemap.as_raw_fd(), self.mapping.start);
        let (mut written, mut regions) = (Vec::new(), [[0u64; 3]; 256]);
        let mut scan = Scan {
            size: size_of::<Scan>() as u64,
            flags: PM_SCAN_WP_MATCHING | PM_SCAN_CHECK_WPASYNC,
            start: base as u64,
            end: self.mapping.end as u64,
            regions_len: regions.len() as u64,
            category_mask: PAGE_IS_WRITTEN,
            return_mask: PAGE_IS_WRITTEN,
            ..Scan::default()
        };
        while scan.start < scan.end {
            scan.regions = regions.as_mut_ptr().expose_provenance() as u64;
            // SAFETY: `scan` points to `regions_len` values with the layout of `struct page_region`.
            let count = usize::try_from(unsafe { libc::ioctl(pagemap, PAGEMAP_SCAN, &raw mut scan) }).ok()?;
            written.extend(
                regions[..count].iter().map(|&[start, end, _]| start as usize - base..end as usize - base),
            );
            scan.start = scan.walk_end;
        }
        Some(written)
    }
}
