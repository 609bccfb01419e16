//! One channel's controller: open page, first ready first, writes in batches, ranks refreshed in turn.
//!
//! A request waits in the read or the write queue, moves to its bank's queue when that has room, and is
//! served from there. Banks take turns on the command bus.

use lumasim_isa::Access;

use super::constraints::{Command, Constraints};
use super::meter::Spent;
use crate::profile::keys::DramConfig;

/// A read or write of one burst.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub row: u32,
    pub bank: u16,
    pub access: Access,
}

/// What it took to serve a stream.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Served {
    /// From the first burst's start to the last one's end. The time before is latency, not occupancy.
    pub cycles: u64,
    pub activates: u64,
    pub open_rank_cycles: u64,
    pub refreshes: usize,
    /// When the first and the last burst were issued.
    pub bursts: Option<(u64, u64)>,
    /// When the last data had crossed the bus.
    pub data_end: u64,
    /// From acceptance to the end of the data, summed over the reads.
    pub read_cycles: i128,
}

impl Served {
    pub fn spent(self) -> Spent {
        let [cycles, activates, open_rank_cycles] =
            [self.cycles, self.activates, self.open_rank_cycles].map(|count| count as f64);
        Spent { cycles, activates, open_rank_cycles }
    }
}

#[derive(Clone, Default)]
struct Bank {
    queue: Vec<Request>,
    open_row: Option<u32>,
    hits: u32,
    /// The commands that would help its queue, for the oldest request first.
    wanted: [Option<Command>; 3],
}

impl Bank {
    fn reconsider(&mut self, hit_limit: u32) {
        let hit = |request: &&Request| Some(request.row) == self.open_row;
        let mut hits = self.queue.iter().filter(hit).map(|request| Command::Burst(request.access));
        let first = hits.next();
        let other = hits.find(|&command| Some(command) != first);
        self.wanted = match self.queue.first() {
            None => [None; 3],
            Some(_) if self.open_row.is_none() => [Some(Command::Activate), None, None],
            Some(oldest) if !hit(&oldest) && (first.is_none() || self.hits >= hit_limit) => {
                [Some(Command::Precharge), first, other]
            }
            Some(_) => [first, other, None],
        };
    }
}

#[derive(Clone, Copy, Default)]
struct Rank {
    open_banks: u32,
    opened_at: u64,
}

#[derive(Clone)]
pub(super) struct Channel<'a> {
    config: &'a DramConfig,
    constraints: Constraints<'a>,
    now: u64,
    /// The read queue and the write queue.
    queues: [Vec<Request>; 2],
    /// Writes left in the batch that is going to the banks.
    draining: usize,
    /// Whether no queued request can move until another arrives or is served.
    stuck: bool,
    /// For each queue, how many of its oldest requests are known to have no room in their banks.
    blocked: [usize; 2],
    /// No command is ready before this cycle.
    soonest: u64,
    banks: Vec<Bank>,
    /// The banks that have requests, in rising order.
    busy_banks: Vec<usize>,
    last_bank: usize,
    ranks: Vec<Rank>,
    next_rank: usize,
    next_refresh: u64,
    served: Served,
}

impl<'a> Channel<'a> {
    /// An idle channel with all rows closed, a whole period before it refreshes its first rank.
    pub fn new(config: &'a DramConfig) -> Self {
        Self {
            config,
            constraints: Constraints::new(config),
            now: 0,
            queues: [Vec::new(), Vec::new()],
            draining: 0,
            stuck: false,
            blocked: [0; 2],
            soonest: 0,
            banks: vec![Bank::default(); config.banks()],
            busy_banks: Vec::new(),
            last_bank: 0,
            ranks: vec![Rank::default(); config.ranks],
            next_rank: 0,
            next_refresh: config.t_refi / config.ranks as u64,
            served: Served::default(),
        }
    }

    /// An idle channel with these rows open, which refreshes nothing until it is told to.
    pub fn resumed(config: &'a DramConfig, rows: &[Option<u32>]) -> Self {
        let mut channel = Self { next_refresh: u64::MAX, ..Self::new(config) };
        for (index, &row) in rows.iter().enumerate() {
            channel.banks[index].open_row = row;
            channel.ranks[channel.constraints.rank_of(index)].open_banks += u32::from(row.is_some());
        }
        channel
    }

    pub fn schedule_refresh(&mut self, at: u64, rank: usize) {
        (self.next_refresh, self.next_rank) = (at, rank);
    }

    /// Offers one request a cycle, in order, until all are accepted.
    pub fn offer(&mut self, stream: &[Request]) {
        for &request in stream {
            while !self.accept(request) {
                self.now = self.tick(false);
            }
            self.tick(false);
            self.now += 1;
        }
    }

    /// Goes on with no new request until this cycle.
    pub fn run_until(&mut self, cycle: u64) {
        while self.now < cycle {
            self.now = self.tick(false).min(cycle);
        }
    }

    /// Serves all that it has accepted.
    pub fn drain(mut self) -> Served {
        self.stuck = false;
        while !self.busy_banks.is_empty() || self.queues.iter().any(|queue| !queue.is_empty()) {
            self.now = self.tick(true);
        }
        let open = self.ranks.iter().filter(|rank| rank.open_banks > 0);
        self.served.open_rank_cycles += open.map(|rank| self.now.saturating_sub(rank.opened_at)).sum::<u64>();
        let cycles = self.served.bursts.map_or(0, |(first, last)| last - first + self.config.burst_cycles);
        Served { cycles, ..self.served }
    }

