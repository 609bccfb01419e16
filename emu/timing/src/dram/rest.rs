//! A memory in time: its latency, and the states that it sinks into while nothing uses it.

use super::LineRates;
use crate::Time;
use crate::profile::keys::{DramClock, DramConfig};

/// Idle time, by state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rest {
    pub standby: Time,
    pub power_down: Time,
    pub self_refresh: Time,
}

impl Rest {
    pub fn add(&mut self, other: Self) {
        self.standby += other.standby;
        self.power_down += other.power_down;
        self.self_refresh += other.self_refresh;
    }

    pub fn total(self) -> Time {
        self.standby + self.power_down + self.self_refresh
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DramTiming {
    pub cycle_ps: f64,
    /// The round trip of a request that finds its bank closed and the memory otherwise idle.
    pub latency_ps: f64,
    /// What a lone read takes, such as that of a page table entry.
    pub lone_read: LineRates,
    /// For power-down and for self-refresh, the idle time before it and the picoseconds to leave it.
    states: [(Option<Time>, f64); 2],
}

impl DramTiming {
    pub fn new(config: &DramConfig, clock: &DramClock) -> Self {
        let cycle_ps = clock.t_ck_ns * 1e3;
        let states = [(clock.power_down_after_us, clock.t_xp), (clock.self_refresh_after_us, clock.t_xs)];
        Self {
            cycle_ps,
            latency_ps: clock.controller_ns * 1e3
                + (config.t_rcd + config.cl + config.burst_cycles) as f64 * cycle_ps,
            lone_read: LineRates {
                cycles: config.burst_cycles as f64 / config.channels as f64,
                bursts: [1.0; 2],
                activates: 1.0,
                open_rank_cycles: 0.0,
            },
            states: states.map(|(us, exit)| ((us > 0.0).then(|| Time::from_us(us)), exit as f64 * cycle_ps)),
        }
    }

    /// How a pause that follows work is spent.
    pub fn rest(&self, pause: Time) -> Rest {
        let [down, deep] = self.states.map(|(after, _)| after.map_or(pause, |after| after.min(pause)));
        Rest { standby: down.min(deep), power_down: deep - down, self_refresh: pause - deep }
    }

    /// Time before the first work, which is spent in the deepest state.
    pub fn asleep(&self, pause: Time) -> Rest {
        match self.states.map(|(after, _)| after.is_some()) {
            [_, true] => Rest { self_refresh: pause, ..Rest::default() },
            [true, false] => Rest { power_down: pause, ..Rest::default() },
            [false, false] => Rest { standby: pause, ..Rest::default() },
        }
    }

    /// The picoseconds that the first request after `rest` waits.
    pub fn exit_ps(&self, rest: Rest) -> f64 {
        let reached = [rest.power_down, rest.self_refresh].into_iter().zip(self.states);
        reached.rev().find(|&(time, _)| time > Time(0)).map_or(0.0, |(_, (_, exit))| exit)
    }
}
