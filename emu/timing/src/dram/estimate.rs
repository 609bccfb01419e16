//! Sampled simulation of one channel.
//!
//! The whole stream is cut into windows, and each is outlined, which is cheap. Windows with like outlines
//! form a class. Some of each class go through the controller, the more the less they agree, and the others
//! take the same multiple of their bound. So no part of a job goes unseen, however short or late it is.
//! Refreshes fall on the windows by the estimated time, since a stream can keep in step with them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::channel::{Channel, Request, Served};
use super::meter::Spent;
use super::outline::{Outline, Signature};
use crate::profile::keys::DramConfig;

/// The requests of a window.
pub(super) const WINDOW: usize = 2048;
/// The requests before a window that fill the controller's queues for it.
const LEAD_IN: usize = 384;
const LEAST_SAMPLES: f64 = 5.0;
/// The standard error aimed at, as a share of the time.
const TOLERANCE: f64 = 0.005;

/// The open row of each bank.
type Rows = [Option<u32>];

/// The sums over the windows of a class that went through the controller.
#[derive(Clone, Copy, Debug, Default)]
struct Class {
    samples: f64,
    /// Of cycles over bound, and of its square.
    ratios: [f64; 2],
    /// Of activates over misses, each with one added.
    activates: f64,
    /// Of the cycles with a rank open, and of those that the refreshes alone would leave.
    open: [f64; 2],
    /// All its windows, and the one that is simulated next whatever the others say.
    seen: u64,
    due: u64,
    /// The time of all its windows.
    cycles: f64,
}

impl Class {
    fn ratio(&self) -> Option<f64> {
        (self.samples > 0.0).then(|| self.ratios[0] / self.samples)
    }

    /// Whether its samples may stand for another window, where all classes have taken `all_cycles`.
    fn is_settled(&self, all_cycles: f64) -> bool {
        let Some(mean) = self.ratio().filter(|_| self.samples >= LEAST_SAMPLES && self.seen < self.due)
        else {
            return false;
        };
        let variance = (self.ratios[1] - self.samples * mean * mean) / (self.samples - 1.0);
        variance / self.samples * self.cycles <= (TOLERANCE * mean) * (TOLERANCE * mean) * all_cycles
    }

    fn learn(&mut self, outline: &Outline, taken: &Taken, most_open: f64) {
        let Spent { cycles, activates, open_rank_cycles } = taken.spent;
        let ratio = cycles / outline.bound;
        self.open = [self.open[0] + open_rank_cycles, self.open[1] + most_open];
        self.samples += 1.0;
        self.ratios = [self.ratios[0] + ratio, self.ratios[1] + ratio * ratio];
        self.activates += (activates + 1.0) / f64::from(outline.misses + 1);
        self.due = self.seen + 1 + self.seen / 2;
    }
}

/// The classes of a job, which its channels share. Each signature has four: for a window with no refresh,
/// and for one with a refresh of a rank that it uses hardly, partly or mostly.
#[derive(Debug, Default)]
pub(super) struct Classes {
    known: BTreeMap<Signature, [Class; 4]>,
    cycles: f64,
}

/// What one window adds.
#[derive(Clone, Copy, Debug)]
struct Taken {
    spent: Spent,
    refreshes: usize,
}

pub(super) struct Estimate<'a> {
    config: &'a DramConfig,
    pub spent: Spent,
    /// The end of the last window, and each bank's row before it.
    lead_in: Vec<Request>,
    lead_in_rows: Vec<Option<u32>>,
    rows: Vec<Option<u32>>,
    /// The controller and what it would take to finish, if the last window went through it.
    live: Option<(Channel<'a>, Served)>,
    refreshes: usize,
}

impl<'a> Estimate<'a> {
    pub fn new(config: &'a DramConfig) -> Self {
        let rows = vec![None; config.banks()];
        Self {
            config,
            spent: Spent::default(),
            lead_in: Vec::new(),
            lead_in_rows: rows.clone(),
            rows,
            live: None,
            refreshes: 0,
        }
    }

    /// Takes the stream's next window. Only its last may be short.
    pub fn add(&mut self, window: &[Request], classes: &mut Classes) {
        let (rows, lead_in) = (self.rows.clone(), window.len().saturating_sub(LEAD_IN));
        let outline = Outline::of(self.config, window, &mut self.rows);
        let taken = if window.len() < WINDOW || self.lead_in.is_empty() {
            self.simulate(window)
        } else {
            self.sample(window, &outline, &rows, classes)
        };
        self.lead_in_rows = self.rows_after(rows.clone(), window, lead_in, &taken);
        if taken.refreshes > 0 {
            self.rows = self.rows_after(rows, window, window.len(), &taken);
        }
        self.lead_in = window[lead_in..].to_vec();
        self.spent.cycles += taken.spent.cycles;
        self.spent.activates += taken.spent.activates;
        self.spent.open_rank_cycles += taken.spent.open_rank_cycles;
        self.refreshes += taken.refreshes;
    }

