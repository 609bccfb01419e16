//! How far a profile's assumed values can move its results, and which of them do.

use crate::analysis::{Analysis, Stages};
use crate::design::Design;
use crate::prices::Prices;
use crate::profile::Uncertain;
use crate::report::{KeyEffect, Uncertainty};
use crate::run::Run;
use crate::{CpuOp, Event, Profile, QueueOp, Report};

pub(crate) const DRAWS: usize = 32;
const SEED: u64 = 0x6c75_6d61_7369_6d31;
/// Each key takes runs of its own, so only this much of a program is timed for them.
const OPENING_FRAMES: u32 = 3;
const OPENING_JOBS: usize = 256;
const OPENING_EVENTS: usize = 4096;
const MOST_KEYS: usize = 5;
/// A key that moves a figure by less than this share is not named.
const LEAST_EFFECT: f64 = 1e-3;

/// One step of SplitMix64, which unlike a library's generator is the same in every release.
fn mix(state: u64) -> u64 {
    let state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}

/// Evenly spaced places from -1 to 1, in an order that only the key's name decides. So all profiles move a
/// key alike in the same draw, and their results can be compared draw by draw.
fn places(key: Uncertain) -> [f64; DRAWS] {
    let seed = key.name.bytes().fold(SEED, |state, byte| mix(state ^ u64::from(byte)));
    let mut order: [u64; DRAWS] = std::array::from_fn(|index| index as u64);
    order.sort_by_cached_key(|&index| mix(seed.wrapping_add(index)));
    order.map(|index| (2 * index) as f64 / (DRAWS - 1) as f64 - 1.0)
}

/// A Latin hypercube over the ranges of the profile's assumed values.
pub(crate) fn draws(profile: &Profile) -> impl Iterator<Item = Profile> {
    let keys: Vec<_> = profile.uncertain_keys().into_iter().map(|key| (key, places(key))).collect();
    (0..DRAWS).map(move |draw| profile.moved(keys.iter().map(|(key, places)| (*key, places[draw]))))
}

/// The beginning of a program, ready to be timed again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Opening {
    steps: Vec<(Event, Analysis)>,
    frames: u32,
    jobs: usize,
}

impl Opening {
    pub fn keep(&mut self, event: &Event, analysis: Analysis) {
        if self.frames < OPENING_FRAMES && self.jobs < OPENING_JOBS && self.steps.len() < OPENING_EVENTS {
            self.frames += u32::from(matches!(event.op, CpuOp::EndFrame { .. }));
            self.jobs += event.released.iter().filter(|(_, op)| matches!(op, QueueOp::Job(_))).count();
            self.steps.push((event.clone(), analysis));
        }
    }

    /// Moves each key alone to the ends of its range, and names in `report` those that matter most.
    pub fn name_keys(&self, profile: &Profile, stages: &Stages, report: &mut Report) {
        let (mut stages, mut steps) = (stages.clone(), self.steps.clone());
        let (own_design, own_places) = (Design::new(profile), stages.place(profile));
        let time = |mut run: Run, steps: &[(Event, Analysis)]| {
            steps.iter().for_each(|(event, analysis)| run.feed(event, analysis));
            run.ended()
        };
        let own = time(Run::new(own_design.clone(), own_places), &steps);
        let nominal = own.report(&Prices::new(profile));
        let is_unused =
            |section| nominal.engines.iter().any(|(name, engine)| name == section && engine.jobs == 0);
        let mut figures = |key: Uncertain, end: f64| {
            let moved = profile.moved([(key, end)]);
            let (design, places, prices) = (Design::new(&moved), stages.place(&moved), Prices::new(&moved));
            if is_unused(key.section) || (&design, places) == (&own_design, own_places) {
                return Uncertainty::figures(&own.report(&prices));
            }
            steps.iter_mut().for_each(|(_, analysis)| stages.catch_up(analysis));
            Uncertainty::figures(&time(Run::new(design, places), &steps).report(&prices))
        };
        let keys = profile.uncertain_keys().into_iter();
        let ends: Vec<_> = keys.map(|key| (key.name, [-1.0, 1.0].map(|end| figures(key, end)))).collect();

        let (here, whole) = (Uncertainty::figures(&nominal), Uncertainty::figures(report));
        let intervals = report.uncertainty.iter_mut().flat_map(Uncertainty::intervals_mut);
        for (figure, interval) in intervals.enumerate().filter(|&(figure, _)| here[figure] > 0.0) {
            let effects = ends.iter().map(|(key, ends)| {
                let [a, b] = ends.map(|figures| figures[figure] / here[figure] * whole[figure]);
                KeyEffect { key, low: a.min(b).min(whole[figure]), high: a.max(b).max(whole[figure]) }
            });
            let swing = |effect: &KeyEffect| effect.high - effect.low;
            interval.keys = effects.filter(|effect| swing(effect) > LEAST_EFFECT * whole[figure]).collect();
            interval.keys.sort_by(|a, b| swing(b).total_cmp(&swing(a)));
            interval.keys.truncate(MOST_KEYS);
        }
    }
}
