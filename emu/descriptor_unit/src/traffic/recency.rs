//! Samples of lines, and the distances between their uses.

use std::collections::BTreeMap;

use lumasim_isa::waves::Reuse;

/// A sample of one line in 2ⁿ. Each level's lines are among those of the level below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u8);

impl Level {
    /// The golden ratio spaces the sampled lines of a buffer evenly, so few of them tell its size.
    #[inline(always)]
    pub fn has(self, line: u64) -> bool {
        self.excess(line as u32) == 0
    }

    /// 0 for the lines that it has.
    #[inline(always)]
    pub fn excess(self, line: u32) -> u32 {
        line.wrapping_mul(0x9e37_79b9) & !(u32::MAX >> self.0)
    }

    /// The lines that each sampled one stands for.
    pub fn weight(self) -> u64 {
        1 << self.0
    }

    /// Halves the sample.
    pub fn raise(&mut self) {
        self.0 = (self.0 + 1).min(31);
    }
}

/// Counts the distinct lines used since a line's last use: a Fenwick tree over all uses, in which each
/// line's last counts as one.
#[derive(Clone, Debug, Default)]
pub struct Recency {
    tree: Vec<u32>,
    lines: u32,
}

/// A use's place in a [`Recency`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(u32);

impl Recency {
    /// Adds a use of a line that has none, or none that counts.
    pub fn push(&mut self) -> Stamp {
        let place = self.tree.len() + 1;
        let below = (0..place.trailing_zeros()).map(|bit| self.tree[place - (1 << bit) - 1]);
        self.tree.push(1 + below.sum::<u32>());
        self.lines += 1;
        Stamp(place as u32)
    }

    /// Uses a line again, and returns the distinct lines since its last use, itself included.
    pub fn renew(&mut self, stamp: &mut Stamp) -> u64 {
        let (mut older, mut place) = (0, stamp.0 as usize - 1);
        while place > 0 {
            older += self.tree[place - 1];
            place &= place - 1;
        }
        place = stamp.0 as usize;
        while let Some(count) = self.tree.get_mut(place - 1) {
            *count -= 1;
            place += 1 << place.trailing_zeros();
        }
        let distance = self.lines - older;
        self.lines -= 1;
        *stamp = self.push();
        distance.into()
    }
}

/// A histogram of reuses, by eighths of an octave of their distance and by octaves of their groups.
#[derive(Clone, Debug, Default)]
pub struct Reuses(BTreeMap<(u32, u32), [u128; 3]>);

impl Reuses {
    pub fn add(&mut self, Reuse { amount, distance, groups }: Reuse) {
        if amount > 0 {
            let key = ((distance as f32).to_bits() >> 20, groups.leading_zeros());
            let sums = self.0.entry(key).or_default().iter_mut();
            sums.zip([1, distance, groups])
                .for_each(|(sum, value)| *sum += u128::from(amount) * u128::from(value));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (&key, more) in &other.0 {
            self.0.entry(key).or_default().iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        }
    }

    pub fn finish(self) -> Vec<Reuse> {
        let reuse = |[amount, distance, groups]: [u128; 3]| Reuse {
            amount: amount as u64,
            distance: (distance / amount) as u64,
            groups: (groups / amount) as u64,
        };
        self.0.into_values().map(reuse).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_depths_in_a_stack() {
        let (mut recency, mut stamps, mut stack) = (Recency::default(), BTreeMap::new(), Vec::new());
        for line in (0..2000_u64).map(|step| step * step % 83 + step % 7) {
            let depth = stack.iter().rev().position(|&other| other == line).map(|depth| depth as u64 + 1);
            stack.retain(|&other| other != line);
            stack.push(line);
            assert_eq!(stamps.get_mut(&line).map(|stamp| recency.renew(stamp)), depth);
            stamps.entry(line).or_insert_with(|| recency.push());
        }
    }
}
