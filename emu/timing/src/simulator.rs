//! The model's front: events in, reports out.

use std::sync::Arc;

use lumasim_isa::Pool;
use lumasim_isa::activity::JobRecord;

use crate::analysis::{Sampler, Traffic, Translator, TranslatorConfig, decode_cycles};
use crate::design::{Counts, Design};
use crate::machine::{Log, Machine, Pace, Program};
use crate::plan::Plan;
use crate::profile::keys::{CacheConfig, DramConfig, ModelConfig, PipelineConfig, TlbConfig};
use crate::{CpuOp, Event, Profile, QueueOp, Report, Timeline};

/// Times a program on one design.
#[derive(Clone, Debug)]
pub struct Simulator(Ensemble);

impl Simulator {
    /// A machine at time zero, with cold caches and gated engines.
    pub fn new(profile: &Profile) -> Self {
        Self(Ensemble::new([profile]))
    }

    /// Keeps the history that [`Self::timeline`] needs.
    #[must_use]
    pub fn with_timeline(mut self) -> Self {
        self.0.members[0].paced.ledger.log.get_or_insert_with(Log::default);
        self
    }

    /// Takes the program's next step.
    pub fn feed(&mut self, event: &Event) {
        self.0.feed(event);
    }

    /// The results if the program ended here. More events may follow.
    pub fn report(&self) -> Report {
        self.0.members[0].report()
    }

    /// What happened when, if [`Self::with_timeline`] asked for it.
    pub fn timeline(&self) -> Option<Timeline> {
        let member = &self.0.members[0];
        Timeline::new(&member.design, &finished(&member.paced))
    }
}

/// Times one program on many designs. Each report equals that of a [`Simulator`] of its own, but designs
/// that agree on an analysis stage's keys share its work.
#[derive(Clone, Debug, Default)]
pub struct Ensemble {
    pipelines: Vec<PipelineConfig>,
    translators: Vec<Translator>,
    samplers: Vec<Sampler>,
    members: Vec<Member>,
}

#[derive(Clone, Debug)]
struct Member {
    design: Arc<Design>,
    /// Its places among the shared stages.
    pipeline: usize,
    translator: usize,
    samplers: [usize; 2],
    program: Program,
    paced: Machine,
    /// The same program with frames always waiting, which gives the sustainable rate.
    flat_out: Machine,
}

impl Member {
    fn report(&self) -> Report {
        Report::new(&self.design, &finished(&self.paced), &finished(&self.flat_out))
    }
}

fn finished(machine: &Machine) -> Machine {
    let mut machine = machine.clone();
    machine.finish();
    machine
}

/// The index of the stage that is the `same` as `stage`, which is added if there is none.
fn intern<T>(stages: &mut Vec<T>, stage: T, same: impl Fn(&T, &T) -> bool) -> usize {
    stages.iter().position(|known| same(known, &stage)).unwrap_or_else(|| {
        stages.push(stage);
        stages.len() - 1
    })
}

impl Ensemble {
    /// One machine for each profile. The events must suit the [`Profile::caps`] of all.
    pub fn new<'a>(profiles: impl IntoIterator<Item = &'a Profile>) -> Self {
        let mut ensemble = Self::default();
        profiles.into_iter().for_each(|profile| ensemble.add(profile));
        ensemble
    }

    fn add(&mut self, profile: &Profile) {
        let design = Arc::new(Design::new(profile));
        let translator = Translator::new(TranslatorConfig {
            tlb: TlbConfig::read(profile, "mmu"),
            descriptors: CacheConfig::read(profile, "descriptor_cache"),
            burst_bytes: design.engines.each_ref().map(|engine| engine.burst_bytes),
        });
        let sample_lines = ModelConfig::read(profile, "model").dram_sample_requests;
        let samplers = [(Pool::L0, "l0"), (Pool::L1, "l1")].map(|(pool, section)| {
            let sampler = Sampler::new(pool, DramConfig::read(profile, section), sample_lines);
            intern(&mut self.samplers, sampler, Sampler::same_as)
        });
        self.members.push(Member {
            pipeline: intern(&mut self.pipelines, PipelineConfig::read(profile, "decoder"), PartialEq::eq),
            translator: intern(&mut self.translators, translator, |a, b| a.config == b.config),
            samplers,
            program: Program::default(),
            paced: Machine::new(design.clone(), Pace::Source),
            flat_out: Machine::new(design.clone(), Pace::FlatOut),
            design,
        });
    }

    /// Takes the program's next step.
    pub fn feed(&mut self, event: &Event) {
        let mut plans = vec![Vec::new(); self.members.len()];
        if let CpuOp::Copy { bytes } = event.op {
            for (member, plans) in self.members.iter().zip(&mut plans) {
                let rates = self.samplers[member.samplers[Pool::L0 as usize]].cpu_copy(bytes);
                plans.push(member.design.plan_cpu_copy(bytes, rates));
            }
        }
        for (_, op) in &event.released {
            if let QueueOp::Job(record) = op {
                self.plan_job(record, &mut plans);
            }
        }
        for (member, plans) in self.members.iter_mut().zip(plans) {
            let edits = member.program.lower(&member.design, event, plans);
            member.paced.extend(&edits);
            member.flat_out.extend(&edits);
        }
    }

    fn plan_job(&mut self, record: &JobRecord, plans: &mut [Vec<Plan>]) {
        let traffic = &Traffic::of(record);
        let cycles: Vec<_> = self.pipelines.iter().map(|config| decode_cycles(config, record)).collect();
        let translated: Vec<_> =
            self.translators.iter_mut().map(|stage| stage.job(record, traffic)).collect();
        let rates: Vec<_> = self.samplers.iter_mut().map(|stage| stage.job(record, traffic)).collect();
        for (member, plans) in self.members.iter().zip(plans) {
            plans.push(member.design.plan_job(Counts {
                record,
                traffic,
                decode_cycles: &cycles[member.pipeline],
                translated: &translated[member.translator],
                rates: member.samplers.map(|index| rates[index]),
            }));
        }
    }

    /// Each design's results if the program ended here, in the order of the profiles.
    pub fn reports(&self) -> impl Iterator<Item = Report> {
        self.members.iter().map(Member::report)
    }
}
