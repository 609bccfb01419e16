//! Every profile key. No range depends on another key, so keys can be set in any order.

use std::sync::LazyLock;

use lumasim_isa::{MAX_SIDE, Pool, Swizzle};
use uuid::Uuid;

use super::Profile;
use super::schema::Domain::{self, Flag, Guid, Integer, Number, OneOf, Pattern, Points, PowerOfTwo};
use super::schema::{Field, sections};
use crate::power::VoltageCurve;

const CLOCK: Domain = Number(1.0, 10_000.0);
const POWER: Domain = Number(0.001, 1e6);
const LEAKAGE: Domain = Number(0.0, 1e5);
const DELAY: Domain = Number(0.0, 1e5);
const RATE: Domain = Number(0.01, 65_536.0);
const BANDWIDTH: Domain = Number(0.01, 10_000.0);
const CURRENT: Domain = Number(0.01, 10_000.0);
const DRAM_CYCLES: Domain = Integer(1, 200);
const PAGE: Domain = OneOf(&[4096, 65_536]);
const ENTRIES: Domain = Integer(1, 65_536);
const WAYS: Domain = Integer(1, 64);

sections! {
    /// What every engine has.
    EngineConfig {
        /// The engine's clock
        clock_mhz: f64 = "MHz", CLOCK;
        /// The clock at which the three powers are stated
        nominal_mhz: f64 = "MHz", CLOCK;
        /// The supply voltage that each clock needs
        voltage_points: VoltageCurve = "MHz:V", Points;
        /// Power while it runs a job or wakes up
        active_mw: f64 = "mW", POWER;
        /// Power between jobs, until it is gated
        idle_mw: f64 = "mW", LEAKAGE;
        /// Power while gated
        gated_mw: f64 = "mW", LEAKAGE;
        /// Idle time after which it is gated
        gate_after_us: f64 = "us", Number(0.0, 1e7);
        /// Time to leave the gated state
        wake_us: f64 = "us", DELAY;
        /// Time to start a job
        setup_cycles: f64 = "cycles", Number(0.0, 1e7);
        /// Width of its memory port, each way
        bytes_per_cycle: f64 = "B/cycle", RATE;
        /// Size of its largest memory request
        burst_bytes: u64 = "B", PowerOfTwo(16, 4096);
        /// Requests that it can have in flight, each way
        outstanding_requests: u32 = "", Integer(1, 4096);
    }

    /// The decoder's two stages.
    PipelineConfig {
        /// Time to step over a byte of headers
        cycles_per_header_byte: f64 = "cycles", Number(0.0, 100.0);
        /// Entropy stage: time for a Huffman symbol
        cycles_per_symbol: f64 = "cycles", Number(0.05, 100.0);
        /// Entropy stage: further time for a block
        entropy_cycles_per_block: f64 = "cycles", Number(0.0, 1000.0);
        /// Transform stage: time for a block
        transform_cycles_per_block: f64 = "cycles", Number(0.25, 1000.0);
        /// Transform stage: further time for an MCU two blocks high, as in 4:2:0
        tall_mcu_stall_cycles: f64 = "cycles", Number(0.0, 10_000.0);
        /// Block buffers between the stages
        queue_blocks: usize = "blocks", Integer(1, 256);
    }

    /// What the decoder accepts.
    DecoderLimits {
        /// Height alignment that it needs of a row-major target, or 0 if it writes only tiles
        row_major_rows: u32 = "rows", OneOf(&[0, 4, 8]);
        /// Longest side of a picture
        max_side: u32 = "pixels", Integer(16, MAX_SIDE as u64);
        /// Highest frame rate that the driver claims
        max_frames_per_second: u32 = "1/s", Integer(1, 1_000_000);
        /// Highest bit rate that the driver claims
        max_bits_per_second: u64 = "bit/s", Integer(1000, 1_000_000_000_000);
    }

    /// The video processor's data path.
    BlitConfig {
        /// Pixels that it fetches, and pixels that it writes
        pixels_per_cycle: f64 = "1/cycle", RATE;
        /// Multipliers shared by the scaler, colour converter and blender
        multiplies_per_cycle: f64 = "1/cycle", RATE;
    }

    /// The shader core.
    ShaderConfig {
        /// Wave instructions issued
        instructions_per_cycle: f64 = "1/cycle", RATE;
        /// Memory lines that the load and store unit takes
        lines_per_cycle: f64 = "1/cycle", RATE;
        /// Texels converted or filtered
        texels_per_cycle: f64 = "1/cycle", RATE;
        /// Issue time that launching a wave takes
        wave_launch_cycles: f64 = "cycles", Number(0.0, 10_000.0);
        /// Instructions that a thread group may issue before the device is removed
        watchdog_instructions: u64 = "", Integer(1000, 1 << 40);
    }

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
        banks_per_group: usize = "", PowerOfTwo(1, 4);
        /// Size of a row, across the chips of a rank
        row_bytes: u64 = "B", PowerOfTwo(512, 65_536);
        /// Entries of the read queue, and of the write queue
        queue_entries: usize = "", Integer(1, 256);
        /// Entries of each bank's command queue
        bank_queue_entries: usize = "", Integer(1, 32);
        /// Row hits after which an older request may close the row
        row_hit_limit: u32 = "", Integer(1, 1024);
        /// Bus time of a 64-byte burst
        burst_cycles: u64 = "cycles", Integer(1, 64);
        /// Read command to data
        cl: u64 = "cycles", DRAM_CYCLES;
        /// Write command to data
        cwl: u64 = "cycles", DRAM_CYCLES;
        /// Activate to read or write
        t_rcd: u64 = "cycles", DRAM_CYCLES;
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

    /// What turns a memory's cycles and commands into time and energy.
    DramElectrical {
        /// Period of the command clock
        t_ck_ns: f64 = "ns", Number(0.1, 20.0);
        /// Round trip through the fabric and controller, without the DRAM's own time
        controller_ns: f64 = "ns", DELAY;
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
    }

    /// The link between the GPU and system memory.
    LinkConfig {
        /// Bandwidth each way
        gb_per_s: f64 = "GB/s", BANDWIDTH;
        /// Round trip
        latency_ns: f64 = "ns", DELAY;
        /// Packet overhead of a request
        header_bytes: f64 = "B", Number(0.0, 1024.0);
        /// Energy of a bit
        pj_per_bit: f64 = "pJ", Number(0.001, 1000.0);
    }

    /// The host's processor.
    CpuConfig {
        /// The CPU's clock
        clock_mhz: f64 = "MHz", CLOCK;
        /// Power of a core at work
        active_mw: f64 = "mW", POWER;
        /// Time for a submission, besides copying its commands
        submit_us: f64 = "us", DELAY;
        /// Time for a thread to wake from a fence
        wake_us: f64 = "us", DELAY;
        /// Bytes that a core copies when memory keeps up
        copy_gb_per_s: f64 = "GB/s", BANDWIDTH;
    }

    /// The hardware queues.
    QueueConfig {
        /// Time for an empty queue to answer its doorbell
        doorbell_us: f64 = "us", DELAY;
        /// Time for a stalled queue to see its fence
        fence_us: f64 = "us", DELAY;
    }

    /// The driver.
    DriverConfig {
        /// Its DDI version: 118 brings GUID layouts, 121 byte-offset views
        ddi_version: u32 = "", Integer(1, 1000);
        /// Its video DDI version: 119 brings layout queries for decoding
        video_ddi_version: u32 = "", Integer(1, 1000);
    }

    /// The vendor's own layouts.
    LayoutConfig {
        /// How many of the two private layouts the driver offers
        private_count: usize = "", Integer(0, 2);
        /// Name of the preferred private layout
        first_guid: Uuid = "", Guid;
        /// The coordinate behind each address bit of its tile
        first_swizzle: Swizzle = "", Pattern;
        /// Name of the other private layout
        second_guid: Uuid = "", Guid;
        /// The coordinate behind each address bit of its tile
        second_swizzle: Swizzle = "", Pattern;
    }

    /// The simulation itself.
    ModelConfig {
        /// Latency over which a frame counts as late
        budget_ms: f64 = "ms", Number(0.001, 1e6);
        /// Requests of a job that go through the DRAM controller one by one
        dram_sample_requests: u64 = "", Integer(1024, 1 << 24);
    }
}

