//! The data path to the MMU, with the record of what goes over it.

use lumasim_isa::shader::{Atomic, BufferAccess, LANES, Lanes, Mask, each_lane};
use lumasim_isa::{Access, Simd, VirtAddr, VirtRange};
use lumasim_mmu::{Bookmark, PageFault};

use crate::memory::Memory;
use crate::places::Places;
use crate::traffic::{Kind, Reach, Recorder};
use crate::transpose::{self, from_registers, to_registers};

/// The most bytes that one lane moves.
const LANE_BYTES: usize = BufferAccess::MAX_BYTES as usize;

/// The way to one view's memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Route {
    /// How far into a line the view starts, if it is a buffer's.
    pub skew: u64,
    pub reach: Reach,
    bookmark: Bookmark,
}

impl Route {
    pub fn new(skew: u64) -> Self {
        Self { skew, ..Self::default() }
    }
}

#[derive(Debug)]
pub struct Bus<'a> {
    pub memory: Memory<'a>,
    pub recorder: Recorder,
    pub simd: Simd,
}

impl Bus<'_> {
    /// Reads constants. They come through a cache of their own, which is taken always to hit.
    pub fn read_constants(
        &mut self,
        route: &mut Route,
        at: VirtAddr,
        bytes: &mut [u8],
    ) -> Result<(), PageFault> {
        route.reach.cover(Access::Read, at.0, at.0 + bytes.len() as u64);
        self.memory.read(at, bytes)
    }

    #[inline(always)]
    fn record(&mut self, kind: Kind, route: &mut Route, places: &Places) {
        self.recorder.access(self.simd, kind, places, route.skew);
        if kind != Kind::Write {
            places.cover(&mut route.reach, Access::Read);
        }
        if kind != Kind::Read {
            places.cover(&mut route.reach, Access::Write);
        }
    }

    /// Carries out an atomic operation for each lane that has a place of its size, lowest lane first.
    #[inline(always)]
    pub fn update(
        &mut self,
        route: &mut Route,
        places: &Places,
        atomic: &Atomic<'_>,
        old: &mut [u64; LANES],
    ) -> Result<(), PageFault> {
        self.record(Kind::Atomic, route, places);
        let len = if atomic.wide { 8 } else { 4 };
        if let Places::Clustered(cluster) = places
            && (cluster.len, len) == (4, 4)
        {
            let operands = [
                &each_lane(|lane| atomic.value[lane] as u32),
                &each_lane(|lane| atomic.expected[lane] as u32),
            ];
            if let Some(found) =
                self.memory.update(cluster, atomic.op, operands, self.recorder.site().discarded)?
            {
                *old = each_lane(|lane| found[lane].into());
                return Ok(());
            }
        }
        self.update_each(places, len, &mut |lane, found| {
            old[lane] = found;
            atomic.apply(lane, found)
        })
    }

    /// Replaces the 32-bit value of a counter.
    pub fn update_counter(
        &mut self,
        route: &mut Route,
        places: &Places,
        mut new: impl FnMut(u32) -> u32,
    ) -> Result<(), PageFault> {
        self.record(Kind::Atomic, route, places);
        self.update_each(places, 4, &mut |_, found| new(found as u32).into())
    }

    fn update_each(
        &mut self,
        places: &Places,
        len: usize,
        new: &mut dyn FnMut(usize, u64) -> u64,
    ) -> Result<(), PageFault> {
        for (lane, at, _) in places.lanes().filter(|place| place.2 == len) {
            let mut bytes = [0; 8];
            self.memory.read(at, &mut bytes[..len])?;
            self.memory.write(at, &new(lane, u64::from_le_bytes(bytes)).to_le_bytes()[..len])?;
        }
        Ok(())
    }

    /// Fills the registers of each lane that has a place with its bytes, and zeros where it has too few.
    /// One translation serves all lanes, unless their pages lie apart.
    #[inline(always)]
    pub fn gather(
        &mut self,
        route: &mut Route,
        places: &Places,
        registers: &mut [Lanes],
    ) -> Result<(), PageFault> {
        self.record(Kind::Read, route, places);
        if let Places::Clustered(cluster) = places {
            let window = self.memory.view(&mut route.bookmark, cluster.range)?;
            if window.len() as u64 == cluster.range.len {
                transpose::gather(self.simd, window, cluster, registers);
                return Ok(());
            }
        }
        self.gather_each(places, registers)
    }

    fn gather_each(&mut self, places: &Places, registers: &mut [Lanes]) -> Result<(), PageFault> {
        registers.fill([0; LANES]);
        let mut copy = [0; LANE_BYTES];
        places.lanes().try_for_each(|(lane, address, len)| {
            self.memory.read(address, &mut copy[..len])?;
            to_registers(&copy[..len], lane, registers);
            Ok(())
        })
    }

    /// Stores the registers of each lane that has a place, lowest lane first.
    #[inline(always)]
    pub fn scatter(
        &mut self,
        route: &mut Route,
        places: &Places,
        registers: &[Lanes],
    ) -> Result<(), PageFault> {
        self.record(Kind::Write, route, places);
        match places {
            Places::Clustered(cluster) if self.memory.scatter(cluster, registers)? => Ok(()),
            _ => self.scatter_each(places, registers),
        }
    }

    fn scatter_each(&mut self, places: &Places, registers: &[Lanes]) -> Result<(), PageFault> {
        let mut copy = [0; LANE_BYTES];
        places.lanes().try_for_each(|(lane, address, len)| {
            from_registers(registers, lane, &mut copy[..len]);
            self.memory.write(address, &copy[..len])
        })
    }

    /// The words of a footprint's corners: texels of `len` bytes, at these offsets from `base`. Idle lanes have an
    /// active one's. What follows a texel comes along, but lies in none of its channels.
    #[inline(always)]
    pub fn read_corners(
        &mut self,
        route: &mut Route,
        (base, corners): (VirtAddr, &mut [Lanes]),
        (len, mask): (u32, Mask),
        words: &mut [[Lanes; 4]],
    ) -> Result<(), PageFault> {
        let (mut least, mut most) = (corners[0], corners[0]);
        for offsets in &corners[1..] {
            least = each_lane(
                #[inline(always)]
                |lane| least[lane].min(offsets[lane]),
            );
            most = each_lane(
                #[inline(always)]
                |lane| most[lane].max(offsets[lane]),
            );
        }
        let (low, high) = (self.simd.bounds(&least).0, self.simd.bounds(&most).1);
        let range = VirtRange::new(base + low.into(), u64::from(high - low + len.next_multiple_of(4)));
        let window = self.memory.view(&mut route.bookmark, range)?;
        if window.len() as u64 != range.len {
            return corners.iter().zip(words).try_for_each(|(offsets, words)| {
                self.read_apart(route, Places::near(Simd::PORTABLE, base, offsets, len, mask), words)
            });
        }
        route.reach.cover(Access::Read, range.start.0, base.0 + u64::from(high + len));
        for offsets in &mut *corners {
            self.recorder.texels(self.simd, base.0, offsets, len, mask);
            *offsets = each_lane(
                #[inline(always)]
                |lane| offsets[lane] - low,
            );
        }
        for (corner, offsets) in corners.iter().enumerate() {
            // A small texel has mostly come along with the one to its left.
            if corner % 2 == 1 && len <= 2 {
                let steps = each_lane(
                    #[inline(always)]
                    |lane| offsets[lane].wrapping_sub(corners[corner - 1][lane]),
                );
                if self.simd.bounds(&steps).1 <= 4 - len {
                    let left = &words[corner - 1][0];
                    words[corner][0] = each_lane(
                        #[inline(always)]
                        |lane| left[lane].wrapping_shr(8 * steps[lane]),
                    );
                    continue;
                }
            }
            for (word, start) in words[corner].iter_mut().zip((0..len as usize).step_by(4)) {
                *word = self.simd.gather(&window[start..], offsets);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn read_apart(
        &mut self,
        route: &mut Route,
        places: Places,
        words: &mut [Lanes],
    ) -> Result<(), PageFault> {
        self.record(Kind::Read, route, &places);
        self.gather_each(&places, words)
    }

    /// The little-endian words of one texel of `len` bytes.
    #[inline]
    pub fn read_texel(
        &mut self,
        route: &mut Route,
        at: VirtAddr,
        len: u32,
    ) -> Result<[[u32; 1]; 4], PageFault> {
        let (mut bytes, mut words) = ([0; 16], [[0]; 4]);
        self.memory.read(at, &mut bytes[..len as usize])?;
        self.recorder.texel(at.0, len.into());
        route.reach.cover(Access::Read, at.0, at.0 + u64::from(len));
        to_registers(&bytes, 0, &mut words);
        Ok(words)
    }
}
