//! The choice of host instruction set. Every choice gives the same bytes.

/// Which kernels the engines may run. Only detection can make one that allows more than
/// [`Simd::PORTABLE`], so holding such a value proves that the host has the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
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
        let levels = [Level::Portable, Level::Avx2, Level::Avx512];
        levels.into_iter().filter(|&level| level <= host_level()).map(Self).collect()
    }

    /// Whether AVX2, BMI1, BMI2 and LZCNT may be used.
    #[inline]
    pub fn avx2(self) -> bool {
        self.0 >= Level::Avx2
    }

    /// Whether AVX-512 F, BW and VL may be used as well.
    #[inline]
    pub fn avx512(self) -> bool {
        self.0 >= Level::Avx512
    }
}

fn host_level() -> Level {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! has {
            ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        if has!("avx2", "bmi1", "bmi2", "lzcnt") {
            // VBMI2 is not used. It leaves out the first AVX-512 cores, which slow their clock for it.
            let wide = has!("avx512f", "avx512bw", "avx512vl", "avx512vbmi2");
            return if wide { Level::Avx512 } else { Level::Avx2 };
        }
    }
    Level::Portable
}