    /// Does the work of this cycle, and returns the next in which there may be any.
    #[inline]
    fn tick(&mut self, stream_ended: bool) -> u64 {
        if self.now >= self.next_refresh {
            self.refresh();
        }
        let next_command = self.issue();
        if self.dispatch(stream_ended) {
            self.now + 1
        } else {
            next_command.min(self.next_refresh).max(self.now + 1)
        }
    }

    fn accept(&mut self, request: Request) -> bool {
        let queue = &mut self.queues[request.access as usize];
        let room = queue.len() < self.config.queue_entries;
        if room {
            queue.push(request);
            self.stuck = false;
            self.served.read_cycles -= if request.access == Access::Read { self.now.into() } else { 0 };
        }
        room
    }

    /// Moves the oldest request whose bank has room. Reads go first, until the write queue is full or the
    /// banks have nothing else to do.
    fn dispatch(&mut self, stream_ended: bool) -> bool {
        if self.stuck {
            return false;
        }
        let [reads, writes] = self.queues.each_ref().map(Vec::len);
        let worth_a_batch = writes > self.config.queue_entries / 4 && self.busy_banks.is_empty();
        let due = writes == self.config.queue_entries || worth_a_batch || stream_ended && reads == 0;
        if self.draining == 0 && due {
            self.draining = writes;
        }
        let turn = usize::from(self.draining > 0);
        let (queue, blocked) = (&mut self.queues[turn], &mut self.blocked[turn]);
        let room = |request: &Request| {
            self.banks[usize::from(request.bank)].queue.len() < self.config.bank_queue_entries
        };
        *blocked = queue[*blocked..].iter().position(room).map_or(queue.len(), |more| *blocked + more);
        if *blocked == queue.len() {
            self.stuck = true;
            return false;
        }
        let request = queue.remove(*blocked);
        self.draining = self.draining.saturating_sub(1);
        let bank = &mut self.banks[usize::from(request.bank)];
        bank.queue.push(request);
        let before = bank.wanted;
        bank.reconsider(self.config.row_hit_limit);
        if bank.wanted != before {
            self.soonest = 0;
        }
        if bank.queue.len() == 1 {
            let place = self.busy_banks.partition_point(|&busy| busy < request.bank.into());
            self.busy_banks.insert(place, request.bank.into());
        }
        true
    }

    /// Issues the first ready command after the last bank served. Returns when another may be ready.
    #[inline]
    fn issue(&mut self) -> u64 {
        if self.now >= self.soonest {
            self.soonest = self.search();
        }
        self.soonest
    }

    fn search(&mut self) -> u64 {
        let (earlier, later) =
            self.busy_banks.split_at(self.busy_banks.partition_point(|&bank| bank <= self.last_bank));
        let mut soonest = u64::MAX;
        for &bank in later.iter().chain(earlier) {
            for command in self.banks[bank].wanted.into_iter().map_while(|command| command) {
                let ready = self.constraints.earliest(bank, command);
                if ready <= self.now {
                    self.execute(bank, command, self.now);
                    self.last_bank = bank;
                    return self.now + 1;
                }
                soonest = soonest.min(ready);
            }
        }
        soonest
    }

    fn execute(&mut self, index: usize, command: Command, at: u64) {
        self.constraints.issue(index, command, at);
        let (bank, rank) = (&mut self.banks[index], &mut self.ranks[self.constraints.rank_of(index)]);
        match command {
            Command::Activate => {
                (bank.open_row, bank.hits) = (bank.queue.first().map(|request| request.row), 0);
                rank.opened_at = if rank.open_banks == 0 { at } else { rank.opened_at };
                rank.open_banks += 1;
                self.served.activates += 1;
            }
            Command::Precharge => {
                bank.open_row = None;
                rank.open_banks -= 1;
                self.served.open_rank_cycles += if rank.open_banks == 0 { at - rank.opened_at } else { 0 };
            }
            Command::Burst(access) => {
                let served =
                    |request: &Request| Some(request.row) == bank.open_row && request.access == access;
                let position =
                    bank.queue.iter().position(served).expect("a burst is wanted for a queued hit");
                if bank.queue.len() == self.config.bank_queue_entries {
                    self.blocked = [0; 2];
                }
                bank.queue.remove(position);
                bank.hits += 1;
                if bank.queue.is_empty() {
                    self.busy_banks.retain(|&busy| busy != index);
                }
                let served = &mut self.served;
                let end = at + [self.config.cl, self.config.cwl][access as usize] + self.config.burst_cycles;
                served.bursts = Some((served.bursts.map_or(at, |(first, _)| first), at));
                served.data_end = served.data_end.max(end);
                served.read_cycles += if access == Access::Read { end.into() } else { 0 };
                self.stuck = false;
            }
        }
        bank.reconsider(self.config.row_hit_limit);
    }

    /// Closes the next rank's rows as soon as each allows, and holds its banks for tRFC.
    fn refresh(&mut self) {
        let per_rank = self.banks.len() / self.ranks.len();
        let first = self.next_rank * per_rank;
        let mut start = self.now;
        for bank in first..first + per_rank {
            if self.banks[bank].open_row.is_some() {
                let at = self.constraints.earliest(bank, Command::Precharge).max(self.now);
                self.execute(bank, Command::Precharge, at);
            }
            start = start.max(self.constraints.earliest(bank, Command::Activate));
        }
        for bank in first..first + per_rank {
            self.constraints.hold(bank, start + self.config.t_rfc);
        }
        self.soonest = 0;
        self.served.refreshes += 1;
        self.next_rank = (self.next_rank + 1) % self.ranks.len();
        self.next_refresh += self.config.t_refi / self.ranks.len() as u64;
    }
}
