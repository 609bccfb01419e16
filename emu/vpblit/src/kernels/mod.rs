//! The arithmetic, a row at a time. Each kernel is plain Rust that the compiler vectorises, built once for
//! the baseline and once for AVX2. Where the compiler does badly, `avx2` or `neon` does the bulk of a row
//! by hand and leaves the tail to the plain code.
#![allow(unsafe_code, reason = "SIMD kernels")]

/// Runs a kernel of one of the modules named if it may, and gives the number of outputs that are done.
macro_rules! bulk {
    ($simd:expr, avx2::$name:ident $arguments:tt) => {
        match $simd.avx2() {
            // SAFETY: `Simd` allows AVX2 only if the host has it.
            #[cfg(target_arch = "x86_64")]
            true => unsafe { super::avx2::$name $arguments },
            _ => 0,
        }
    };
    ($simd:expr, {avx2, neon}::$name:ident $arguments:tt) => {
        match $simd.neon() {
            // SAFETY: `Simd` allows NEON only if the host has it.
            #[cfg(target_arch = "aarch64")]
            true => unsafe { super::neon::$name $arguments },
            _ => bulk!($simd, avx2::$name $arguments),
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
mod caches;
mod color;
mod filter;
#[cfg(target_arch = "aarch64")]
mod neon;
mod packing;

pub use caches::{Sink, prefetch};
pub use color::{blend, blend_premultiplied, convert, convert_one};
pub use filter::{RowFilter, filter_lines};
pub use packing::{pack, split_ayuv, split_yuy2, transpose, unpack};

/// Runs `body`, which must be `#[inline(always)]`, compiled for the instruction set of `simd`.
#[inline(always)]
pub fn with_simd(simd: lumasim_isa::Simd, body: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn wide(body: impl FnOnce()) {
        body();
    }

    match simd.avx2() {
        // SAFETY: `Simd` allows AVX2 only if the host has it.
        #[cfg(target_arch = "x86_64")]
        true => unsafe { wide(body) },
        _ => body(),
    }
}

/// A 16-bit sample less `0x8000`: signed multipliers take it, and saturation clamps it to its range.
pub type Sample = i16;

#[inline(always)]
pub fn centre(value: u16) -> Sample {
    (value ^ 0x8000) as Sample
}

#[inline(always)]
fn uncentre(sample: Sample) -> u16 {
    sample as u16 ^ 0x8000
}

#[inline(always)]
fn saturate(value: i32) -> Sample {
    value.clamp(Sample::MIN.into(), Sample::MAX.into()) as Sample
}
