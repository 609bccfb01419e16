//! The data path to the MMU, with the record of what goes over it.

use lumasim_isa::shader::{BufferAccess, LANES, Lanes};
use lumasim_isa::{Access, VirtAddr, VirtRange};
use lumasim_mmu::{JobMemory, PageFault};

use crate::places::{Cluster, Places};
use crate::traffic::{Kind, Reach, Recorder};

/// The most bytes that one lane moves.
const LANE_BYTES: usize = BufferAccess::MAX_BYTES as usize;

/// Runs `$body` with the common lengths as constants, which unrolls a lane's copy.
macro_rules! with_len {
    ($value:expr, $len:ident => $body:expr) => {
        with_len!($value, $len => $body, 1 2 4 8 12 16)
    };
    ($value:expr, $len:ident => $body:expr, $($common:literal)*) => {
        match $value as usize {
            $($len @ $common => $body,)*
            $len => $body,
        }
    };
}

/// The way to one view's memory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Route {
    /// How far into a line the view starts, if it is a buffer's.
    pub skew: u64,
    pub reach: Reach,
}

#[derive(Debug)]
pub struct Bus<'a> {
    pub memory: &'a mut JobMemory,
    pub recorder: Recorder,
}

impl Bus<'_> {
    /// Reads constants. They come through a cache of their own, which is taken always to hit.
    #[inline]
    pub fn read_constants(
        &mut self,
        route: &mut Route,
        at: VirtAddr,
        bytes: &mut [u8],
    ) -> Result<(), PageFault> {
        route.reach.cover(Access::Read, at.0, at.0 + bytes.len() as u64);
        self.memory.read_unlogged(at, bytes)
    }

    /// Replaces the little-endian value of each lane that has one of `len` bytes, at most 8, lowest lane first.
    #[inline]
    pub fn update(
        &mut self,
        route: &mut Route,
        places: &Places,
        len: usize,
        mut new: impl FnMut(usize, u64) -> u64,
    ) -> Result<(), PageFault> {
        self.recorder.access(Kind::Atomic, places, route.skew);
        places.cover(&mut route.reach, Access::Read);
        places.cover(&mut route.reach, Access::Write);
        for (lane, at, _) in places.lanes().filter(|place| place.2 == len) {
            let mut bytes = [0; 8];
            self.memory.read_unlogged(at, &mut bytes[..len])?;
            self.memory.write_unlogged(at, &new(lane, u64::from_le_bytes(bytes)).to_le_bytes()[..len])?;
        }
        Ok(())
    }

    /// Fills the registers of each lane that has a place with its bytes, and zeros where it has too few.
    /// One translation serves all lanes, unless their pages lie apart.
    #[inline]
    pub fn gather(
        &mut self,
        route: &mut Route,
        places: &Places,
        registers: &mut [Lanes],
    ) -> Result<(), PageFault> {
        self.recorder.access(Kind::Read, places, route.skew);
        places.cover(&mut route.reach, Access::Read);
        if let Places::Clustered(cluster) = places {
            let window = self.memory.view(cluster.range)?;
            if window.len() as u64 == cluster.range.len {
                with_len!(cluster.len, len => gather_window(window, cluster, len, registers));
                return Ok(());
            }
        }
        registers.fill([0; LANES]);
        let mut copy = [0; LANE_BYTES];
        places.lanes().try_for_each(|(lane, address, len)| {
            self.memory.read_unlogged(address, &mut copy[..len])?;
            to_registers(&copy[..len], lane, registers);
            Ok(())
        })
    }

    /// Stores the registers of each lane that has a place, lowest lane first.
    #[inline]
    pub fn scatter(
        &mut self,
        route: &mut Route,
        places: &Places,
        registers: &[Lanes],
    ) -> Result<(), PageFault> {
        self.recorder.access(Kind::Write, places, route.skew);
        places.cover(&mut route.reach, Access::Write);
        if let Places::Clustered(cluster) = places {
            let window = self.memory.view_mut(cluster.range)?;
            if window.len() as u64 == cluster.range.len {
                with_len!(cluster.len, len => scatter_window(window, cluster, len, registers));
                return Ok(());
            }
        }
        let mut copy = [0; LANE_BYTES];
        places.lanes().try_for_each(|(lane, address, len)| {
            from_registers(registers, lane, &mut copy[..len]);
            self.memory.write_unlogged(address, &copy[..len])
        })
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
        match self.memory.view(VirtRange::new(at, bytes.len() as u64))?.first_chunk() {
            Some(enough) => bytes = *enough,
            None => self.memory.read_unlogged(at, &mut bytes[..len as usize])?,
        }
        self.recorder.texel(at.0, len.into());
        route.reach.cover(Access::Read, at.0, at.0 + u64::from(len));
        // What follows the texel comes along, but lies in none of its channels.
        to_registers(&bytes, 0, &mut words);
        Ok(words)
    }
}

/// Idle lanes have an active lane's offset, so all lanes can be loaded.
#[inline(always)]
fn gather_window(window: &[u8], cluster: &Cluster, len: usize, registers: &mut [Lanes]) {
    let registers = &mut registers[..len.div_ceil(4)];
    for (lane, &offset) in cluster.offsets.iter().enumerate() {
        to_registers(&window[offset as usize..offset as usize + len], lane, registers);
    }
}

#[inline(always)]
fn scatter_window(window: &mut [u8], cluster: &Cluster, len: usize, registers: &[Lanes]) {
    let registers = &registers[..len.div_ceil(4)];
    for lane in cluster.mask.lanes() {
        let offset = cluster.offsets[lane] as usize;
        from_registers(registers, lane, &mut window[offset..offset + len]);
    }
}

#[inline(always)]
fn to_registers<const N: usize>(bytes: &[u8], lane: usize, registers: &mut [[u32; N]]) {
    let (words, rest) = bytes.as_chunks();
    for (register, word) in registers.iter_mut().zip(words) {
        register[lane] = u32::from_le_bytes(*word);
    }
    if !rest.is_empty() {
        registers[words.len()][lane] = rest.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
    }
}

#[inline(always)]
fn from_registers(registers: &[Lanes], lane: usize, bytes: &mut [u8]) {
    let (words, rest) = bytes.as_chunks_mut();
    for (register, word) in registers.iter().zip(words.iter_mut()) {
        *word = register[lane].to_le_bytes();
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&registers[words.len()][lane].to_le_bytes()[..rest.len()]);
    }
}
