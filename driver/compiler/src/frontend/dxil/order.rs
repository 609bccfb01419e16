//! Puts a function's blocks in the order in which the lanes of a wave meet again.
//!
//! The core runs the lanes that are furthest behind, so lanes wait for each other in any block that follows
//! all paths to it. DXIL marks no merges, but its flow is reducible, and that is enough: here every block
//! comes after those that lead to it, a loop's blocks stand together, and a loop has one way back, at its end.
//! So lanes start each turn together, and those that leave a loop wait until it is empty. That is Direct3D's
//! rule, on which DXC relies when it keeps a block that breaks inside its loop with a branch that is never taken.

use crate::error::{Result, malformed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Block(usize),
    /// The end of the loop that has this header, where the edges back to it meet.
    Latch(usize),
}

/// `successors` lists each block's. Block 0 is the entry; those that it does not reach are left out.
pub(super) fn order(successors: &[Vec<usize>]) -> Result<Vec<Step>> {
    let blocks = reverse_post_order(successors);
    let mut ranks = vec![0; successors.len()];
    blocks.iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);
    // From here on, blocks go by their ranks.
    let mut predecessors = vec![Vec::new(); blocks.len()];
    for (rank, &block) in blocks.iter().enumerate() {
        successors[block].iter().for_each(|&target| predecessors[ranks[target]].push(rank));
    }
    let mut members = vec![Vec::new(); blocks.len()];
    let mut to_place = Vec::new();
    for (rank, header) in loop_headers(&predecessors)?.into_iter().enumerate().rev() {
        header.map_or(&mut to_place, |header| &mut members[header]).push(Step::Block(rank));
    }
    let mut steps = Vec::new();
    while let Some(step) = to_place.pop() {
        steps.push(match step {
            Step::Latch(rank) => Step::Latch(blocks[rank]),
            Step::Block(rank) => {
                // A single edge back comes from the loop's last block anyway.
                if predecessors[rank].iter().filter(|&&from| from >= rank).count() > 1 {
                    to_place.push(Step::Latch(rank));
                }
                to_place.append(&mut members[rank]);
                Step::Block(blocks[rank])
            }
        });
    }
    Ok(steps)
}

/// Of a branch's targets, the first comes first where nothing else decides.
fn reverse_post_order(successors: &[Vec<usize>]) -> Vec<usize> {
    let (mut seen, mut finished) = (vec![false; successors.len()], Vec::new());
    let mut path = vec![(0, successors[0].iter())];
    seen[0] = true;
    while let Some((block, rest)) = path.last_mut() {
        if let Some(&next) = rest.rfind(|&&next| !seen[next]) {
            seen[next] = true;
            path.push((next, successors[next].iter()));
        } else {
            finished.push(*block);
            path.pop();
        }
    }
    finished.reverse();
    finished
}

/// For each block, the header of the innermost loop around it; for a header, of the next loop out.
fn loop_headers(predecessors: &[Vec<usize>]) -> Result<Vec<Option<usize>>> {
    let mut headers = vec![None; predecessors.len()];
    // Leads from a block to the header of the outermost loop found so far, which stands for all of that loop.
    let mut outermost: Vec<_> = (0..predecessors.len()).collect();
    for header in (0..predecessors.len()).rev() {
        let mut to_visit: Vec<_> =
            predecessors[header].iter().copied().filter(|&from| from >= header).collect();
        while let Some(mut block) = to_visit.pop() {
            while outermost[block] != block {
                outermost[block] = outermost[outermost[block]];
                block = outermost[block];
            }
            if block < header {
                return Err(malformed("a jump into the middle of a loop"));
            } else if block > header {
                (headers[block], outermost[block]) = (Some(header), header);
                to_visit.extend(&predecessors[block]);
            }
        }
    }
    Ok(headers)
}

#[cfg(test)]
mod tests {
    use super::Step::{Block, Latch};
    use super::order;

    #[test]
    fn a_loop_stands_together_before_its_exits() {
        // The search finds exit 2 between the loop's blocks 1 and 3.
        let steps = order(&[vec![1], vec![2, 3], vec![4], vec![1, 4], vec![]]).unwrap();
        assert_eq!(steps, [0, 1, 3, 2, 4].map(Block));
    }

    #[test]
    fn several_ways_back_meet_after_the_inner_loops() {
        let steps = order(&[vec![1], vec![2, 4], vec![1, 3], vec![3, 1], vec![], vec![0]]).unwrap();
        assert_eq!(steps, [Block(0), Block(1), Block(2), Block(3), Latch(1), Block(4)]);
    }

    #[test]
    fn a_loop_with_two_entries_is_refused() {
        assert!(order(&[vec![1, 2], vec![2], vec![1]]).is_err());
    }
}
