//! What latency, energy and area are made of.

use serde::Serialize;

use super::results;

results! {
    /// The parts of a frame's latency, which sum to it.
    pub struct LatencyParts {
        /// Decoding.
        pub decoder_ms: f64,
        /// Video processing.
        pub vpblit_ms: f64,
        /// The copy engine.
        pub copy_ms: f64,
        /// Compute shaders.
        pub shader_ms: f64,
        /// The command processor's own copies.
        pub command_processor_ms: f64,
        /// Engines leaving the gated state.
        pub power_up_ms: f64,
        /// Queues answering doorbells and fences.
        pub dispatch_ms: f64,
        /// The CPU submitting commands.
        pub cpu_submit_ms: f64,
        /// The CPU copying.
        pub cpu_copy_ms: f64,
        /// The CPU computing.
        pub cpu_compute_ms: f64,
        /// Threads waking from fences.
        pub cpu_wake_ms: f64,
        /// Waiting behind other frames.
        pub queued_ms: f64,
    }

    /// The parts of a frame's energy, which sum to it.
    pub struct EnergyParts {
        /// The decoder.
        pub decoder_mj: f64,
        /// The video processor.
        pub vpblit_mj: f64,
        /// The copy engine.
        pub copy_mj: f64,
        /// The shader core.
        pub shader_mj: f64,
        /// The command processor.
        pub command_processor_mj: f64,
        /// Both memories.
        pub memory_mj: f64,
        /// The link.
        pub link_mj: f64,
        /// The CPU.
        pub cpu_mj: f64,
    }

    /// The parts of the GPU's area, which sum to it. Each engine has its own MMU.
    pub struct AreaParts {
        /// The decoder.
        pub decoder_mm2: f64,
        /// The video processor.
        pub vpblit_mm2: f64,
        /// The copy engine.
        pub copy_mm2: f64,
        /// The shader core.
        pub shader_mm2: f64,
        /// The command processor.
        pub command_processor_mm2: f64,
        /// The memories' controllers and pads.
        pub memory_mm2: f64,
        /// The link.
        pub link_mm2: f64,
    }
}

impl LatencyParts {
    /// Each part with a label.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        IntoIterator::into_iter([
            ("decoder", self.decoder_ms),
            ("vpblit", self.vpblit_ms),
            ("copy", self.copy_ms),
            ("shader", self.shader_ms),
            ("command processor", self.command_processor_ms),
            ("power-up", self.power_up_ms),
            ("dispatch", self.dispatch_ms),
            ("CPU submit", self.cpu_submit_ms),
            ("CPU copy", self.cpu_copy_ms),
            ("CPU compute", self.cpu_compute_ms),
            ("CPU wake-up", self.cpu_wake_ms),
            ("queued", self.queued_ms),
        ])
    }
}

impl EnergyParts {
    /// Each part with a label.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        IntoIterator::into_iter([
            ("decoder", self.decoder_mj),
            ("vpblit", self.vpblit_mj),
            ("copy", self.copy_mj),
            ("shader", self.shader_mj),
            ("command processor", self.command_processor_mj),
            ("memory", self.memory_mj),
            ("link", self.link_mj),
            ("CPU", self.cpu_mj),
        ])
    }
}

impl AreaParts {
    /// Each part with a label.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        IntoIterator::into_iter([
            ("decoder", self.decoder_mm2),
            ("vpblit", self.vpblit_mm2),
            ("copy", self.copy_mm2),
            ("shader", self.shader_mm2),
            ("command processor", self.command_processor_mm2),
            ("memory", self.memory_mm2),
            ("link", self.link_mm2),
        ])
    }
}
