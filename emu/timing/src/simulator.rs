//! The model's front: events in, reports out.

use lumasim_isa::VirtAddr;

use crate::machine::{Log, Machine};
use crate::prices::Prices;
use crate::uncertainty::Opening;
use crate::{Ensemble, Event, Profile, Report, Time, Timeline};

/// Times a program on one design.
#[derive(Clone, Debug)]
pub struct Simulator {
    profile: Profile,
    /// Its first run is the design's own.
    ensemble: Ensemble,
    opening: Option<Opening>,
}

impl Simulator {
    /// A machine at time zero, with cold caches and gated engines.
    pub fn new(profile: &Profile) -> Self {
        Self { profile: profile.clone(), ensemble: Ensemble::new([profile]), opening: None }
    }

    /// Keeps the history that [`Self::timeline`] needs.
    #[must_use]
    pub fn with_timeline(mut self) -> Self {
        self.ensemble.runs[0].paced.ledger.log.get_or_insert_with(Log::default);
        self
    }

    /// Fills in [`Report::uncertainty`]. It must come before the first event.
    #[must_use]
    pub fn with_uncertainty(mut self) -> Self {
        self.ensemble.add_draws(&self.profile);
        Self { opening: Some(Opening::default()), ..self }
    }

    /// Takes the program's next step.
    pub fn feed(&mut self, event: &Event) {
        let analysis = self.ensemble.step(event);
        if let Some(opening) = &mut self.opening {
            opening.keep(event, analysis);
        }
    }

    /// The results if the program ended here. More events may follow.
    pub fn report(&self) -> Report {
        let mut report = self.ensemble.reports().next().expect("the ensemble has one design");
        if let Some(opening) = &self.opening {
            opening.name_keys(&self.profile, &self.ensemble.stages, &mut report);
        }
        report
    }

    /// What happened when, if [`Self::with_timeline`] asked for it.
    pub fn timeline(&self) -> Option<Timeline> {
        self.machine().ledger.log.as_ref()?;
        Timeline::new(&Prices::new(&self.profile), &self.machine().clone().finished())
    }

    /// When a queue last got to a timestamp for each slot, if the program ended here. Zero if none did.
    pub fn timestamps(&self, slots: &[VirtAddr]) -> Vec<Time> {
        let machines = [&self.machine().ahead(), self.machine()];
        let time = |slot| machines.iter().find_map(|machine| machine.ledger.timestamps.get(slot).copied());
        slots.iter().map(|slot| time(slot).unwrap_or_default()).collect()
    }

    /// When all of the program so far is over.
    pub fn end_time(&self) -> Time {
        self.machine().ahead().now
    }

    fn machine(&self) -> &Machine {
        &self.ensemble.runs[0].paced
    }
}
