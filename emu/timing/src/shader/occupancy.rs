//! How many groups a compute unit holds at once.

use lumasim_isa::shader::LANES;
use lumasim_isa::waves::CoreWork;

use super::ShaderDesign;

/// A thread's registers are handed out in eights, and a compiler keeps them to a limit.
const REGISTER_STEP: u64 = 8;
const MOST_REGISTERS: u64 = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Occupancy {
    /// Those of the dispatch.
    pub groups: u64,
    /// Those of a group.
    pub waves: u64,
    /// The groups on the fullest compute unit.
    pub resident: u64,
    /// What leaves no room for another.
    pub limit: &'static str,
    /// The compute units that get a group.
    pub units: u64,
    /// How many times they are filled.
    pub rounds: u64,
    /// The share of all compute units' threads that are resident at the start.
    pub share: f64,
    /// The group memory that is set aside: enough for as many groups as there is room for.
    pub shared_bytes: u64,
}

impl Occupancy {
    /// A group that is too large for a compute unit still runs, alone.
    pub fn of(design: &ShaderDesign, core: &CoreWork) -> Self {
        let (config, groups) = (&design.units, core.group_count());
        let waves = u64::from(core.group_threads).div_ceil(LANES as u64).max(1);
        let threads = waves * LANES as u64;
        let registers = u64::from(core.registers).next_multiple_of(REGISTER_STEP).clamp(1, MOST_REGISTERS);
        let register_file = (config.register_bytes * design.rates.instructions_per_cycle) as u64;
        let group_memory = config.group_memory_bytes.min(design.memory.l1_bytes);
        let shared_bytes = u64::from(core.shared_bytes) + config.group_reserved_bytes;
        let limits = [
            ("threads", config.threads_per_unit / threads),
            ("registers", register_file / (4 * registers * threads)),
            ("group_memory", group_memory.checked_div(shared_bytes).unwrap_or(u64::MAX)),
            ("group_slots", config.groups_per_unit),
        ];
        let scarcest = limits.into_iter().min_by_key(|&(_, room)| room).expect("there are limits");
        let needed = groups.div_ceil(config.compute_units);
        let (limit, room) = if needed < scarcest.1 { ("dispatch_size", needed) } else { scarcest };
        let (resident, units) = (room.max(1), config.compute_units.min(groups).max(1));
        let running = groups.min(resident * units);
        Self {
            groups,
            waves,
            resident,
            limit,
            units,
            rounds: groups.div_ceil(resident * units),
            share: ((running * threads) as f64 / (config.threads_per_unit * config.compute_units) as f64)
                .min(1.0),
            shared_bytes: scarcest.1.max(1) * shared_bytes,
        }
    }

    /// The groups that run at once.
    pub fn running(&self) -> u64 {
        self.groups.min(self.resident * self.units)
    }

    /// The share of the dispatch that the fullest compute unit gets.
    pub fn busiest_share(&self) -> f64 {
        self.groups.div_ceil(self.units) as f64 / self.groups.max(1) as f64
    }
}
