//! The activity record of a dispatch. It assumes no design, and its size does not follow the dispatch's.
//!
//! Counts of instructions are exact. What needs the order of events, or a look at every lane's address, comes
//! from samples that the dispatch alone decides.

use borsh::{BorshDeserialize, BorshSerialize};

use crate::{Access, VirtAddr, VirtRange};

/// The unit in which caches keep tags.
pub const LINE_BYTES: u64 = 128;
/// The unit in which data moves between caches.
pub const SECTOR_BYTES: u64 = 32;
/// The numbers of 4-byte banks for which conflicts are counted.
pub const BANK_COUNTS: [u64; 3] = [16, 32, 64];

macro_rules! records {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
        $item
    )*};
}

records! {
    /// All that one dispatch did.
    pub struct WaveWork {
        /// What the core did.
        pub core: CoreWork,
        /// What it asked of memory.
        pub memory: MemoryWork,
        /// What it would have asked with every buffer view moved back to the start of a line. `None` if
        /// they all start on one.
        pub aligned: Option<MemoryWork>,
        /// The addresses that it read and those that it wrote, with any gaps that it left inside a view.
        pub extents: Vec<(Access, VirtRange)>,
        /// Its use of descriptor heaps. Whether that reaches memory is up to the model's descriptor cache.
        pub descriptors: DescriptorWork,
    }

    /// The instructions of a dispatch, and what each of its groups occupies.
    pub struct CoreWork {
        /// The groups along each axis.
        pub groups: [u32; 3],
        /// The threads of a group.
        pub group_threads: u32,
        /// The registers of a thread.
        pub registers: u32,
        /// The memory of a group.
        pub shared_bytes: u32,
        /// One for each instruction of the program.
        pub instructions: Vec<InstructionWork>,
        /// The course of one wave, with long loops cut short. Every instruction that ran is on it.
        pub path: Vec<PathStep>,
        /// The instructions on each group's critical path, summed: between barriers, its slowest wave's.
        pub critical_instructions: u64,
        /// The most of those that one group has.
        pub longest_group: u64,
    }

    /// One instruction of the program.
    #[derive(Copy)]
    pub struct InstructionWork {
        /// What carries it out.
        pub unit: Unit,
        /// The operations that it takes of that unit. None for a multiply that is fused with an add.
        pub operations: u8,
        /// How many times a wave issued it.
        pub executions: u64,
        /// Its accesses to group memory.
        pub shared: Requests,
    }

    /// One instruction on a wave's path.
    #[derive(Copy)]
    pub struct PathStep {
        /// Its index in the program.
        pub instruction: u32,
        /// How many steps back its operands were made. Zero for none.
        pub inputs: [u16; 4],
    }

    /// Sums over those executions of a memory instruction that were measured.
    #[derive(Copy)]
    pub struct Requests {
        /// How many were.
        pub measured: u64,
        /// Lanes that took part.
        pub lanes: u64,
        /// Bytes that went to or from registers.
        pub bytes: u64,
        /// Distinct lines.
        pub lines: u64,
        /// Distinct sectors.
        pub sectors: u64,
        /// Lines that lie far from all the instruction's lower ones.
        pub jumps: u64,
        /// For each of [`BANK_COUNTS`], the most words that one bank had to serve.
        pub passes: [u64; BANK_COUNTS.len()],
        /// Texels converted, or footprints of up to four filtered.
        pub texels: u64,
        /// In an atomic operation, the most lanes that met at one address.
        pub collisions: u64,
    }

    /// The requests of a dispatch, and how soon they come back to a line.
    pub struct MemoryWork {
        /// One for each instruction of the program.
        pub requests: Vec<Requests>,
        /// Within a group.
        pub group: GroupLocality,
        /// From group to group.
        pub grid: GridLocality,
        /// The atomic operations on the address that had most.
        pub hottest_address: u64,
    }

    /// Sums over the groups that were traced.
    pub struct GroupLocality {
        /// How many were.
        pub groups: u64,
        /// The distinct lines that they read.
        pub lines: u64,
        /// Sectors that they read for the first time.
        pub first_reads: u64,
        /// Sectors that they read again, with the group's waves taken to advance together.
        pub rereads: Vec<Reuse>,
    }

    /// What groups have in common, with each group's use of a line counted once.
    pub struct GridLocality {
        /// Distinct lines.
        pub lines: u64,
        /// Lines, counted for each group that uses them.
        pub visits: u64,
        /// Of those, the ones that any other group, picked at random, would also use.
        pub common_visits: u64,
        /// Distinct bytes read before they were written, and distinct bytes written, in whole DRAM lines.
        pub first_bytes: [u64; 2],
        /// Bytes that a later group reads again, and bytes that it writes again.
        pub again: [Vec<Reuse>; 2],
    }

    /// Uses of lines that were last used about equally long ago.
    #[derive(Copy)]
    pub struct Reuse {
        /// How many, in the unit that the list names.
        pub amount: u64,
        /// The mean number of distinct lines since the last use, the line itself included.
        pub distance: u64,
        /// The mean number of groups since then.
        pub groups: u64,
    }

    /// Lookups of descriptors that lie in heaps.
    pub struct DescriptorWork {
        /// The distinct ones, by rising address, up to some thousands.
        pub addresses: Vec<VirtAddr>,
        /// All lookups.
        pub lookups: u64,
        /// Those at another index of an array than the group's last.
        pub switches: u64,
    }

    /// A part of a compute unit.
    #[derive(Copy)]
    pub enum Unit {
        /// Integer arithmetic, moves and constants.
        #[default]
        Integer,
        /// 32-bit floats.
        Float,
        /// Roots, quotients and functions of 32-bit floats.
        Transcendental,
        /// 64-bit floats.
        Double,
        /// Jumps and branches.
        Branch,
        /// The group's barrier.
        Barrier,
        /// Group memory, a thread's own arrays, and exchanges between lanes.
        Shared,
        /// Atomic operations in group memory.
        SharedAtomic,
        /// Loads from buffers.
        Load,
        /// Reads through the sampler's format conversion or filter.
        Sampler,
        /// Stores to buffers and textures.
        Store,
        /// Atomic operations on buffers and textures.
        Atomic,
    }
}

impl CoreWork {
    /// The number of groups.
    pub fn group_count(&self) -> u64 {
        self.groups.into_iter().map(u64::from).fold(1, u64::saturating_mul)
    }
}

impl Requests {
    /// Adds other executions of the same instruction.
    pub fn add(&mut self, other: &Self) {
        self.measured += other.measured;
        self.lanes += other.lanes;
        self.bytes += other.bytes;
        self.lines += other.lines;
        self.sectors += other.sectors;
        self.jumps += other.jumps;
        self.passes.iter_mut().zip(other.passes).for_each(|(own, other)| *own += other);
        self.texels += other.texels;
        self.collisions += other.collisions;
    }

    /// Counts the bank conflicts of one execution, from the addresses of its distinct 4-byte words.
    pub fn count_passes(&mut self, words: impl Iterator<Item = u64>) {
        let mut loads = [0_u16; 64];
        words.for_each(|word| loads[word as usize % loads.len()] += 1);
        for (passes, banks) in self.passes.iter_mut().zip(BANK_COUNTS).rev() {
            let (low, high) = loads[..banks as usize].split_at_mut(banks as usize / 2);
            *passes += u64::from(low.iter().chain(&*high).fold(0, |most, &load| load.max(most)));
            low.iter_mut().zip(high).for_each(|(low, high)| *low += *high);
        }
    }
}
