//! Sends a stream of lines through a memory's channels, and finds what a line takes.

use lumasim_isa::Access;

use super::address::AddressMap;
use super::channel::{Channel, Request};
use super::estimate::{Classes, Estimate, WINDOW};
use super::{LINE_BYTES, LineRates, alike};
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

/// Which requests go through the controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// All.
    Whole,
    /// All of one channel among those that are alike. They are kept until the end.
    Channels,
    /// Some windows of each class.
    Windows,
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

    fn finish(mut self, window: &[Request], classes: &mut Classes) -> Spent {
        if !window.is_empty() {
            self.serve(window, classes);
        }
        match self {
            Self::Whole(channel) => channel.drain().spent(),
            Self::Sampled(estimate) => estimate.spent,
        }
    }
}

/// Serves lines as fast as the memory takes them.
pub(crate) struct Meter<'a> {
    config: &'a DramConfig,
    requests: Requests,
    /// For each channel, the requests that it has yet to see.
    waiting: Vec<Vec<Request>>,
    /// One for each channel, or none if all requests wait until the end.
    servers: Vec<Server<'a>>,
    classes: Classes,
}

impl<'a> Meter<'a> {
    pub fn new(config: &'a DramConfig, coverage: Coverage) -> Self {
        let server = |_| match coverage {
            Coverage::Whole => Some(Server::Whole(Box::new(Channel::new(config)))),
            Coverage::Channels => None,
            Coverage::Windows => Some(Server::Sampled(Box::new(Estimate::new(config)))),
        };
        let (waiting, servers) =
            (vec![Vec::new(); config.channels], (0..config.channels).filter_map(server).collect());
        Self { config, requests: Requests::new(config), waiting, servers, classes: Classes::default() }
    }

    /// Takes the line at this offset in the pool.
    #[inline]
    pub fn push(&mut self, access: Access, offset: u64) {
        let Some((channel, request)) = self.requests.take(access, offset) else { return };
        let window = &mut self.waiting[channel];
        window.push(request);
        if window.len() == WINDOW
            && let Some(server) = self.servers.get_mut(channel)
        {
            server.serve(window, &mut self.classes);
            window.clear();
        }
    }

    /// Channels work side by side, so the time is that of the slowest.
    pub fn finish(mut self) -> LineRates {
        let channels = if self.servers.is_empty() {
            alike::serve(self.config, &self.waiting)
        } else {
            let servers = self.servers.into_iter().zip(&self.waiting);
            servers.map(|(server, window)| server.finish(window, &mut self.classes)).collect()
        };
        let mut all = Spent::default();
        for spent in channels {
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
