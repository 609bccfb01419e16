//! The choice of host instruction set. Every choice gives the same bytes.

/// Which kernels the engines may run. Only detection can make one that allows more than
/// [`Simd::PORTABLE`], so holding such a value proves that the host has the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

/// Each includes those before it that are of its architecture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
    Neon,
    Avx2,
    Avx512,
}

impl Simd {
    /// Plain Rust only.
    pub const PORTABLE: Self = Self(Level::Portable);

    /// The best that the host has, but no more than `LUMASIM_SIMD=portable` or `avx2` allows.
    pub fn detect() -> Self {
        let limit = match std::env::var("LUMASIM_SIMD").as_deref() {
            Ok("portable") => Level::Portable,
            Ok("avx2") => Level::Avx2,
            _ => Level::Avx512,
        };
        Self(host_level().min(limit))
    }

    /// Every choice that the host can run, the portable one first.
    pub fn all() -> Vec<Self> {
        let first = if cfg!(target_arch = "aarch64") { Level::Neon } else { Level::Avx2 };
        let levels = [Level::Portable, first, Level::Avx512];
        levels.into_iter().filter(|&level| level <= host_level()).map(Self).collect()
    }

    /// Whether NEON may be used.
    #[inline]
    pub fn neon(self) -> bool {
        self.0 == Level::Neon
    }

    /// Whether AVX2, BMI1, BMI2 and LZCNT may be used.
    #[inline(always)]
    pub fn avx2(self) -> bool {
        self.0 >= Level::Avx2
    }

    /// Whether POPCNT and AVX-512 F, BW, VL, VBMI, VBMI2 and VPOPCNTDQ may be used as well.
    #[inline(always)]
    pub fn avx512(self) -> bool {
        self.0 >= Level::Avx512
    }

    /// Runs `body` compiled for this instruction set, as far as it and what it calls are inlined.
    #[inline(always)]
    pub fn run<T>(self, body: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code, reason = "SIMD")]
        {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,avx512f,avx512bw,avx512vl")]
            fn avx512<T>(body: impl FnOnce() -> T) -> T {
                body()
            }
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
            fn avx2<T>(body: impl FnOnce() -> T) -> T {
                body()
            }
            match self.0 {
                // SAFETY: only detection makes this level, on a host that has these features.
                Level::Avx512 => return unsafe { avx512(body) },
                // SAFETY: likewise.
                Level::Avx2 => return unsafe { avx2(body) },
                Level::Portable | Level::Neon => {}
            }
        }
        #[inline(never)]
        fn portable<T>(body: impl FnOnce() -> T) -> T {
            body()
        }
        portable(body)
    }
}

/// Hints that the host's cache line at `byte` will soon be used. Any address will do.
#[inline(always)]
#[allow(unsafe_code, reason = "SIMD kernels")]
pub fn prefetch(byte: *const u8) {
    cfg_select! {
        target_arch = "x86_64" => {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 host has SSE, and a prefetch neither faults nor changes anything.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(byte.cast()) };
        }
        target_arch = "aarch64" => {
            // SAFETY: a prefetch neither faults nor changes anything.
            unsafe { std::arch::asm!("prfm pldl1keep, [{}]", in(reg) byte, options(readonly, nostack, preserves_flags)) };
        }
        _ => {
            let _ = byte;
        }
    }
}

fn host_level() -> Level {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! has {
            ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        if has!("avx2", "bmi1", "bmi2", "lzcnt") {
            let wide = has!(
                "avx512f",
                "avx512bw",
                "avx512vl",
                "avx512vbmi",
                "avx512vbmi2",
                "avx512vpopcntdq",
                "popcnt"
            );
            return if wide { Level::Avx512 } else { Level::Avx2 };
        }
    }
    if cfg!(all(target_arch = "aarch64", target_feature = "neon")) { Level::Neon } else { Level::Portable }
}
