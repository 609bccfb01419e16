//! A memory under a steady load below its peak.

use lumasim_isa::Access;

use super::DramCounts;
use super::channel::Channel;
use super::meter::Requests;
use crate::profile::keys::DramConfig;

pub(crate) struct Paced {
    pub cycles: f64,
    pub counts: DramCounts,
    /// The mean time from a read's acceptance to the end of its data.
    pub read_cycles: Option<f64>,
}

pub(crate) struct Pacer<'a> {
    requests: Requests,
    channels: Vec<Channel<'a>>,
    /// The cycles from one request to the next.
    gap: f64,
    offered: u64,
}

impl<'a> Pacer<'a> {
    /// `load` is a share of the memory's peak rate. Without one, no request waits for its turn.
    pub fn new(config: &'a DramConfig, load: Option<f64>) -> Self {
        let peak_gap = config.burst_cycles.max(config.t_ccd_s) as f64 / config.channels as f64;
        let channels = vec![Channel::new(config); config.channels];
        Self {
            requests: Requests::new(config),
            channels,
            gap: load.map_or(0.0, |load| peak_gap / load),
            offered: 0,
        }
    }

    /// Takes the line at this offset in the pool.
    pub fn push(&mut self, access: Access, offset: u64) {
        let Some((channel, request)) = self.requests.take(access, offset) else { return };
        self.channels[channel].run_until((self.offered as f64 * self.gap) as u64);
        self.channels[channel].offer(&[request]);
        self.offered += 1;
    }

    pub fn finish(self) -> Paced {
        let Requests { lines, bursts, .. } = self.requests;
        let [lines, bursts] = [lines, bursts].map(|counts| counts.map(|count| count as f64));
        let mut counts = DramCounts { lines, bursts, ..DramCounts::default() };
        let (mut cycles, mut waited) = (0, 0.0);
        for mut channel in self.channels {
            channel.run_until((self.offered.saturating_sub(1) as f64 * self.gap) as u64);
            let served = channel.drain();
            cycles = cycles.max(served.data_end);
            counts.activates += served.activates as f64;
            counts.open_rank_cycles += served.open_rank_cycles as f64;
            waited += served.read_cycles as f64;
        }
        Paced { cycles: cycles as f64, counts, read_cycles: (bursts[0] > 0.0).then(|| waited / bursts[0]) }
    }
}
