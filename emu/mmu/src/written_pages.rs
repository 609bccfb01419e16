//! Which pages of a mapping have been written, as the operating system knows it.
//!
//! Linux 6.7 and later keep that in the page tables, for writes by system calls too, and with no signal
//! handler. Elsewhere nothing is known, and the caller looks at every page.

pub(crate) use system::WrittenPages;

#[cfg(not(target_os = "linux"))]
mod system {
    use std::ops::Range;

    #[derive(Debug)]
    pub(crate) enum WrittenPages {}

    impl WrittenPages {
        pub fn new(_: Range<usize>) -> Option<Self> {
            None
        }

        pub fn take(&self) -> Option<Vec<Range<usize>>> {
            match *self {}
        }
    }
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "physical memory")]
mod system {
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
    const PAGEMAP_SCAN: libc::Ioctl = libc::_IOWR::<Scan>(b'f' as u32, 16);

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
        let descriptor =
            unsafe { libc::syscall(libc::SYS_userfaultfd, libc::O_CLOEXEC | UFFD_USER_MODE_ONLY) };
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
    pub(crate) struct WrittenPages(Range<usize>);

    impl WrittenPages {
        /// Starts with no page written. `None` if the system cannot tell.
        pub fn new(mapping: Range<usize>) -> Option<Self> {
            let mut register = [mapping.start as u64, mapping.len() as u64, UFFDIO_REGISTER_MODE_WP, 0];
            let faults = kernel()?.faults.as_raw_fd();
            // SAFETY: `register` has the layout of `struct uffdio_register`, and in this mode the kernel
            // serves the faults itself, so the memory behaves as before.
            let registered = unsafe { libc::ioctl(faults, UFFDIO_REGISTER, &raw mut register) } == 0;
            registered.then_some(Self(mapping)).filter(|pages| pages.take().is_some())
        }

        /// The offsets of the pages written since the last call, rising. `None` if that is not known.
        pub fn take(&self) -> Option<Vec<Range<usize>>> {
            let (pagemap, base) = (kernel()?.pagemap.as_raw_fd(), self.0.start);
            let (mut written, mut regions) = (Vec::new(), [[0u64; 3]; 256]);
            let mut scan = Scan {
                size: size_of::<Scan>() as u64,
                flags: PM_SCAN_WP_MATCHING | PM_SCAN_CHECK_WPASYNC,
                start: base as u64,
                end: self.0.end as u64,
                regions_len: regions.len() as u64,
                category_mask: PAGE_IS_WRITTEN,
                return_mask: PAGE_IS_WRITTEN,
                ..Scan::default()
            };
            while scan.start < scan.end {
                scan.regions = regions.as_mut_ptr().expose_provenance() as u64;
                // SAFETY: `scan` points to `regions_len` values with the layout of `struct page_region`.
                let count =
                    usize::try_from(unsafe { libc::ioctl(pagemap, PAGEMAP_SCAN, &raw mut scan) }).ok()?;
                written.extend(
                    regions[..count]
                        .iter()
                        .map(|&[start, end, _]| start as usize - base..end as usize - base),
                );
                scan.start = scan.walk_end;
            }
            Some(written)
        }
    }
}
