//! The choice of host instruction set. Every choice gives the same bytes.

/// Which kernels the engines may run. Only [`Simd::detect`] can make one that allows AVX2, so holding
/// such a value proves that the host has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd {
    avx2: bool,
}

impl Simd {
    /// Plain Rust only.
    pub const PORTABLE: Self = Self { avx2: false };

    /// The best that the host has, unless the environment says `LUMASIM_SIMD=portable`.
    pub fn detect() -> Self {
        if std::env::var_os("LUMASIM_SIMD").is_some_and(|choice| choice == "portable") {
            return Self::PORTABLE;
        }
        #[cfg(target_arch = "x86_64")]
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt");
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = false;
        Self { avx2 }
    }

    /// Whether AVX2, BMI1, BMI2 and LZCNT may be used.
    #[inline]
    pub fn avx2(self) -> bool {
        self.avx2
    }
}
