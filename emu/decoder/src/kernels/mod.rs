//! The inner loops, for any host, NEON, AVX2 and AVX-512. All give the same bytes for any input.

/// Defines methods that are always inlined into code compiled for an instruction set. `#[target_feature]`
/// would say that directly, but cannot go with `#[inline(always)]`, and a call would pass the vectors
/// through memory.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident($this:ident $(, $arg:tt: $type:ty)* $(,)?) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[allow(unused_unsafe, reason = "some only call other kernels")]
        fn $name($this $(, $arg: $type)*) -> $result {
            // SAFETY: `self` proves that the host has the instructions, and none here dereferences a pointer.
            unsafe { $body }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod idct;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
mod weights;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(target_arch = "x86_64")]
pub use avx512::transpose_quarters;
use lumasim_isa::Simd;

use crate::block::Block;

const _: () = assert!(cfg!(target_endian = "little"), "the first of a pair is the low half of its lane");

/// Eight rows of `N` bytes.
pub type Rows<const N: usize> = [[u8; N]; 8];

/// The IDCT of two blocks at a time, and the ways to lay out its samples.
pub trait Kernels: Copy {
    /// The quantisers of two blocks.
    type Quantisers;
    /// The samples of two blocks.
    type Samples;

    /// Arranges quantisers for [`Self::transform`].
    fn quantisers(self, tables: [&Block; 2]) -> Self::Quantisers;

    /// Dequantises and transforms `blocks`, and leaves them zero.
    fn transform(self, blocks: [&mut Block; 2], quantisers: &Self::Quantisers) -> Self::Samples;

    /// The same for two pairs of blocks.
    #[inline(always)]
    fn transform_twice(
        self,
        [a, b, c, d]: [&mut Block; 4],
        quantisers: &Self::Quantisers,
    ) -> [Self::Samples; 2] {
        [self.transform([a, b], quantisers), self.transform([c, d], quantisers)]
    }

    /// The first block left of the second.
    fn side_by_side(self, samples: Self::Samples) -> Rows<16>;

    /// A sample of each block in turn, as in NV12's chroma.
    fn interleaved(self, samples: Self::Samples) -> Rows<16>;

    /// Two luma blocks with their Cb and Cr, as YUY2.
    fn yuy2(self, luma: Self::Samples, chroma: Self::Samples) -> Rows<32>;
}

/// Work that is compiled once for each instruction set. So that it is, `run` and whatever hot code it
/// calls must be `#[inline(always)]`.
pub trait Task {
    /// The result.
    type Output;

    /// Does the work.
    fn run(self, kernels: impl Kernels) -> Self::Output;
}

/// Runs `task` with the best kernels that `simd` allows.
pub fn dispatch<T: Task>(simd: Simd, task: T) -> T::Output {
    match simd {
        #[cfg(target_arch = "x86_64")]
        _ if simd.avx512() => avx512::run(simd, task),
        #[cfg(target_arch = "x86_64")]
        _ if simd.avx2() => avx2::run(simd, task),
        #[cfg(target_arch = "aarch64")]
        _ if simd.neon() => task.run(neon::Neon::new(simd)),
        _ => task.run(portable::Portable::new()),
    }
}
