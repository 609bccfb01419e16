//! The keys of the shader engine. Rates and sizes are those of one compute unit, but for the L2's.

use lumasim_isa::waves::BANK_COUNTS;

use super::engines::{GATES, OPERATION, RATE, STORAGE};
use crate::profile::schema::Domain::{self, Integer, Number, OneOf};
use crate::profile::schema::sections;

const SHARE: Domain = Number(0.001, 1.0);
const LATENCY: Domain = Number(0.0, 100_000.0);
const WAYS: Domain = Integer(1, 64);

sections! {
    /// The compute units, and what each has room for.
    UnitConfig {
        /// Compute units
        compute_units: u64 = "", Integer(1, 1024);
        /// Resident threads of a compute unit
        threads_per_unit: u64 = "", Integer(32, 65_536);
        /// Resident groups of a compute unit
        groups_per_unit: u64 = "", Integer(1, 2048);
        /// Registers of a compute unit, for each instruction a cycle
        register_bytes: f64 = "B", STORAGE;
        /// The most of its L1 that a compute unit gives to group memory
        group_memory_bytes: u64 = "B", Integer(0, 1 << 30);
        /// Group memory that each group takes beyond its shader's
        group_reserved_bytes: u64 = "B", Integer(0, 1 << 20);
        /// Banks of group memory and of the L1, each 4 bytes wide
        group_memory_banks: u64 = "", OneOf(&BANK_COUNTS);
    }

    /// What a compute unit gets through in a cycle.
    ShaderConfig {
        /// Wave instructions that a compute unit issues
        instructions_per_cycle: f64 = "1/cycle", RATE;
        /// The share of those that can be integer operations
        integer_rate: f64 = "", SHARE;
        /// The share that can be 32-bit float operations
        float_rate: f64 = "", SHARE;
        /// The share that can be roots, quotients and functions
        transcendental_rate: f64 = "", SHARE;
        /// The share that can be 64-bit float operations
        double_rate: f64 = "", SHARE;
        /// Lines of 64 bytes that a compute unit's L1 moves to or from registers
        lines_per_cycle: f64 = "1/cycle", RATE;
        /// Tags that its L1 looks up
        tags_per_cycle: f64 = "1/cycle", RATE;
        /// Texels that it converts, or bilinear footprints that it filters
        texels_per_cycle: f64 = "1/cycle", RATE;
        /// Issue time that launching a wave takes
        wave_launch_cycles: f64 = "cycles", Number(0.0, 10_000.0);
    }

    /// How long a wave waits.
    LatencyConfig {
        /// Instructions by which a wave can run ahead of one that waits, as a compiler's schedule lets it
        issue_window: usize = "", Integer(1, 256);
        /// Latency of an integer operation, and of a branch
        integer_cycles: f64 = "cycles", LATENCY;
        /// Latency of a 32-bit float operation
        float_cycles: f64 = "cycles", LATENCY;
        /// Latency of a root, quotient or function
        transcendental_cycles: f64 = "cycles", LATENCY;
        /// Latency of a 64-bit float operation
        double_cycles: f64 = "cycles", LATENCY;
        /// Latency of group memory
        group_memory_cycles: f64 = "cycles", LATENCY;
        /// Latency of a load that hits the L1
        l1_cycles: f64 = "cycles", LATENCY;
        /// Further latency of one that goes to the L2
        l2_cycles: f64 = "cycles", LATENCY;
        /// Further latency of a read through the sampler
        sampler_cycles: f64 = "cycles", LATENCY;
        /// Time from the last wave's arrival at a barrier until all go on
        barrier_cycles: f64 = "cycles", LATENCY;
        /// Time from a group's end until the next runs in its place
        group_launch_cycles: f64 = "cycles", LATENCY;
    }

    /// The caches, and what lies behind them.
    ShaderMemoryConfig {
        /// A compute unit's L1, with its group memory
        l1_bytes: u64 = "B", Integer(0, 1 << 30);
        /// Associativity of the L1
        l1_ways: u64 = "", WAYS;
        /// The L2, which all compute units share
        l2_bytes: u64 = "B", Integer(0, 1 << 34);
        /// Associativity of the L2
        l2_ways: u64 = "", WAYS;
        /// Parts of the L2, each of which caches for its own compute units
        l2_partitions: u64 = "", Integer(1, 16);
        /// Width of the L2, towards all compute units together
        l2_bytes_per_cycle: f64 = "B/cycle", RATE;
        /// Atomic operations that the L2 carries out, on different addresses
        atomics_per_cycle: f64 = "1/cycle", RATE;
        /// Time from one atomic operation to the next on the same address
        atomic_cycles: f64 = "cycles", Number(0.01, 100_000.0);
        /// TLB and descriptor misses that are served side by side
        parallel_walks: u64 = "", Integer(1, 4096);
    }

    /// What changes what a shader does.
    ShaderLimits {
        /// Instructions that a thread group may issue before the device is removed
        watchdog_instructions: u64 = "", Integer(1000, 1 << 40);
    }

    /// The size and energy of a compute unit's parts.
    ShaderLogic {
        /// Logic that issues to a lane and fetches its operands; each instruction a cycle takes 32
        lane_kgates: f64 = "kgates", GATES;
        /// Logic of an integer lane
        integer_kgates: f64 = "kgates", GATES;
        /// Logic of a 32-bit float lane
        float_kgates: f64 = "kgates", GATES;
        /// Logic of a transcendental lane
        transcendental_kgates: f64 = "kgates", GATES;
        /// Logic of a 64-bit float lane
        double_kgates: f64 = "kgates", GATES;
        /// Logic for each texel a cycle
        texel_kgates: f64 = "kgates", GATES;
        /// Logic for each atomic operation a cycle
        atomic_kgates: f64 = "kgates", GATES;
        /// Logic that schedules a resident wave, or keeps a resident group's barrier
        slot_kgates: f64 = "kgates", GATES;
        /// Work of issuing an operation to one lane with its operands, at 45 nm
        lane_pj: f64 = "pJ", OPERATION;
        /// Further work of an integer operation, at 45 nm
        integer_pj: f64 = "pJ", OPERATION;
        /// Further work of a 32-bit float operation, at 45 nm
        float_pj: f64 = "pJ", OPERATION;
        /// Further work of a root, quotient or function, at 45 nm
        transcendental_pj: f64 = "pJ", OPERATION;
        /// Further work of a 64-bit float operation, at 45 nm
        double_pj: f64 = "pJ", OPERATION;
        /// Work of a texel, at 45 nm
        texel_pj: f64 = "pJ", OPERATION;
        /// Work of one lane's atomic operation, at 45 nm
        atomic_pj: f64 = "pJ", OPERATION;
        /// Work of a wave's stop at a barrier, at 45 nm
        barrier_pj: f64 = "pJ", OPERATION;
    }
}
