//! Where a scan's blocks lie in the frame.

use std::ops::Range;

use lumasim_isa::decode::Scan;

use crate::geometry::{Geometry, Share};

/// The MCUs of one scan. A scan of several components has the frame's MCUs. In a scan of one, each
/// block is an MCU, so several of its rows can lie in one MCU row of the frame.
#[derive(Clone, Debug)]
pub struct Grid {
    /// MCUs in a row.
    pub across: usize,
    /// Rows.
    pub down: usize,
    /// For each block of an MCU: which of the scan's components it belongs to, and its distance from
    /// the start that [`Self::origins`] gives.
    pub blocks: Vec<(usize, usize)>,
    /// Whether its MCUs have all the blocks of the frame's, in the same order.
    pub in_frame_order: bool,
    /// The scan's MCUs in one of the frame's.
    share: Share,
    frame_mcu_blocks: usize,
    frame_mcus_across: usize,
}

impl Grid {
    /// Lays out `scan`.
    pub fn new(geometry: &Geometry, scan: &Scan) -> Self {
        let shares = scan.components.iter().map(|part| geometry.shares[usize::from(part.component)]);
        let (share, (across, down), blocks) = match scan.components[..] {
            [lone] => {
                let share = geometry.shares[usize::from(lone.component)];
                (share, geometry.lone_blocks(share), vec![(0, 0)])
            }
            _ => {
                let blocks = shares.enumerate().flat_map(|(part, Share { h, v, first })| {
                    (first..first + h * v).map(move |place| (part, place))
                });
                (Share { h: 1, v: 1, first: 0 }, (geometry.mcus_across, geometry.mcus_down), blocks.collect())
            }
        };
        let (frame_mcu_blocks, frame_mcus_across) = (geometry.mcu_blocks, geometry.mcus_across);
        let in_frame_order = blocks.iter().map(|&(_, place)| place).eq(0..frame_mcu_blocks);
        Self { across, down, blocks, in_frame_order, share, frame_mcu_blocks, frame_mcus_across }
    }

    /// The scan's rows that lie in an MCU row of the frame.
    pub fn rows_in(&self, frame_row: usize) -> Range<usize> {
        frame_row * self.share.v..self.down.min((frame_row + 1) * self.share.v)
    }

    /// Where the MCUs of row `y` start among the blocks of their frame MCU row, from column `x` on.
    pub fn origins(&self, x: usize, y: usize) -> impl Iterator<Item = usize> + use<> {
        let (Share { h, v, first }, stride) = (self.share, self.frame_mcu_blocks);
        let starts = (x / h..).map(move |mcu| mcu * stride + first + y % v * h);
        starts.flat_map(move |start| start..start + h).skip(x % h)
    }

    /// The frame's MCUs that the scan's MCUs with these numbers lie in, as one range for each row.
    pub fn frame_mcus(&self, mcus: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        (mcus.start / self.across..mcus.end.div_ceil(self.across)).map(move |y| {
            let left = mcus.start.saturating_sub(y * self.across);
            let right = self.across.min(mcus.end - y * self.across);
            let row = y / self.share.v * self.frame_mcus_across;
            row + left / self.share.h..row + right.div_ceil(self.share.h)
        })
    }
}
