//! Which blocks lie on every path to which.

use crate::ir::Block;

/// The dominator tree, numbered so that a block's subtree is a range.
pub(super) struct Dominance {
    first: Vec<usize>,
    size: Vec<usize>,
}

impl Dominance {
    /// Leaves out backward jumps, which in structured code only go to a block's own dominators.
    pub fn new(blocks: &[Block]) -> Self {
        let mut parent = vec![0; blocks.len()];
        for (index, block) in blocks.iter().enumerate() {
            let forward = block.predecessors.iter().copied().filter(|&from| from < index);
            let common = |mut a: usize, mut b: usize| {
                while a != b {
                    (a, b) = (a.min(b), parent[a.max(b)]);
                }
                a
            };
            parent[index] = forward.rev().reduce(common).unwrap_or(0);
        }
        let mut size = vec![1; blocks.len()];
        for index in (1..blocks.len()).rev() {
            size[parent[index]] += size[index];
        }
        let (mut first, mut next_child) = (vec![0; blocks.len()], vec![1; blocks.len()]);
        for index in 1..blocks.len() {
            first[index] = next_child[parent[index]];
            next_child[parent[index]] += size[index];
            next_child[index] = first[index] + 1;
        }
        Self { first, size }
    }

    pub fn dominates(&self, a: usize, b: usize) -> bool {
        (self.first[a]..self.first[a] + self.size[a]).contains(&self.first[b])
    }
}
