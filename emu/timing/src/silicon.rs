//! What an engine is built of: its area from its rates and storage, and the work of each operation.

use lumasim_isa::activity::Engine;
use lumasim_isa::descriptor::DESCRIPTOR_BYTES;
use lumasim_isa::shader::LANES;
use lumasim_isa::waves;

use crate::Profile;
use crate::dram::LINE_BYTES;
use crate::operation::{Operation, Operations};
use crate::profile::keys::{
    BlitConfig, BlitLogic, CacheConfig, DecoderLogic, EngineConfig, PipelineConfig, PowerConfig, ShaderLogic,
    Technology, TlbConfig,
};
use crate::shader::ShaderDesign;

/// The node and the SRAM size for which the `_pj` keys are stated.
const STATED_NM: f64 = 45.0;
const STATED_SRAM_BYTES: f64 = 8192.0;
/// The work of the wires to a bank, as a share of that of one array of the whole size.
const WIRE_SHARE: f64 = 0.25;
const BLOCK_SAMPLES: f64 = 64.0;
/// The decoder's reference load: the symbols of a block in a camera's picture.
const REFERENCE_SYMBOLS: f64 = 8.0;
/// The video processor's: the bytes that a pixel of YUY2 takes, and one of NV12.
const REFERENCE_PIXEL_BYTES: [f64; 2] = [2.0, 1.5];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Silicon {
    pub area_mm2: f64,
    pub operation_pj: Operations,
    /// The work of a cycle at the reference load.
    pub reference_pj: f64,
}

/// An engine as its parts are added up.
struct Parts<'a> {
    profile: &'a Profile,
    technology: Technology,
    kgates: f64,
    sram_bytes: f64,
    pj: Operations,
    /// The operations of a cycle at the reference load.
    load: Operations,
}

impl Silicon {
    pub fn of(profile: &Profile, engine: Engine) -> Self {
        let port = EngineConfig::read(profile, engine.name());
        let mut parts = Parts {
            profile,
            technology: Technology::read(profile, "technology"),
            kgates: PowerConfig::read(profile, engine.name()).control_kgates,
            sram_bytes: 0.0,
            pj: Operations::default(),
            load: Operations::default(),
        };
        match engine {
            Engine::Decoder => parts.decoder(),
            Engine::VpBlit => parts.video_processor(&port),
            Engine::Shader => parts.shader(),
            Engine::Copy | Engine::CommandProcessor => {
                parts.load[Operation::Byte] = 2.0 * port.bytes_per_cycle
            }
        }
        parts.port(&port);
        let Parts { technology, kgates, sram_bytes, pj, load, .. } = parts;
        let sram_f2 = sram_bytes * 8.0 * technology.sram_cell_f2 / technology.sram_efficiency;
        let f2_mm2 = technology.node_nm * technology.node_nm * 1e-12;
        let operation_pj = pj.scaled(technology.node_nm / STATED_NM);
        Self {
            area_mm2: (kgates * 1e3 * technology.gate_f2 + sram_f2) * f2_mm2,
            operation_pj,
            reference_pj: load.at(&operation_pj),
        }
    }
}

