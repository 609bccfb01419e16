//! Where the lanes of one wave instruction go in memory.

use lumasim_isa::shader::{LANES, Lanes, Mask, each_lane};
use lumasim_isa::waves::SECTOR_BYTES;
use lumasim_isa::{Access, Simd, VirtAddr, VirtRange};

use crate::traffic::Reach;

/// The usual case: all active lanes move the same number of bytes, less than 4 GiB apart.
#[derive(Clone, Copy, Debug)]
pub struct Cluster {
    /// From the first byte of any lane to the last.
    pub range: VirtRange,
    /// From the start of `range`. An idle lane has an active one's.
    pub offsets: Lanes,
    pub len: u32,
    pub mask: Mask,
    /// Whether the lanes are sure to touch every sector of `range`.
    pub dense: bool,
    /// Whether all lanes are active, and each one's bytes follow those of the last.
    pub packed: bool,
    /// The active lanes, but for those that have the offset of the active lane before them.
    pub distinct: Mask,
}

#[derive(Debug)]
pub enum Places {
    Clustered(Cluster),
    /// Each lane that moves anything, with its address and its bytes.
    Listed(Vec<(usize, VirtAddr, usize)>),
}

/// `values` with each idle lane's replaced by the first active lane's. `mask` is not empty.
#[inline(always)]
pub fn filled<T: Copy + Default>(values: [T; LANES], mask: Mask) -> [T; LANES] {
    if mask == Mask::ALL {
        return values;
    }
    let first = values[mask.0.trailing_zeros() as usize % LANES];
    each_lane(
        #[inline(always)]
        |lane| if mask.0 & 1 << lane == 0 { first } else { values[lane] },
    )
}

/// The value of the active lanes, if they all have the same.
#[inline(always)]
pub fn uniform(simd: Simd, values: &Lanes, mask: Mask) -> Option<u32> {
    let first = values[mask.0.trailing_zeros() as usize % LANES];
    (simd.differing(values, first).0 & mask.0 == 0).then_some(first)
}

impl Places {
    pub const NONE: Self = Self::Listed(Vec::new());

    /// `len` bytes at the address of each lane in `mask`.
    #[inline]
    pub fn new(addresses: [u64; LANES], len: u32, mask: Mask) -> Self {
        let addresses = filled(addresses, mask);
        let (low, high) =
            addresses.iter().fold((u64::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
        if mask.0 == 0 || high - low > u32::MAX.into() {
            return Self::Listed(
                mask.lanes().map(|lane| (lane, VirtAddr(addresses[lane]), len as usize)).collect(),
            );
        }
        let range = VirtRange::new(VirtAddr(low), high - low + u64::from(len));
        Self::Clustered(Cluster::new(
            Simd::PORTABLE,
            range,
            addresses.map(|address| (address - low) as u32),
            len,
            mask,
        ))
    }

    /// `len` bytes at each lane's distance from `base`. An idle lane has an active one's.
    #[inline(always)]
    pub fn near(simd: Simd, base: VirtAddr, offsets: &Lanes, len: u32, mask: Mask) -> Self {
        let (low, high) = simd.bounds(offsets);
        let range = VirtRange::new(base + low.into(), u64::from(high - low) + u64::from(len));
        Self::Clustered(Cluster::new(
            simd,
            range,
            each_lane(
                #[inline(always)]
                |lane| offsets[lane] - low,
            ),
            len,
            mask,
        ))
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
    pub fn new(simd: Simd, range: VirtRange, offsets: Lanes, len: u32, mask: Mask) -> Self {
        let strays = each_lane(
            #[inline(always)]
            |lane| offsets[lane] ^ (lane as u32 * len),
        );
        if mask == Mask::ALL && simd.nonzero(&strays).0 == 0 {
            return Self { range, offsets, len, mask, dense: true, packed: true, distinct: mask };
        }
        let mut before = offsets;
        before[1..].copy_from_slice(&offsets[..LANES - 1]);
        let steps = each_lane(
            #[inline(always)]
            |lane| offsets[lane].abs_diff(before[lane]),
        );
        // It is enough that no lane is a whole sector away from the bytes of the lane before it.
        let longest = len + SECTOR_BYTES as u32 - 1;
        let dense = range.len <= u64::from(longest) * LANES as u64 && simd.bounds(&steps).1 <= longest;
        let distinct = Mask(mask.0 & (simd.nonzero(&steps).0 | !(mask.0 << 1)));
        Self { range, offsets, len, mask, dense, packed: false, distinct }
    }
}
