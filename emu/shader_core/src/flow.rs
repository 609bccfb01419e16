//! Divergence. Lanes that part at a branch wait at their own instructions, and the wave always runs the
//! lanes that are furthest behind. As the compiler puts the block where paths meet after those paths,
//! lanes join again there.

use lumasim_isa::shader::Mask;

/// The lanes of a wave that are not running, with the instruction that each set waits at.
#[derive(Default)]
pub(crate) struct Waiting {
    /// By falling instruction index, so the next to run is last.
    paths: Vec<(usize, Mask)>,
}

impl Waiting {
    /// Leaves `lanes` at instruction `at`, with any that already wait there.
    #[inline]
    pub fn park(&mut self, at: usize, lanes: Mask) {
        let index = self.paths.iter().rposition(|&(other, _)| other >= at);
        match index {
            Some(index) if self.paths[index].0 == at => self.paths[index].1.0 |= lanes.0,
            _ => self.paths.insert(index.map_or(0, |index| index + 1), (at, lanes)),
        }
    }

    /// Takes the lanes that are furthest behind.
    #[inline]
    pub fn resume(&mut self) -> Option<(usize, Mask)> {
        self.paths.pop()
    }

    /// The first instruction at which running lanes must stop for others.
    #[inline]
    pub fn horizon(&self) -> usize {
        self.paths.last().map_or(usize::MAX, |&(at, _)| at)
    }

    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }
}