    /// From the window's class, if that knows enough. `rows` are those that are open before it.
    fn sample(&mut self, window: &[Request], outline: &Outline, rows: &Rows, classes: &mut Classes) -> Taken {
        let kin = classes.known.entry(outline.signature).or_default();
        let expected = outline.bound * kin.iter().find_map(Class::ratio).unwrap_or(1.0);
        let rank = self.refreshes % self.config.ranks;
        let uses = window.iter().filter(|request| self.rank_of(request) == rank).count();
        let kind = |refreshed: bool| if refreshed { 1 + (2 * uses + WINDOW * 3 / 4) / WINDOW } else { 0 };
        let refreshed = self.until_refresh(0) < expected;
        let mut class = &mut kin[kind(refreshed)];
        let taken = if class.is_settled(classes.cycles) {
            self.live = None;
            let cycles = outline.bound * class.ratios[0] / class.samples;
            let later = (1..).take_while(|&nth| self.until_refresh(nth) < cycles).count();
            let activates = f64::from(outline.misses + 1) * class.activates / class.samples - 1.0;
            let refreshes = if refreshed { 1 + later } else { 0 };
            let open =
                self.most_open(rows, window, cycles, refreshes) * class.open[0] / class.open[1].max(1.0);
            Taken {
                spent: Spent { cycles, activates: activates.max(0.0), open_rank_cycles: open },
                refreshes,
            }
        } else {
            let taken = self.simulate(window);
            class = &mut kin[kind(taken.refreshes > 0)];
            class.learn(outline, &taken, self.most_open(rows, window, taken.spent.cycles, taken.refreshes));
            taken
        };
        class.seen += 1;
        class.cycles += taken.spent.cycles;
        classes.cycles += taken.spent.cycles;
        taken
    }

    /// What the window adds to serving all before it. Over a run of simulated windows the sum is exact.
    fn simulate(&mut self, window: &[Request]) -> Taken {
        let (mut channel, before) = self.live.take().unwrap_or_else(|| self.warmed_up());
        channel.offer(window);
        let after = channel.clone().drain();
        self.live = Some((channel, after));
        let (now, then) = (after.spent(), before.spent());
        let spent = Spent {
            cycles: now.cycles - then.cycles,
            activates: now.activates - then.activates,
            open_rank_cycles: now.open_rank_cycles - then.open_rank_cycles,
        };
        Taken { spent, refreshes: after.refreshes.saturating_sub(before.refreshes) }
    }

    /// A controller that has just taken the lead-in, and what serving only that would take.
    fn warmed_up(&self) -> (Channel<'a>, Served) {
        let mut channel = Channel::resumed(self.config, &self.lead_in_rows);
        channel.offer(&self.lead_in);
        let served = channel.clone().drain();
        let refresh = served.bursts.map_or(0, |(_, last)| last) + self.until_refresh(0) as u64;
        channel.schedule_refresh(refresh, self.refreshes % self.config.ranks);
        (channel, served)
    }

    /// The cycles from now until the `nth` refresh to come, counted from 0.
    fn until_refresh(&self, nth: usize) -> f64 {
        let period = self.config.t_refi / self.config.ranks as u64;
        (((self.refreshes + nth + 1) as u64 * period) as f64 - self.spent.cycles).max(0.0)
    }

    fn rank_of(&self, request: &Request) -> usize {
        usize::from(request.bank) >> (self.config.bank_groups * self.config.banks_per_group).ilog2()
    }

    fn banks_of(&self, rank: usize) -> Range<usize> {
        let banks = self.config.bank_groups * self.config.banks_per_group;
        rank * banks..(rank + 1) * banks
    }

    /// The rows that are open after the window's first `count` requests, which are taken to come at an even
    /// pace between its refreshes.
    fn rows_after(
        &self,
        mut rows: Vec<Option<u32>>,
        window: &[Request],
        count: usize,
        taken: &Taken,
    ) -> Vec<Option<u32>> {
        let open = |rows: &mut Rows, requests: &[Request]| {
            requests.iter().for_each(|request| rows[usize::from(request.bank)] = Some(request.row));
        };
        let mut done = 0;
        for nth in 0..taken.refreshes {
            let share = self.until_refresh(nth) / taken.spent.cycles.max(1.0);
            let at = ((share * window.len() as f64) as usize).clamp(done, count);
            open(&mut rows, &window[done..at]);
            rows[self.banks_of((self.refreshes + nth) % self.config.ranks)].fill(None);
            done = at;
        }
        open(&mut rows, &window[done..count]);
        rows
    }

    /// The cycles with a rank open, if each is from its first use until its next refresh.
    fn most_open(&self, rows: &Rows, window: &[Request], cycles: f64, refreshes: usize) -> f64 {
        let (ranks, pace) = (self.config.ranks, cycles.max(1.0) / window.len() as f64);
        let mut open_cycles = 0.0;
        for rank in 0..ranks {
            let next_use = |from: f64| {
                let mut later = window.iter().enumerate().skip((from / pace) as usize);
                later.find(|(_, request)| self.rank_of(request) == rank).map(|(index, _)| index as f64 * pace)
            };
            let is_open = rows[self.banks_of(rank)].iter().any(Option::is_some);
            let mut since = if is_open { Some(0.0) } else { next_use(0.0) };
            for nth in (0..refreshes).filter(|nth| (self.refreshes + nth) % ranks == rank) {
                let at = self.until_refresh(nth).min(cycles);
                open_cycles += since.map_or(0.0, |since| (at - since).max(0.0));
                since = next_use(at).map(|next| next.max(at + self.config.t_rfc as f64));
            }
            open_cycles += since.map_or(0.0, |since| (cycles - since).max(0.0));
        }
        open_cycles
    }
}
