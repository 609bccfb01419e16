//! Hints for the host's caches. A plain repack does so little arithmetic that they decide its speed.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

const LINE: usize = 64;

/// Asks for the `len` bytes from `start` on. They need not lie in `bytes`.
#[inline(always)]
pub fn prefetch(bytes: &[u8], start: usize, len: usize) {
    for offset in (start..start + len).step_by(LINE) {
        lumasim_isa::prefetch(bytes.as_ptr().wrapping_add(offset));
    }
}

/// Memory in which each byte is written at most once and none is read. Whole lines may go past the
/// caches, which saves reading them first.
pub struct Sink<'a> {
    bytes: &'a mut [u8],
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    bypass: bool,
}

impl Sink<'_> {
    /// Lends `body` a sink for each of `planes`. They go past the caches only if `bypass` is set.
    #[inline(always)]
    pub fn lend<const N: usize>(planes: [&mut [u8]; N], bypass: bool, body: impl FnOnce([Sink; N])) {
        let _fence = Fence;
        body(planes.map(|bytes| Sink { bytes, bypass }));
    }

    #[inline(always)]
    pub fn write(&mut self, start: usize, from: &[u8]) {
        let to = &mut self.bytes[start..][..from.len()];
        #[cfg(target_arch = "x86_64")]
        if self.bypass && (to.as_ptr().addr() | to.len()).is_multiple_of(LINE) {
            for (to, &from) in to.as_chunks_mut::<16>().0.iter_mut().zip(from.as_chunks::<16>().0) {
                // SAFETY: every x86-64 host has SSE2, and `to` is 16 aligned bytes. Nothing else can touch
                // them before the `Fence` of `lend`.
                unsafe { _mm_stream_si128(to.as_mut_ptr().cast(), bytemuck::must_cast(from)) };
            }
            return;
        }
        to.copy_from_slice(from);
    }
}

/// Orders the stores that went past the caches before all later ones.
struct Fence;

impl Drop for Fence {
    fn drop(&mut self) {
        // SAFETY: every x86-64 host has SSE.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            _mm_sfence();
        }
    }
}
