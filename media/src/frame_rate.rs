//! Frame rates as exact ratios.

/// Frames a second, as a ratio in lowest terms whose parts fit 31 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameRate {
    frames: u32,
    seconds: u32,
}

impl FrameRate {
    /// The rate of a clip that states none.
    pub const DEFAULT: Self = Self { frames: 30, seconds: 1 };

    /// So many `frames` in so many `seconds`, if that is from 0.001 to 1,000,000 a second.
    pub fn new(frames: u64, seconds: u64) -> Option<Self> {
        let fps = frames as f64 / seconds as f64;
        if !(1e-3..=1e6).contains(&fps) {
            return None;
        }
        let divisor = greatest_common_divisor(frames, seconds);
        match (i32::try_from(frames / divisor), i32::try_from(seconds / divisor)) {
            (Ok(frames), Ok(seconds)) => Some(Self { frames: frames as u32, seconds: seconds as u32 }),
            _ => Self::from_fps(fps),
        }
    }

    /// The rate that a rounded figure stands for: 29.97 is 30000/1001.
    pub fn from_fps(fps: f64) -> Option<Self> {
        let nominal = (fps * 1.001).round();
        if !(1e-3..=1e6).contains(&fps) {
            None
        } else if nominal < 500.0 && (nominal / 1.001 / fps - 1.0).abs() < 1e-5 {
            Self::new(nominal as u64 * 1000, 1001)
        } else {
            Self::new((fps * 1000.0).round() as u64, 1000)
        }
    }

    /// Frames a second.
    pub fn fps(self) -> f64 {
        f64::from(self.frames) / f64::from(self.seconds)
    }

    /// The numerator and denominator.
    pub fn ratio(self) -> (u32, u32) {
        (self.frames, self.seconds)
    }
}

pub(crate) fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
