//! The data path to the MMU, with the count of what goes over it.

use lumasim_isa::shader::{BufferAccess, LANES, Lanes};
use lumasim_isa::{Access, VirtAddr, VirtRange};
use lumasim_mmu::{JobMemory, PageFault};

use crate::places::{Cluster, Places};
use crate::traffic::{LineBuffer, Stream};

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

/// What one view read and wrote during a slice.
#[derive(Debug, Default)]
pub struct Streams {
    read: Stream,
    written: Stream,
}

impl Streams {
    pub fn flush(&mut self, memory: &mut JobMemory) {
        self.read.flush(Access::Read, memory);
        self.written.flush(Access::Write, memory);
    }
}

#[derive(Debug)]
pub struct Bus<'a> {
    pub memory: &'a mut JobMemory,
    reads: LineBuffer,
    writes: LineBuffer,
    /// Texels converted since this was last reset.
    pub texels: u64,
}

impl<'a> Bus<'a> {
    pub fn new(memory: &'a mut JobMemory, line_buffer_bytes: u64) -> Self {
        let [reads, writes] = [line_buffer_bytes; 2].map(LineBuffer::new);
        Self { memory, reads, writes, texels: 0 }
    }

    #[inline]
    pub fn begin_instruction(&mut self) {
        self.reads.begin_instruction();
        self.writes.begin_instruction();
    }

    /// The line requests since the last call.
    pub fn take_requests(&mut self) -> u64 {
        std::mem::take(&mut self.reads.requests) + std::mem::take(&mut self.writes.requests)
    }

    #[inline]
    pub fn read(&mut self, streams: &mut Streams, at: VirtAddr, bytes: &mut [u8]) -> Result<(), PageFault> {
        self.memory.read_unlogged(at, bytes)?;
        self.reads.touch(&mut streams.read, at.0, bytes.len() as u64);
        Ok(())
    }

    #[inline]
    pub fn write(&mut self, streams: &mut Streams, at: VirtAddr, bytes: &[u8]) -> Result<(), PageFault> {
        self.memory.write_unlogged(at, bytes)?;
        self.writes.touch(&mut streams.written, at.0, bytes.len() as u64);
        Ok(())
    }

    /// Replaces a little-endian value of `len` bytes, at most 8, and returns the old one.
    #[inline]
    pub fn update(
        &mut self,
        streams: &mut Streams,
        at: VirtAddr,
        len: usize,
        new: impl FnOnce(u64) -> u64,
    ) -> Result<u64, PageFault> {
        let mut bytes = [0; 8];
        self.read(streams, at, &mut bytes[..len])?;
        let old = u64::from_le_bytes(bytes);
        self.write(streams, at, &new(old).to_le_bytes()[..len]).map(|()| old)
    }

    /// Fills the registers of each lane that has a place with its bytes, and zeros where it has too few.
    /// One translation serves all lanes, unless their pages lie apart.
    #[inline]
    pub fn gather(
        &mut self,
        streams: &mut Streams,
        places: &Places,
        registers: &mut [Lanes],
    ) -> Result<(), PageFault> {
        places.request(&mut self.reads, &mut streams.read);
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
        streams: &mut Streams,
        places: &Places,
        registers: &[Lanes],
    ) -> Result<(), PageFault> {
        places.request(&mut self.writes, &mut streams.written);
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
        streams: &mut Streams,
        at: VirtAddr,
        len: u32,
    ) -> Result<[[u32; 1]; 4], PageFault> {
        let (mut bytes, mut words) = ([0; 16], [[0]; 4]);
        match self.memory.view(VirtRange::new(at, bytes.len() as u64))?.first_chunk() {
            Some(enough) => bytes = *enough,
            None => self.memory.read_unlogged(at, &mut bytes[..len as usize])?,
        }
        self.reads.touch(&mut streams.read, at.0, len.into());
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
