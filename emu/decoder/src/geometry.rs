//! How a frame divides into MCUs and blocks.

use lumasim_isa::decode::Frame;

/// A component's share of an MCU.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// Blocks across.
    pub h: usize,
    /// Blocks down.
    pub v: usize,
    /// The place of its first block among the MCU's. The others follow row by row.
    pub first: usize,
}

/// The shape of a valid frame. A row of coefficient blocks is stored MCU after MCU.
#[derive(Clone, Debug)]
pub struct Geometry {
    /// The width in pixels.
    pub width: usize,
    /// The height in pixels, of both fields together.
    pub height: usize,
    /// One, or two that are woven.
    pub fields: usize,
    /// One for each component.
    pub shares: Vec<Share>,
    /// The largest horizontal sampling factor.
    pub max_h: usize,
    /// The largest vertical sampling factor.
    pub max_v: usize,
    /// Blocks in an MCU.
    pub mcu_blocks: usize,
    /// MCUs in a row.
    pub mcus_across: usize,
    /// MCU rows in a field.
    pub mcus_down: usize,
}

impl Geometry {
    /// Measures `frame`.
    pub fn new(frame: &Frame) -> Self {
        let picture = &frame.picture;
        let mut mcu_blocks = 0;
        let shares = (0..picture.components.len()).map(|index| {
            let (h, v) = picture.sampling(index);
            let first = mcu_blocks;
            mcu_blocks += h * v;
            Share { h, v, first }
        });
        let shares = shares.collect();
        let ((max_h, max_v), (mcus_across, mcus_down)) = (picture.max_sampling(), picture.mcus());
        let (width, fields) = (picture.width.into(), frame.pictures().count());
        let height = usize::from(picture.height) * fields;
        Self { width, height, fields, shares, max_h, max_v, mcu_blocks, mcus_across, mcus_down }
    }

    /// An MCU's width in pixels.
    pub fn mcu_width(&self) -> usize {
        8 * self.max_h
    }

    /// The frame rows that one MCU row of every field covers.
    pub fn strip_height(&self) -> usize {
        8 * self.max_v * self.fields
    }

    /// The blocks across and down that a scan of this component alone codes, which omits MCU padding.
    pub fn lone_blocks(&self, share: Share) -> (usize, usize) {
        let across = (self.width * share.h).div_ceil(8 * self.max_h);
        (across, (self.height * share.v).div_ceil(self.strip_height()))
    }
}
