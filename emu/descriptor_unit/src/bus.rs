//! The data path to the MMU, with the count of what goes over it.

use lumasim_isa::shader::{BufferAccess, LANES};
use lumasim_isa::{Access, VirtAddr, VirtRange};
use lumasim_mmu::{JobMemory, PageFault};

use crate::traffic::{LINE_BYTES, LineBuffer, Stream};

/// The most bytes that one lane moves.
pub const LANE_BYTES: usize = BufferAccess::MAX_BYTES as usize;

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

/// The bytes that each lane of a wave moves: none for a lane that is idle or out of range.
#[derive(Debug, Default)]
pub struct Places {
    pub address: [u64; LANES],
    pub len: [u32; LANES],
}

impl Places {
    #[inline]
    fn lanes(&self) -> impl Iterator<Item = (usize, u64, usize)> {
        (0..LANES).map(|lane| (lane, self.address[lane], self.len[lane] as usize)).filter(|place| place.2 > 0)
    }

    /// Requests the lines, and returns the range that holds every byte. Lanes that follow each other in
    /// memory, as most do, are requested as one.
    #[inline]
    fn request(&self, lines: &mut LineBuffer, stream: &mut Stream) -> Option<VirtRange> {
        let mut lanes = self.lanes().map(|(_, address, len)| (address, address + len as u64));
        let mut run = lanes.next()?;
        let (mut low, mut high) = run;
        for (start, end) in lanes {
            (low, high) = (low.min(start), high.max(end));
            if (run.0..run.1 + LINE_BYTES).contains(&start) {
                run.1 = run.1.max(end);
            } else {
                lines.touch(stream, run.0, run.1 - run.0);
                run = (start, end);
            }
        }
        lines.touch(stream, run.0, run.1 - run.0);
        Some(VirtRange::new(VirtAddr(low), high - low))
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
    pub fn new(memory: &'a mut JobMemory) -> Self {
        Self { memory, reads: LineBuffer::default(), writes: LineBuffer::default(), texels: 0 }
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

    /// Hands each lane that has a place its bytes. One translation serves all, unless pages lie apart.
    #[inline]
    pub fn gather(
        &mut self,
        streams: &mut Streams,
        places: &Places,
        mut deliver: impl FnMut(usize, &[u8]),
    ) -> Result<(), PageFault> {
        let Some(all) = places.request(&mut self.reads, &mut streams.read) else { return Ok(()) };
        let window = self.memory.view(all)?;
        let mut copy = [0; LANE_BYTES];
        for (lane, address, len) in places.lanes() {
            let start = (address - all.start.0) as usize;
            match window.get(start..start + len) {
                Some(bytes) => deliver(lane, bytes),
                None => {
                    self.memory.read_unlogged(VirtAddr(address), &mut copy[..len])?;
                    deliver(lane, &copy[..len]);
                }
            }
        }
        Ok(())
    }

    /// Has each lane that has a place fill its bytes, lowest lane first.
    #[inline]
    pub fn scatter(
        &mut self,
        streams: &mut Streams,
        places: &Places,
        mut fill: impl FnMut(usize, &mut [u8]),
    ) -> Result<(), PageFault> {
        let Some(all) = places.request(&mut self.writes, &mut streams.written) else { return Ok(()) };
        let window = self.memory.view_mut(all)?;
        if window.len() as u64 == all.len {
            for (lane, address, len) in places.lanes() {
                fill(lane, &mut window[(address - all.start.0) as usize..][..len]);
            }
            return Ok(());
        }
        let mut copy = [0; LANE_BYTES];
        places.lanes().try_for_each(|(lane, address, len)| {
            fill(lane, &mut copy[..len]);
            self.memory.write_unlogged(VirtAddr(address), &copy[..len])
        })
    }
}
