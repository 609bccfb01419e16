//! The keys of the caches and the memories.

use lumasim_isa::Pool;

use super::DELAY;
use crate::dram::AddressOrder;
use crate::profile::preset::PRESETS;
use crate::profile::schema::Domain::{self, Flag, Integer, Number, OneOf, Order, PowerOfTwo, Word};
use crate::profile::schema::sections;

const CURRENT: Domain = Number(0.01, 10_000.0);
const DRAM_CYCLES: Domain = Integer(1, 200);
const PAGE: Domain = OneOf(&[4096, 65_536]);
const ENTRIES: Domain = Integer(1, 65_536);
const WAYS: Domain = Integer(1, 64);

sections! {
    /// A set-associative cache.
    CacheConfig {
        /// Descriptors held
        entries: usize = "", ENTRIES;
        /// Associativity
        ways: usize = "", WAYS;
    }

    /// The caches of each engine's MMU.
    TlbConfig {
        /// Pages in each engine's TLB
        tlb_entries: usize = "", ENTRIES;
        /// Associativity of the TLB
        tlb_ways: usize = "", WAYS;
        /// 64-byte lines of page tables in each engine's walk cache
        walk_cache_entries: usize = "", ENTRIES;
        /// Associativity of the walk cache
        walk_cache_ways: usize = "", WAYS;
    }

    /// The rest of the MMU.
    MmuConfig {
        /// Time for a TLB miss, before any read of memory
        miss_ns: f64 = "ns", DELAY;
        /// Whether physical pages are handed out in shuffled order
        scatter_pages: bool = "", Flag;
    }

    /// System memory as the driver sees it.
    SystemPool {
        /// Size of system memory
        bytes: u64 = "B", Integer(16 << 20, Pool::MAX_BYTES);
        /// Size of its pages
        page_bytes: u64 = "B", PAGE;
    }

    /// Local memory as the driver sees it.
    LocalPool {
        /// Size of local memory, or 0 for a GPU with neither local memory nor a link
        bytes: u64 = "B", Integer(0, Pool::MAX_BYTES);
        /// Size of its pages
        page_bytes: u64 = "B", PAGE;
    }

    /// Where a memory's other keys come from.
    PresetChoice {
        /// A standard that replaces the DRAM keys beneath it
        preset: String = "", Word(PRESETS);
    }

    /// A memory's organisation, controller and timing in clock cycles.
    DramConfig {
        /// Independent channels
        channels: usize = "", PowerOfTwo(1, 32);
        /// Consecutive bytes that go to one channel
        interleave_bytes: u64 = "B", PowerOfTwo(64, 65_536);
        /// Ranks on a channel
        ranks: usize = "", PowerOfTwo(1, 4);
        /// Bank groups in a rank
        bank_groups: usize = "", PowerOfTwo(1, 8);
        /// Banks in a group
        banks_per_group: usize = "", PowerOfTwo(1, 16);
        /// Size of a row, across the chips of a rank
        row_bytes: u64 = "B", PowerOfTwo(512, 65_536);
        /// Size of a request, which is one burst
        request_bytes: u64 = "B", PowerOfTwo(64, 512);
        /// The fields of an address in a channel, from the highest
        address_map: AddressOrder = "", Order;
        /// Entries of the read queue, and of the write queue
        queue_entries: usize = "", Integer(1, 256);
        /// Entries of each bank's command queue
        bank_queue_entries: usize = "", Integer(1, 32);
        /// Row hits after which an older request may close the row
        row_hit_limit: u32 = "", Integer(1, 1024);
        /// Bus time of a burst
        burst_cycles: u64 = "cycles", Integer(1, 64);
        /// Read command to data
        cl: u64 = "cycles", DRAM_CYCLES;
        /// Write command to data
        cwl: u64 = "cycles", DRAM_CYCLES;
        /// Activate to read
        t_rcd: u64 = "cycles", DRAM_CYCLES;
        /// Activate to write, or 0 for the same as to read
        t_rcd_write: u64 = "cycles", Integer(0, 200);
        /// Precharge to activate
        t_rp: u64 = "cycles", DRAM_CYCLES;
        /// Activate to precharge
        t_ras: u64 = "cycles", DRAM_CYCLES;
        /// Burst to burst in another bank group
        t_ccd_s: u64 = "cycles", DRAM_CYCLES;
        /// Burst to burst in the same bank group
        t_ccd_l: u64 = "cycles", DRAM_CYCLES;
        /// Write data to read in another bank group
        t_wtr_s: u64 = "cycles", DRAM_CYCLES;
        /// Write data to read in the same bank group
        t_wtr_l: u64 = "cycles", DRAM_CYCLES;
        /// Activate to activate in another bank group
        t_rrd_s: u64 = "cycles", DRAM_CYCLES;
        /// Activate to activate in the same bank group
        t_rrd_l: u64 = "cycles", DRAM_CYCLES;
        /// Window that holds at most four activates of a rank
        t_faw: u64 = "cycles", DRAM_CYCLES;
        /// Window that holds at most 32 activates of a rank, or 0 for none
        t_32aw: u64 = "cycles", Integer(0, 2000);
        /// Precharge to precharge in a rank
        t_ppd: u64 = "cycles", Integer(0, 20);
        /// Write data to precharge
        t_wr: u64 = "cycles", DRAM_CYCLES;
        /// Read to precharge
        t_rtp: u64 = "cycles", DRAM_CYCLES;
        /// Gap on the bus when another device drives it
        t_rtrs: u64 = "cycles", Integer(0, 200);
        /// Length of a refresh
        t_rfc: u64 = "cycles", Integer(1, 1500);
        /// Time between two refreshes of a rank
        t_refi: u64 = "cycles", Integer(3000, 1_000_000);
    }

    /// What turns a memory's cycles into time, and when it rests.
    DramClock {
        /// Period of the command clock
        t_ck_ns: f64 = "ns", Number(0.1, 20.0);
        /// Round trip through the fabric and controller, without the DRAM's own time
        controller_ns: f64 = "ns", DELAY;
        /// Idle time after which it powers down, or 0 for never
        power_down_after_us: f64 = "us", Number(0.0, 1e7);
        /// Idle time after which it refreshes itself, or 0 for never
        self_refresh_after_us: f64 = "us", Number(0.0, 1e7);
        /// Time to leave power-down
        t_xp: u64 = "cycles", Integer(0, 10_000);
        /// Time to leave self-refresh
        t_xs: u64 = "cycles", Integer(0, 100_000);
    }

    /// What turns a memory's cycles and commands into energy, and its share of the chip.
    DramElectrical {
        /// Chips in a rank
        chips: u32 = "", Integer(1, 32);
        /// Supply voltage
        vdd: f64 = "V", Number(0.3, 3.3);
        /// Current of a chip that opens and closes rows
        idd0_ma: f64 = "mA", CURRENT;
        /// Standby current with all rows closed
        idd2n_ma: f64 = "mA", CURRENT;
        /// Standby current with a row open
        idd3n_ma: f64 = "mA", CURRENT;
        /// Current while reading
        idd4r_ma: f64 = "mA", CURRENT;
        /// Current while writing
        idd4w_ma: f64 = "mA", CURRENT;
        /// Current while refreshing
        idd5_ma: f64 = "mA", CURRENT;
        /// Current in power-down
        idd2p_ma: f64 = "mA", CURRENT;
        /// Current in self-refresh
        idd6_ma: f64 = "mA", CURRENT;
        /// Energy of drivers and termination
        io_pj_per_bit: f64 = "pJ", Number(0.0, 1000.0);
        /// Area of a channel's controller and pads
        interface_mm2: f64 = "mm2", Number(0.0, 1000.0);
    }
}

impl DramConfig {
    /// The banks of one channel.
    pub fn banks(&self) -> usize {
        self.ranks * self.bank_groups * self.banks_per_group
    }
}
