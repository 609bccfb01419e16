//! Activity records: what an engine did, with no word of how long it took. The timing model's input.

use std::fmt;
use std::ops::Range;

use borsh::{BorshDeserialize, BorshSerialize};

use crate::blit::BlitWork;
use crate::decode::DecodeWork;
use crate::page_table::LEVELS;
use crate::waves::WaveWork;
use crate::{Access, PageSize, PhysAddr, Span, VirtAddr, VirtRange};

/// A unit that runs jobs, one at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, BorshSerialize, BorshDeserialize)]
pub enum Engine {
    /// The MJPEG decoder.
    Decoder,
    /// The video processor.
    VpBlit,
    /// The copy engine.
    Copy,
    /// The shader core with its descriptor unit.
    Shader,
    /// The command processor, which moves query results itself.
    CommandProcessor,
}

impl Engine {
    /// Every engine.
    pub const ALL: [Self; 5] =
        [Self::Decoder, Self::VpBlit, Self::Copy, Self::Shader, Self::CommandProcessor];

    /// The engine's name in profiles and reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Decoder => "decoder",
            Self::VpBlit => "vpblit",
            Self::Copy => "copy",
            Self::Shader => "shader",
            Self::CommandProcessor => "command_processor",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The work of one slice of a job.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Work {
    /// An MCU row.
    Decode(DecodeWork),
    /// A strip of the video processor's output.
    Blit(BlitWork),
    /// A whole dispatch.
    Waves(Box<WaveWork>),
    /// Bytes moved, or filled, with no arithmetic.
    Copy {
        /// How many.
        bytes: u64,
    },
}

/// One movement of data between an engine and memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Transfer {
    /// The direction.
    pub access: Access,
    /// The addresses.
    pub span: Span,
}

/// A piece of a job.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct Slice {
    /// What the engine computed.
    pub work: Work,
    /// What it moved: indices into [`JobRecord::transfers`].
    pub transfers: Range<usize>,
}

/// Pages that are consecutive in both address spaces and share a leaf table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct PageRun {
    /// The virtual addresses: whole pages.
    pub virt: VirtRange,
    /// The physical address of the first byte.
    pub phys: PhysAddr,
    /// The size of the pages.
    pub page_size: PageSize,
    /// Whether engines may store here.
    pub writable: bool,
    /// The tables that a walk for these pages reads, root first.
    pub tables: [PhysAddr; LEVELS],
}

/// All that one job did.
#[derive(Clone, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct JobRecord {
    /// Who ran it.
    pub engine: Engine,
    /// Its pieces, in order.
    pub slices: Vec<Slice>,
    /// The transfers of all slices.
    pub transfers: Vec<Transfer>,
    /// The translations of the memory that it names, and maybe more, by rising virtual address.
    pub pages: Vec<PageRun>,
}

impl JobRecord {
    /// The index in `pages` of the run that holds `address`.
    #[inline]
    pub fn page_run(&self, address: VirtAddr) -> Option<usize> {
        let index = self.pages.partition_point(|run| run.virt.end() <= address);
        self.pages.get(index).is_some_and(|run| run.virt.contains(address)).then_some(index)
    }
}
