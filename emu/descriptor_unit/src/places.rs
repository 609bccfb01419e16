//! Where the lanes of one wave instruction go in memory.

use lumasim_isa::shader::{LANES, Lanes, Mask};
use lumasim_isa::waves::SECTOR_BYTES;
use lumasim_isa::{Access, VirtAddr, VirtRange};

use crate::traffic::Reach;

/// The usual case: all active lanes move the same number of bytes, less than 4 GiB apart.
#[derive(Debug)]
pub struct Cluster {
    /// From the first byte of any lane to the last.
    pub range: VirtRange,
    /// From the start of `range`. An idle lane has an active one's.
    pub offsets: Lanes,
    pub len: u32,
    pub mask: Mask,
    /// Whether the lanes are sure to touch every sector of `range`.
    pub dense: bool,
}

#[derive(Debug)]
pub enum Places {
    Clustered(Cluster),
    /// Each lane that moves anything, with its address and its bytes.
    Listed(Vec<(usize, VirtAddr, usize)>),
}

/// `values` with each idle lane's replaced by the first active lane's. `mask` is not empty.
#[inline]
pub fn filled<T: Copy>(mut values: [T; LANES], mask: Mask) -> [T; LANES] {
    let first = values[mask.0.trailing_zeros() as usize % LANES];
    Mask(!mask.0).lanes().for_each(|lane| values[lane] = first);
    values
}

/// The least and the greatest.
#[inline]
fn extremes<T: Copy + Ord>(values: &[T; LANES]) -> (T, T) {
    values.iter().fold((values[0], values[0]), |(low, high), &value| (low.min(value), high.max(value)))
}

/// The same for a register. Most rise from lane to lane, which is much quicker to check.
#[inline]
pub fn bounds(values: &Lanes) -> (u32, u32) {
    let signs = (1..LANES)
        .fold(values[0], |signs, lane| signs | values[lane] | values[lane].wrapping_sub(values[lane - 1]));
    if signs.cast_signed() >= 0 { (values[0], values[LANES - 1]) } else { extremes(values) }
}

impl Places {
    pub const NONE: Self = Self::Listed(Vec::new());

    /// `len` bytes at the address of each lane in `mask`.
    #[inline]
    pub fn new(addresses: [u64; LANES], len: u32, mask: Mask) -> Self {
        let addresses = filled(addresses, mask);
        let (low, high) = extremes(&addresses);
        if mask.0 == 0 || high - low > u32::MAX.into() {
            return Self::Listed(
                mask.lanes().map(|lane| (lane, VirtAddr(addresses[lane]), len as usize)).collect(),
            );
        }
        let range = VirtRange::new(VirtAddr(low), high - low + u64::from(len));
        Self::Clustered(Cluster::new(range, addresses.map(|address| (address - low) as u32), len, mask))
    }

    /// The lanes that move anything.
    #[inline]
    pub fn mask(&self) -> Mask {
        match self {
            Self::Clustered(cluster) => cluster.mask,
            Self::Listed(lanes) => Mask(lanes.iter().map(|place| 1 << place.0).sum()),
        }
    }

    /// Each of them with its address and its bytes, lowest first.
    pub fn lanes(&self) -> impl Iterator<Item = (usize, VirtAddr, usize)> {
        self.mask().lanes().enumerate().map(move |(rank, lane)| match self {
            Self::Clustered(cluster) => {
                (lane, cluster.range.start + cluster.offsets[lane].into(), cluster.len as usize)
            }
            Self::Listed(lanes) => lanes[rank],
        })
    }

    /// The address of one of them.
    pub fn address(&self, lane: usize) -> VirtAddr {
        match self {
            Self::Clustered(cluster) => cluster.range.start + cluster.offsets[lane].into(),
            Self::Listed(lanes) => lanes[lanes.partition_point(|place| place.0 < lane)].1,
        }
    }

    /// Widens `reach` to all their bytes.
    #[inline(always)]
    pub fn cover(&self, reach: &mut Reach, access: Access) {
        match self {
            Self::Clustered(Cluster { range, .. }) => reach.cover(access, range.start.0, range.end().0),
            Self::Listed(lanes) => {
                lanes.iter().for_each(|&(_, at, len)| reach.cover(access, at.0, at.0 + len as u64))
            }
        }
    }
}

impl Cluster {
    #[inline(always)]
    pub fn new(range: VirtRange, offsets: Lanes, len: u32, mask: Mask) -> Self {
        // It is enough that no lane is a whole sector away from the bytes of the lane before it.
        let longest = (len + SECTOR_BYTES as u32 - 1).cast_signed();
        let step = |lane: usize| offsets[lane].wrapping_sub(offsets[lane - 1]).cast_signed();
        // The sign bit is set by any step that is too long, forward or back.
        let dense = range.len < 1 << 30
            && (1..LANES).fold(0, |signs, lane| signs | (longest - step(lane)) | (longest + step(lane))) >= 0;
        Self { range, offsets, len, mask, dense }
    }
}
