//! Which pages of a mapping have been written, as the operating system knows it. Where it does not, the
//! caller looks at every page.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(windows)]
mod windows;

#[cfg(target_os = "linux")]
pub(crate) use linux::WrittenPages;
#[cfg(not(any(target_os = "linux", windows)))]
pub(crate) use unknown::WrittenPages;
#[cfg(windows)]
pub(crate) use windows::{PrivatePages, WrittenPages};

#[cfg(not(any(target_os = "linux", windows)))]
mod unknown {
    use std::ops::Range;

    #[derive(Debug)]
    pub(crate) enum WrittenPages {}

    impl WrittenPages {
        pub fn new(_: &[u8]) -> Option<Self> {
            None
        }

        pub fn take(&mut self) -> Option<Vec<Range<usize>>> {
            match *self {}
        }
    }
}
