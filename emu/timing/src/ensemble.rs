//! Many designs that listen to one program.

use crate::analysis::{Analysis, Stages, intern};
use crate::design::Design;
use crate::prices::Prices;
use crate::report::Uncertainty;
use crate::run::{Ended, Run};
use crate::{Event, Profile, Report, uncertainty};

/// Times one program on many designs. Each report equals that of a [`crate::Simulator`] of its own, but
/// designs share each analysis stage whose keys they agree on, and a whole run if only their prices differ.
#[derive(Clone, Debug, Default)]
pub struct Ensemble {
    pub(crate) stages: Stages,
    pub(crate) runs: Vec<Run>,
    /// Each design, with its draws if it has any.
    members: Vec<(Member, Vec<Member>)>,
}

#[derive(Clone, Debug)]
struct Member {
    run: usize,
    prices: Prices,
}

impl Ensemble {
    /// One machine for each profile. The events must suit the [`Profile::caps`] of all.
    pub fn new<'a>(profiles: impl IntoIterator<Item = &'a Profile>) -> Self {
        Self::build(profiles, false)
    }

    /// The same, with the bounds of [`Report::uncertainty`]. It names no keys.
    pub fn with_uncertainty<'a>(profiles: impl IntoIterator<Item = &'a Profile>) -> Self {
        Self::build(profiles, true)
    }

    fn build<'a>(profiles: impl IntoIterator<Item = &'a Profile>, uncertain: bool) -> Self {
        let mut ensemble = Self::default();
        for profile in profiles {
            let member = ensemble.member(profile);
            ensemble.runs[member.run].find_rate();
            ensemble.members.push((member, Vec::new()));
            if uncertain {
                ensemble.add_draws(profile);
            }
        }
        ensemble
    }

    /// Gives the last design its draws.
    pub(crate) fn add_draws(&mut self, profile: &Profile) {
        let draws = uncertainty::draws(profile).map(|draw| self.member(&draw)).collect();
        self.members.last_mut().expect("there is a design").1 = draws;
    }

    fn member(&mut self, profile: &Profile) -> Member {
        let (design, places) = (Design::new(profile), self.stages.place(profile));
        let same = |run: &Run| run.places == places && *run.design == design;
        let run = intern(&mut self.runs, same, || Run::new(design.clone(), places));
        Member { run, prices: Prices::new(profile) }
    }

    /// Takes the program's next step.
    pub fn feed(&mut self, event: &Event) {
        self.step(event);
    }

    pub(crate) fn step(&mut self, event: &Event) -> Analysis {
        let analysis = self.stages.analyse(event);
        self.runs.iter_mut().for_each(|run| run.feed(event, &analysis));
        analysis
    }

    /// Each design's results if the program ended here, in the order of the profiles.
    pub fn reports(&self) -> impl Iterator<Item = Report> {
        let ended: Vec<Ended> = self.runs.iter().map(Run::ended).collect();
        self.members.iter().map(move |(member, draws)| {
            let report = |member: &Member| ended[member.run].report(&member.prices);
            let nominal = report(member);
            let uncertainty =
                (!draws.is_empty()).then(|| Uncertainty::new(&nominal, draws.iter().map(report)));
            Report { uncertainty, ..nominal }
        })
    }
}
