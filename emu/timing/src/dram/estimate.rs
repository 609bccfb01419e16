//! Sampled simulation of one channel.
//!
//! The whole stream is cut into windows, and each is outlined, which is cheap. Windows with like outlines
//! form a class. Some of each class go through the controller, the more the less they agree, and the others
//! take the same multiple of their bound. So no part of a job goes unseen, however short or late it is.
//! Refreshes fall on the windows by the estimated time, since a stream can keep in step with them.

use std::collections::BTreeMap;

use super::channel::{Channel, Request, Served};
use super::meter::Spent;
use super::outline::{Outline, Signature};
use crate::profile::keys::DramConfig;

/// The requests of a window.
pub(super) const WINDOW: usize = 512;
/// The requests before a window that fill the controller's queues for it.
const LEAD_IN: usize = 128;
/// The standard error aimed at, as a share of the time.
const TOLERANCE: f64 = 0.005;

/// The sums over the windows of a class that went through the controller.
#[derive(Clone, Copy, Debug, Default)]
struct Class {
    samples: f64,
    /// Of cycles over bound, and of its square.
    ratios: [f64; 2],
    /// Of activates over misses, each with one added.
    activates: f64,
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
        let Some(mean) = self.ratio().filter(|_| self.samples >= 2.0 && self.seen < self.due) else {
            return false;
        };
        let variance = (self.ratios[1] - self.samples * mean * mean) / (self.samples - 1.0);
        variance / self.samples * self.cycles <= (TOLERANCE * mean) * (TOLERANCE * mean) * all_cycles
    }

    fn learn(&mut self, outline: &Outline, cycles: f64, activates: f64) {
        let ratio = cycles / outline.bound;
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

pub(super) struct Estimate<'a> {
    config: &'a DramConfig,
    pub spent: Spent,
    /// The end of the last window, and each bank's row before it.
    lead_in: Vec<Request>,
    lead_in_rows: Vec<Option<u32>>,
    rows: Vec<Option<u32>>,
    refreshes: usize,
    /// For each rank, whether it has been used since its last refresh.
    open: Vec<bool>,
}

impl<'a> Estimate<'a> {
    pub fn new(config: &'a DramConfig) -> Self {
        let rows = vec![None; config.ranks * config.bank_groups * config.banks_per_group];
        Self {
            config,
            spent: Spent::default(),
            lead_in: Vec::new(),
            lead_in_rows: rows.clone(),
            rows,
            refreshes: 0,
            open: vec![false; config.ranks],
        }
    }

    /// Takes the stream's next window. Only its last may be short.
    pub fn add(&mut self, window: &[Request], classes: &mut Classes) {
        let (body, end) = window.split_at(window.len().saturating_sub(LEAD_IN));
        let mut rows_before_end = self.rows.clone();
        body.iter().for_each(|request| rows_before_end[usize::from(request.bank)] = Some(request.row));
        let outline = Outline::of(self.config, window, &mut self.rows);

        let (cycles, activates, refreshes) = if window.len() < WINDOW || self.lead_in.is_empty() {
            self.simulate(window)
        } else {
            self.sample(window, &outline, classes)
        };
        self.count_open_ranks(window, cycles, refreshes);
        self.spent.cycles += cycles;
        self.spent.activates += activates;
        self.refreshes += refreshes;
        (self.lead_in, self.lead_in_rows) = (end.to_vec(), rows_before_end);
    }

    /// The window's cycles, activates and refreshes, from its class if that knows enough.
    fn sample(&self, window: &[Request], outline: &Outline, classes: &mut Classes) -> (f64, f64, usize) {
        let kin = classes.known.entry(outline.signature).or_default();
        let expected = outline.bound * kin.iter().find_map(Class::ratio).unwrap_or(1.0);
        let rank = self.refreshes % self.config.ranks;
        let kind = |refreshed: bool| {
            let uses = || window.iter().filter(|request| self.rank_of(request) == rank).count();
            if refreshed { 1 + (2 * uses() + WINDOW * 3 / 4) / WINDOW } else { 0 }
        };
        let refreshed = self.until_refresh(0) < expected;
        let mut class = &mut kin[kind(refreshed)];
        let (cycles, activates, refreshes) = if class.is_settled(classes.cycles) {
            let cycles = outline.bound * class.ratios[0] / class.samples;
            let later = (1..).take_while(|&nth| self.until_refresh(nth) < cycles).count();
            let activates = f64::from(outline.misses + 1) * class.activates / class.samples - 1.0;
            (cycles, activates.max(0.0), if refreshed { 1 + later } else { 0 })
        } else {
            let (cycles, activates, refreshes) = self.simulate(window);
            class = &mut kin[kind(refreshes > 0)];
            class.learn(outline, cycles, activates);
            (cycles, activates, refreshes)
        };
        class.seen += 1;
        class.cycles += cycles;
        classes.cycles += cycles;
        (cycles, activates, refreshes)
    }

    /// What the window adds to serving its lead-in alone.
    fn simulate(&self, window: &[Request]) -> (f64, f64, usize) {
        let mut channel = Channel::resumed(self.config, &self.lead_in_rows);
        channel.offer(&self.lead_in);
        let before: Served = channel.clone().drain();
        let refresh = before.bursts.map_or(0, |(_, last)| last) + self.until_refresh(0) as u64;
        channel.schedule_refresh(refresh, self.refreshes % self.config.ranks);
        channel.offer(window);
        let after = channel.drain();
        let cycles = after.cycles.saturating_sub(before.cycles);
        (cycles as f64, after.activates.saturating_sub(before.activates) as f64, after.refreshes)
    }

    /// The cycles from now until the `nth` refresh to come, counted from 0.
    fn until_refresh(&self, nth: usize) -> f64 {
        let period = self.config.t_refi / self.config.ranks as u64;
        (((self.refreshes + nth + 1) as u64 * period) as f64 - self.spent.cycles).max(0.0)
    }

    fn rank_of(&self, request: &Request) -> usize {
        usize::from(request.bank) >> (self.config.bank_groups * self.config.banks_per_group).ilog2()
    }

    /// A rank has a row open from its first use until its next refresh, which outlasts any lead-in. So this
    /// follows each rank through the window, whose requests are taken to come at an even pace.
    fn count_open_ranks(&mut self, window: &[Request], cycles: f64, refreshes: usize) {
        let (ranks, pace) = (self.config.ranks, cycles.max(1.0) / window.len() as f64);
        for rank in 0..ranks {
            let next_use = |from: f64| {
                let mut later = window.iter().enumerate().skip((from / pace) as usize);
                later.find(|(_, request)| self.rank_of(request) == rank).map(|(index, _)| index as f64 * pace)
            };
            let mut since = if self.open[rank] { Some(0.0) } else { next_use(0.0) };
            let mut open_cycles = 0.0;
            for nth in (0..refreshes).filter(|nth| (self.refreshes + nth) % ranks == rank) {
                let at = self.until_refresh(nth).min(cycles);
                open_cycles += since.map_or(0.0, |since| (at - since).max(0.0));
                since = next_use(at).map(|next| next.max(at + self.config.t_rfc as f64));
            }
            self.spent.open_rank_cycles += open_cycles + since.map_or(0.0, |since| cycles - since);
            self.open[rank] = since.is_some();
        }
    }
}