impl Parts<'_> {
    /// Adds an SRAM, and returns the work of moving a byte in or out. That goes with the length of its wires.
    fn sram(&mut self, bytes: f64) -> f64 {
        self.sram_bytes += bytes;
        self.technology.sram_pj / 8.0 * (bytes / STATED_SRAM_BYTES).sqrt()
    }

    /// Adds a cache, and returns the work of a lookup: the tag of every way, and one entry.
    fn cache(&mut self, entries: usize, ways: usize, entry_bytes: f64) -> f64 {
        let tag = self.technology.tag_bytes;
        self.sram(entries as f64 * (tag + entry_bytes)) * (ways.min(entries) as f64 * tag + entry_bytes)
    }

    /// The buffers of the requests in flight, which each byte enters and leaves, and the MMU.
    fn port(&mut self, port: &EngineConfig) {
        self.kgates += 2.0 * port.bytes_per_cycle * self.technology.port_kgates;
        let buffer = f64::from(port.outstanding_requests) * port.burst_bytes as f64;
        self.pj[Operation::Byte] = self.sram(buffer) + self.sram(buffer);
        let mmu = TlbConfig::read(self.profile, "mmu");
        self.pj[Operation::TlbLookup] = self.cache(mmu.tlb_entries, mmu.tlb_ways, self.technology.tag_bytes);
        self.pj[Operation::Walk] = self.cache(mmu.walk_cache_entries, mmu.walk_cache_ways, LINE_BYTES as f64);
        self.load[Operation::TlbLookup] = self.load[Operation::Byte] / port.burst_bytes as f64;
    }

    fn decoder(&mut self) {
        let (stages, logic) =
            (PipelineConfig::read(self.profile, "decoder"), DecoderLogic::read(self.profile, "decoder"));
        self.kgates += logic.entropy_kgates / stages.cycles_per_symbol
            + logic.transform_kgates * BLOCK_SAMPLES / stages.transform_cycles_per_block;
        let block_bytes = BLOCK_SAMPLES * size_of::<i16>() as f64;
        let queue = self.sram(stages.queue_blocks as f64 * block_bytes);
        self.pj[Operation::Symbol] = logic.symbol_pj;
        self.pj[Operation::Block] = logic.block_pj + 2.0 * block_bytes * queue;
        let entropy = REFERENCE_SYMBOLS * stages.cycles_per_symbol + stages.entropy_cycles_per_block;
        let blocks = 1.0 / entropy.max(stages.transform_cycles_per_block);
        self.load[Operation::Block] = blocks;
        self.load[Operation::Symbol] = blocks * REFERENCE_SYMBOLS;
        self.load[Operation::Byte] = blocks * BLOCK_SAMPLES;
    }

    fn video_processor(&mut self, port: &EngineConfig) {
        let (rates, logic) =
            (BlitConfig::read(self.profile, "vpblit"), BlitLogic::read(self.profile, "vpblit"));
        self.kgates += rates.pixels_per_cycle * logic.pixel_kgates
            + rates.multiplies_per_cycle * logic.multiplier_kgates;
        self.sram(logic.line_store_bytes);
        self.pj[Operation::Pixel] = logic.pixel_pj;
        self.pj[Operation::Multiply] = logic.multiply_pj;
        let [source, output] = REFERENCE_PIXEL_BYTES;
        let pixels = rates.pixels_per_cycle.min(port.bytes_per_cycle / source);
        self.load[Operation::Pixel] = 2.0 * pixels;
        self.load[Operation::Byte] = pixels * (source + output);
    }

    fn shader(&mut self) {
        let ShaderDesign { units, rates, memory, .. } = ShaderDesign::new(self.profile);
        let logic = ShaderLogic::read(self.profile, "shader");
        let (lanes, port_kgates) = (rates.instructions_per_cycle * LANES as f64, self.technology.port_kgates);
        let arithmetic = [
            (Operation::Lane, 1.0, logic.lane_kgates, logic.lane_pj),
            (Operation::Integer, rates.integer_rate, logic.integer_kgates, logic.integer_pj),
            (Operation::Float, rates.float_rate, logic.float_kgates, logic.float_pj),
            (
                Operation::Transcendental,
                rates.transcendental_rate,
                logic.transcendental_kgates,
                logic.transcendental_pj,
            ),
            (Operation::Double, rates.double_rate, logic.double_kgates, logic.double_pj),
        ];
        let slots = units.threads_per_unit / LANES as u64 + units.groups_per_unit;
        let port_bytes = rates.lines_per_cycle * LINE_BYTES as f64 + 4.0 * units.group_memory_banks as f64;
        let mut kgates = rates.texels_per_cycle * logic.texel_kgates
            + slots as f64 * logic.slot_kgates
            + (port_bytes + rates.tags_per_cycle * memory.l1_ways as f64 * self.technology.tag_bytes)
                * port_kgates;
        for (operation, share, lane_kgates, pj) in arithmetic {
            kgates += lanes * share * lane_kgates;
            self.pj[operation] = pj;
        }
        let before = self.sram_bytes;
        self.sram(rates.instructions_per_cycle * units.register_bytes);
        let tagged = 1.0 + self.technology.tag_bytes / waves::LINE_BYTES as f64;
        self.pj[Operation::L1Byte] = self.banked_sram(memory.l1_bytes as f64 * tagged);
        self.pj[Operation::Tag] =
            self.pj[Operation::L1Byte] * memory.l1_ways as f64 * self.technology.tag_bytes;
        let count = units.compute_units as f64;
        self.sram_bytes += (self.sram_bytes - before) * (count - 1.0);
        self.kgates += kgates * count
            + memory.l2_bytes_per_cycle * port_kgates
            + memory.atomics_per_cycle * logic.atomic_kgates;
        let tags = 1.0 + memory.l2_ways as f64 * self.technology.tag_bytes / waves::LINE_BYTES as f64;
        self.pj[Operation::L2Byte] = self.banked_sram(memory.l2_bytes as f64 * tagged) * tags;

        let descriptors = CacheConfig::read(self.profile, "descriptor_cache");
        self.pj[Operation::DescriptorLookup] =
            self.cache(descriptors.entries, descriptors.ways, DESCRIPTOR_BYTES as f64);
        self.pj[Operation::Texel] = logic.texel_pj;
        self.pj[Operation::Atomic] = logic.atomic_pj;
        self.pj[Operation::Barrier] = logic.barrier_pj;
        self.load[Operation::Lane] = lanes * count;
        self.load[Operation::Float] = lanes * count * rates.float_rate;
    }

    /// As [`Self::sram`], for one in banks. Only one of those is at work, and the way to it is bare wire.
    fn banked_sram(&mut self, bytes: f64) -> f64 {
        let bank = self.technology.sram_pj / 8.0 * (bytes / STATED_SRAM_BYTES).min(1.0).sqrt();
        bank + (self.sram(bytes) - bank) * WIRE_SHARE
    }
}
