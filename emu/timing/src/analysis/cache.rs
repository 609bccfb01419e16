//! A set-associative cache with least-recently-used replacement. It holds tags only.

#[derive(Clone, Copy, Debug, Default)]
struct Way {
    tag: u64,
    /// When it was last used. Zero marks an empty way.
    used: u64,
}

/// The outcome of a lookup.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lookup {
    Hit,
    /// The tag took the place of one last used at this reading of [`Cache::clock`].
    Miss {
        victim_used: u64,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Cache {
    ways: Vec<Way>,
    sets: u64,
    ways_per_set: usize,
    clock: u64,
}

impl Cache {
    /// A cache with fewer entries than two sets need is one set.
    pub fn new(entries: usize, ways: usize) -> Self {
        let sets = (entries / ways).max(1);
        let ways_per_set = entries / sets;
        Self { ways: vec![Way::default(); sets * ways_per_set], sets: sets as u64, ways_per_set, clock: 0 }
    }

    /// The number of lookups so far.
    pub fn clock(&self) -> u64 {
        self.clock
    }

    pub fn clear(&mut self) {
        self.ways.fill(Way::default());
    }

    /// Looks for `tag` in the set that `index` selects, and brings it in if it is missing.
    #[inline]
    pub fn access(&mut self, index: u64, tag: u64) -> Lookup {
        let set = if self.sets.is_power_of_two() { index & (self.sets - 1) } else { index % self.sets };
        let set = &mut self.ways[set as usize * self.ways_per_set..][..self.ways_per_set];
        self.clock += 1;
        // The set is kept in order of use: each way moves down until the tag or the end is reached.
        let mut carried = Way { tag, used: self.clock };
        for way in set {
            std::mem::swap(way, &mut carried);
            if carried.tag == tag && carried.used != 0 {
                return Lookup::Hit;
            }
        }
        Lookup::Miss { victim_used: carried.used }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hits(cache: &mut Cache, tags: &[u64]) -> Vec<bool> {
        tags.iter().map(|&tag| cache.access(tag, tag) == Lookup::Hit).collect()
    }

    #[test]
    fn evicts_the_least_recently_used() {
        let hit = hits(&mut Cache::new(2, 2), &[0, 1, 0, 2, 0, 1]);
        assert_eq!(hit, [false, false, true, false, true, false]);
    }

    #[test]
    fn a_full_set_misses_while_another_is_empty() {
        assert_eq!(hits(&mut Cache::new(4, 2), &[0, 2, 4, 0]), [false; 4]);
        assert_eq!(hits(&mut Cache::new(4, 4), &[0, 2, 4, 0]), [false, false, false, true]);
    }
}
