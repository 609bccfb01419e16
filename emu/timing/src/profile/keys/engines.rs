//! The keys of the engines.

use lumasim_isa::MAX_SIDE;

use super::{CLOCK, DELAY, POWER};
use crate::power::VoltageCurve;
use crate::profile::schema::Domain::{self, Integer, Number, OneOf, Points, PowerOfTwo};
use crate::profile::schema::sections;

const LEAKAGE: Domain = Number(0.0, 1e5);
pub(super) const RATE: Domain = Number(0.01, 65_536.0);
pub(super) const GATES: Domain = Number(0.01, 1e5);
pub(super) const OPERATION: Domain = Number(0.001, 1e5);
pub(super) const STORAGE: Domain = Number(64.0, 1e8);

sections! {
    /// What every engine has.
    EngineConfig {
        /// The engine's clock
        clock_mhz: f64 = "MHz", CLOCK;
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

    /// An engine's power at the nominal design, from which that of any other follows.
    PowerConfig {
        /// The clock at which the three powers are stated
        nominal_mhz: f64 = "MHz", CLOCK;
        /// The supply voltage that each clock needs
        voltage_points: VoltageCurve = "MHz:V", Points;
        /// Power of the nominal design at its reference load
        active_mw: f64 = "mW", POWER;
        /// Its leakage while powered, and so its power between jobs
        idle_mw: f64 = "mW", LEAKAGE;
        /// Its power while gated
        gated_mw: f64 = "mW", LEAKAGE;
        /// Area of the nominal design
        nominal_mm2: f64 = "mm2", Number(1e-9, 1e15);
        /// Work of the nominal design at its reference load
        nominal_pj_per_cycle: f64 = "pJ", Number(1e-12, 1e15);
        /// Logic that does not grow with any rate
        control_kgates: f64 = "kgates", GATES;
    }

    /// The decoder's front end.
    HeaderConfig {
        /// Time to step over a byte of headers
        cycles_per_header_byte: f64 = "cycles", Number(0.0, 100.0);
    }

    /// The decoder's two stages.
    PipelineConfig {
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

    /// The size and energy of the decoder's stages.
    DecoderLogic {
        /// Entropy stage, for each symbol a cycle
        entropy_kgates: f64 = "kgates", GATES;
        /// Transform stage, for each sample a cycle
        transform_kgates: f64 = "kgates", GATES;
        /// Work of a Huffman symbol, at 45 nm
        symbol_pj: f64 = "pJ", OPERATION;
        /// Work of a block's transform, at 45 nm
        block_pj: f64 = "pJ", OPERATION;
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

    /// The size and energy of the video processor's data path.
    BlitLogic {
        /// Logic for each pixel a cycle
        pixel_kgates: f64 = "kgates", GATES;
        /// Logic of a multiplier
        multiplier_kgates: f64 = "kgates", GATES;
        /// Line store of the scaler
        line_store_bytes: f64 = "B", STORAGE;
        /// Work of fetching or packing a pixel, at 45 nm
        pixel_pj: f64 = "pJ", OPERATION;
        /// Work of a filter's tap or another multiply, at 45 nm
        multiply_pj: f64 = "pJ", OPERATION;
    }

    /// The process, and what all engines are built of.
    Technology {
        /// Feature size F. Area goes with its square, and work with it
        node_nm: f64 = "nm", Number(3.0, 350.0);
        /// Area of a logic gate
        gate_f2: f64 = "F2", Number(10.0, 1e5);
        /// Area of an SRAM cell
        sram_cell_f2: f64 = "F2", Number(10.0, 1e5);
        /// The cells' share of an SRAM's area
        sram_efficiency: f64 = "", Number(0.05, 1.0);
        /// Work of moving 8 bytes in or out of an SRAM of 8 KiB, at 45 nm
        sram_pj: f64 = "pJ", OPERATION;
        /// Size of a cache's tag, and of a TLB's translation
        tag_bytes: f64 = "B", Number(1.0, 64.0);
        /// Logic of a port, for each byte a cycle
        port_kgates: f64 = "kgates", GATES;
        /// The clock's share of an engine's active_mw
        clock_share: f64 = "", Number(0.0, 0.9);
    }
}
