//! The keys of all that surrounds the engines and memories.

use lumasim_isa::Swizzle;
use uuid::Uuid;

use super::{CLOCK, DELAY, POWER};
use crate::power::VoltageCurve;
use crate::profile::schema::Domain::{self, Guid, Integer, Number, Pattern, Points};
use crate::profile::schema::sections;

/// The `model.dram_sample_requests` at which every request of every job goes through the controller.
pub(crate) const NO_SAMPLING: u64 = 1 << 24;
const BANDWIDTH: Domain = Number(0.01, 10_000.0);

sections! {
    /// The link between the GPU and system memory.
    LinkConfig {
        /// Bandwidth each way
        gb_per_s: f64 = "GB/s", BANDWIDTH;
        /// Round trip
        latency_ns: f64 = "ns", DELAY;
        /// Packet overhead of a request
        header_bytes: f64 = "B", Number(0.0, 1024.0);
    }

    /// The link's energy and size.
    LinkCost {
        /// Energy of a bit
        pj_per_bit: f64 = "pJ", Number(0.001, 1000.0);
        /// Area for each GB/s
        mm2_per_gb_per_s: f64 = "mm2", Number(0.0, 100.0);
    }

    /// The host's processor.
    CpuConfig {
        /// The CPU's clock
        clock_mhz: f64 = "MHz", CLOCK;
        /// The clock at which its power, times and copy rate are stated
        nominal_mhz: f64 = "MHz", CLOCK;
        /// Time for a submission, besides copying its commands
        submit_us: f64 = "us", DELAY;
        /// Time for a thread to wake from a fence
        wake_us: f64 = "us", DELAY;
        /// Bytes that a core copies when memory keeps up
        copy_gb_per_s: f64 = "GB/s", BANDWIDTH;
    }

    /// The power of the host's processor.
    CpuPower {
        /// Power of a core at work
        active_mw: f64 = "mW", POWER;
        /// The supply voltage that each clock needs
        voltage_points: VoltageCurve = "MHz:V", Points;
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
        /// Lines of a job up to which all go through the DRAM controller
        dram_sample_requests: u64 = "", Integer(1024, NO_SAMPLING);
    }
}