const SECTIONS: &[(&str, &[&[Field]])] = &[
    ("decoder", &[EngineConfig::FIELDS, PipelineConfig::FIELDS, DecoderLimits::FIELDS]),
    ("vpblit", &[EngineConfig::FIELDS, BlitConfig::FIELDS]),
    ("copy", &[EngineConfig::FIELDS]),
    ("shader", &[EngineConfig::FIELDS, ShaderConfig::FIELDS]),
    ("command_processor", &[EngineConfig::FIELDS, QueueConfig::FIELDS]),
    ("descriptor_cache", &[CacheConfig::FIELDS]),
    ("mmu", &[TlbConfig::FIELDS, MmuConfig::FIELDS]),
    ("l0", &[SystemPool::FIELDS, DramConfig::FIELDS, DramElectrical::FIELDS]),
    ("l1", &[LocalPool::FIELDS, DramConfig::FIELDS, DramElectrical::FIELDS]),
    ("link", &[LinkConfig::FIELDS]),
    ("cpu", &[CpuConfig::FIELDS]),
    ("driver", &[DriverConfig::FIELDS]),
    ("layouts", &[LayoutConfig::FIELDS]),
    ("model", &[ModelConfig::FIELDS]),
];

/// A field in a section.
#[derive(Debug)]
pub(super) struct Key {
    pub name: String,
    pub section: &'static str,
    pub field: &'static Field,
}

/// All keys, in the order in which they are listed.
pub(super) static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let keys = SECTIONS.iter().flat_map(|&(section, groups)| {
        let fields = groups.iter().copied().flatten();
        fields.map(move |field| Key { name: format!("{section}.{}", field.name), section, field })
    });
    keys.collect()
});
