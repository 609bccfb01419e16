//! The count of a picture's damaged MCUs.

use std::ops::Range;

/// Which MCUs some scan found damaged. A clean picture allocates nothing.
#[derive(Debug, Default)]
pub struct Damage(Vec<bool>);

impl Damage {
    /// Marks MCUs by their numbers in the picture.
    #[cold]
    pub fn mark(&mut self, ranges: impl IntoIterator<Item = Range<usize>>) {
        for mcus in ranges {
            self.0.resize(self.0.len().max(mcus.end), false);
            self.0[mcus].fill(true);
        }
    }

    /// How many are marked.
    pub fn count(&self) -> u64 {
        self.0.iter().map(|&damaged| u64::from(damaged)).sum()
    }
}
