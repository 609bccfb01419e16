//! One channel's controller: open page, first ready first, writes in batches, ranks refreshed in turn.
//!
//! A request waits in the read or the write queue, moves to its bank's queue when that has room, and is
//! served from there. Banks take turns on the command bus.

use lumasim_isa::Access;

use super::constraints::{Command, Constraints};
use crate::profile::keys::DramConfig;

/// A 64-byte read or write.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub row: u32,
    pub bank: u8,
    pub access: Access,
}

/// What it took to serve a stream.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Served {
    /// From the first burst's start to the last one's end. The time before is latency, not occupancy.
    pub cycles: u64,
    pub activates: u64,
    pub open_rank_cycles: u64,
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

/// A set of banks. A channel has at most 128.
type BankSet = u128;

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
    banks: Vec<Bank>,
    busy_banks: BankSet,
    last_bank: usize,
    ranks: Vec<Rank>,
    refreshes: usize,
    next_refresh: u64,
    bursts: Option<(u64, u64)>,
    served: Served,
}

impl<'a> Channel<'a> {
    /// An idle channel, in which `first_rank` is the next to be refreshed.
    pub fn new(config: &'a DramConfig, first_rank: usize) -> Self {
        Self {
            config,
            constraints: Constraints::new(config),
            now: 0,
            queues: [Vec::new(), Vec::new()],
            draining: 0,
            stuck: false,
            banks: vec![Bank::default(); config.ranks * config.bank_groups * config.banks_per_group],
            busy_banks: 0,
            last_bank: 0,
            ranks: vec![Rank::default(); config.ranks],
            refreshes: first_rank,
            // Half a period, so that a stream of any length meets its share of refreshes on average.
            next_refresh: config.t_refi / config.ranks as u64 / 2,
            bursts: None,
            served: Served::default(),
        }
    }

    /// Offers one request a cycle, in order, until all are served.
    pub fn serve(mut self, mut stream: &[Request]) -> Served {
        while !stream.is_empty() || self.busy_banks != 0 || self.queues.iter().any(|queue| !queue.is_empty())
        {
            let accepted = stream.first().is_some_and(|&request| self.accept(request));
            stream = &stream[usize::from(accepted)..];
            if self.now >= self.next_refresh {
                self.refresh();
            }
            let next_command = self.issue();
            let moved = self.dispatch(stream.is_empty());
            self.now = if accepted || moved { self.now + 1 } else { next_command.min(self.next_refresh) };
        }
        let open = self.ranks.iter().filter(|rank| rank.open_banks > 0);
        self.served.open_rank_cycles += open.map(|rank| self.now.saturating_sub(rank.opened_at)).sum::<u64>();
        self.served.cycles = self.bursts.map_or(0, |(first, last)| last - first + self.config.burst_cycles);
        self.served
    }

    fn accept(&mut self, request: Request) -> bool {
        let queue = &mut self.queues[request.access as usize];
        let room = queue.len() < self.config.queue_entries;
        if room {
            queue.push(request);
            self.stuck = false;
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
        let worth_a_batch = writes > self.config.queue_entries / 4 && self.busy_banks == 0;
        let due = writes == self.config.queue_entries || worth_a_batch || stream_ended && reads == 0;
        if self.draining == 0 && due {
            self.draining = writes;
        }
        let queue = &mut self.queues[usize::from(self.draining > 0)];
        let room = |request: &Request| {
            self.banks[usize::from(request.bank)].queue.len() < self.config.bank_queue_entries
        };
        let Some(index) = queue.iter().position(room) else {
            self.stuck = true;
            return false;
        };
        let request = queue.remove(index);
        self.draining = self.draining.saturating_sub(1);
        let bank = &mut self.banks[usize::from(request.bank)];
        bank.queue.push(request);
        bank.reconsider(self.config.row_hit_limit);
        self.busy_banks |= 1 << request.bank;
        true
    }

    /// Issues the first ready command after the last bank served. Returns when another may be ready.
    fn issue(&mut self) -> u64 {
        let later = self.busy_banks & (!1 << self.last_bank);
        let mut soonest = u64::MAX;
        for mut banks in [later, self.busy_banks ^ later] {
            while banks != 0 {
                let bank = banks.trailing_zeros() as usize;
                banks &= banks - 1;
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
                bank.queue.remove(position);
                bank.hits += 1;
                self.busy_banks &= !(BankSet::from(bank.queue.is_empty()) << index);
                self.bursts = Some((self.bursts.map_or(at, |(first, _)| first), at));
                self.stuck = false;
            }
        }
        bank.reconsider(self.config.row_hit_limit);
    }

    /// Closes the next rank's rows as soon as each allows, and holds its banks for tRFC.
    fn refresh(&mut self) {
        let per_rank = self.banks.len() / self.ranks.len();
        let first = self.refreshes % self.ranks.len() * per_rank;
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
        self.refreshes += 1;
        self.next_refresh += self.config.t_refi / self.ranks.len() as u64;
    }
}
