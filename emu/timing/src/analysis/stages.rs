//! The analysis stages of several designs, each run once however many designs have it.

use std::sync::Arc;

use lumasim_isa::Pool;
use lumasim_isa::activity::{Engine, JobRecord};

use super::pipeline::decode_cycles;
use super::residency::{Residency, Warmth};
use super::sampler::Sampler;
use super::translation::{Translated, Translator, TranslatorConfig};
use super::{Counts, Traffic};
use crate::dram::LineRates;
use crate::profile::keys::{CacheConfig, DramConfig, EngineConfig, ModelConfig, PipelineConfig, TlbConfig};
use crate::{CpuOp, Event, Profile, QueueOp};

#[derive(Clone, Debug, Default)]
pub(crate) struct Stages {
    pipelines: Vec<PipelineConfig>,
    translators: Vec<Translator>,
    samplers: Vec<Sampler>,
    residency: Residency,
}

/// Which of the stages are one design's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Places {
    pipeline: usize,
    translator: usize,
    samplers: [usize; 2],
}

/// What every stage found in one event.
#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    /// By sampler, if the event is a copy.
    copy: Vec<LineRates>,
    jobs: Vec<Job>,
}

#[derive(Clone, Debug)]
struct Job {
    record: Arc<JobRecord>,
    traffic: Traffic,
    cycles: Vec<Vec<f64>>,
    translated: Vec<Translated>,
    rates: Vec<LineRates>,
    scattered_rates: Vec<LineRates>,
    warmth: Vec<Warmth>,
}

/// The index of the item that is the `same`, or else of the one that `make` adds.
pub(crate) fn intern<T>(items: &mut Vec<T>, same: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> usize {
    items.iter().position(same).unwrap_or_else(|| {
        items.push(make());
        items.len() - 1
    })
}

impl Stages {
    /// Finds the profile's stages, and adds those that are missing.
    pub fn place(&mut self, profile: &Profile) -> Places {
        let pipeline = PipelineConfig::read(profile, "decoder");
        let mmu = TranslatorConfig {
            tlb: TlbConfig::read(profile, "mmu"),
            descriptors: CacheConfig::read(profile, "descriptor_cache"),
            burst_bytes: Engine::ALL.map(|engine| EngineConfig::read(profile, engine.name()).burst_bytes),
        };
        let whole_lines = ModelConfig::read(profile, "model").dram_sample_requests;
        Places {
            pipeline: intern(&mut self.pipelines, |known| *known == pipeline, || pipeline.clone()),
            translator: intern(
                &mut self.translators,
                |known| known.config == mmu,
                || Translator::new(mmu.clone()),
            ),
            samplers: [(Pool::L0, "l0"), (Pool::L1, "l1")].map(|(pool, section)| {
                let sampler = Sampler::new(pool, DramConfig::read(profile, section), whole_lines);
                intern(&mut self.samplers, |known| known.same_as(&sampler), || sampler.clone())
            }),
        }
    }

    pub fn analyse(&mut self, event: &Event) -> Analysis {
        let copy = match event.op {
            CpuOp::Copy { bytes } => self.samplers.iter_mut().map(|stage| stage.cpu_copy(bytes)).collect(),
            _ => Vec::new(),
        };
        self.residency.submit();
        let jobs = event.released.iter().filter_map(|(_, op)| {
            let QueueOp::Job(record) = op else { return None };
            let traffic = Traffic::of(record);
            Some(Job {
                record: record.clone(),
                cycles: decode_cycles(&self.pipelines, record),
                translated: self.translators.iter_mut().map(|stage| stage.job(record, &traffic)).collect(),
                rates: self.samplers.iter_mut().map(|stage| stage.job(record, &traffic)).collect(),
                scattered_rates: self.samplers.iter_mut().map(|stage| stage.scattered(record)).collect(),
                warmth: self.residency.job(record),
                traffic,
            })
        });
        Analysis { copy, jobs: jobs.collect() }
    }

    /// Adds the results of pipelines that were placed after the event. The other stages have a history, and
    /// cannot catch up.
    pub fn catch_up(&self, analysis: &mut Analysis) {
        for Job { record, cycles, .. } in &mut analysis.jobs {
            cycles.extend(decode_cycles(&self.pipelines[cycles.len()..], record));
        }
    }
}

impl Analysis {
    pub fn copy_rates(&self, places: Places) -> LineRates {
        self.copy[places.samplers[Pool::L0 as usize]]
    }

    pub fn jobs(&self, places: Places) -> impl ExactSizeIterator<Item = Counts<'_>> {
        self.jobs.iter().map(move |job| Counts {
            record: &job.record,
            traffic: &job.traffic,
            decode_cycles: &job.cycles[places.pipeline],
            translated: &job.translated[places.translator],
            rates: places.samplers.map(|index| job.rates[index]),
            scattered_rates: places.samplers.map(|index| job.scattered_rates[index]),
            warmth: &job.warmth,
        })
    }
}
