//! Sends a stream of lines through a memory's channels, and finds what a line takes.

use lumasim_isa::Access;

use super::address::AddressMap;
use super::channel::{Channel, Request};
use super::estimate::{Classes, Estimate, WINDOW};
use super::{LINE_BYTES, LineRates};
use crate::profile::keys::DramConfig;

/// What one channel took.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spent {
    pub cycles: f64,
    pub activates: f64,
    pub open_rank_cycles: f64,
}

/// Joins lines that follow each other into requests.
pub(super) struct Requests {
    map: AddressMap,
    shift: u32,
    last: Option<(Access, u64)>,
    /// By direction.
    pub lines: [u64; 2],
    pub bursts: [u64; 2],
}

impl Requests {
    pub fn new(config: &DramConfig) -> Self {
        let (map, shift) = (AddressMap::new(config), config.request_bytes.ilog2());
        Self { map, shift, last: None, lines: [0; 2], bursts: [0; 2] }
    }

    /// The line's request and its channel, unless the last request has it.
    #[inline]
    pub fn take(&mut self, access: Access, offset: u64) -> Option<(usize, Request)> {
        self.lines[access as usize] += 1;
        let block = (access, offset >> self.shift);
        if self.last.replace(block) == Some(block) && 1 << self.shift > LINE_BYTES {
            return None;
        }
        self.bursts[access as usize] += 1;
        Some(self.map.locate(access, offset))
    }
}

enum Server<'a> {
    Whole(Box<Channel<'a>>),
    Sampled(Box<Estimate<'a>>),
}

impl Server<'_> {
    fn serve(&mut self, window: &[Request], classes: &mut Classes) {
        match self {
            Self::Whole(channel) => channel.offer(window),
            Self::Sampled(estimate) => estimate.add(window, classes),
        }
    }
}

/// Serves lines as fast as the memory takes them.
pub(crate) struct Meter<'a> {
    requests: Requests,
    /// For each channel, with the requests that it has yet to see.
    servers: Vec<(Server<'a>, Vec<Request>)>,
    classes: Classes,
}

impl<'a> Meter<'a> {
    /// With `whole`, every request goes through the controller.
    pub fn new(config: &'a DramConfig, whole: bool) -> Self {
        let server = || match whole {
            true => Server::Whole(Box::new(Channel::new(config))),
            false => Server::Sampled(Box::new(Estimate::new(config))),
        };
        let servers = (0..config.channels).map(|_| (server(), Vec::new())).collect();
        Self { requests: Requests::new(config), servers, classes: Classes::default() }
    }

    /// Takes the line at this offset in the pool.
    #[inline]
    pub fn push(&mut self, access: Access, offset: u64) {
        let Some((channel, request)) = self.requests.take(access, offset) else { return };
        let (server, window) = &mut self.servers[channel];
        window.push(request);
        if window.len() == WINDOW {
            server.serve(window, &mut self.classes);
            window.clear();
        }
    }

    /// Channels work side by side, so the time is that of the slowest.
    pub fn finish(mut self) -> LineRates {
        let mut all = Spent::default();
        for (mut server, window) in self.servers {
            if !window.is_empty() {
                server.serve(&window, &mut self.classes);
            }
            let spent = match server {
                Server::Whole(channel) => channel.drain().spent(),
                Server::Sampled(estimate) => estimate.spent,
            };
            all.cycles = all.cycles.max(spent.cycles);
            all.activates += spent.activates;
            all.open_rank_cycles += spent.open_rank_cycles;
        }
        let Requests { lines, bursts, .. } = self.requests;
        let per_line = |count: f64| count / (lines[0] + lines[1]).max(1) as f64;
        LineRates {
            cycles: per_line(all.cycles),
            bursts: [0, 1].map(|access| bursts[access] as f64 / lines[access].max(1) as f64),
            activates: per_line(all.activates),
            open_rank_cycles: per_line(all.open_rank_cycles),
        }
    }
}
