//! Many designs listening to one stream of events, on several threads.

use lumasim::{Profile, Report};
use lumasim_timing::{Ensemble, Event};
use rayon::ThreadPool;
use rayon::prelude::*;

/// Events are timed in batches of about eight camera frames, which keeps each design's state in cache.
const BATCH: usize = 96;

pub struct Bank<'a> {
    pool: &'a ThreadPool,
    /// One for each thread.
    ensembles: Vec<Ensemble>,
    waiting: Vec<Event>,
}

impl<'a> Bank<'a> {
    pub fn new(pool: &'a ThreadPool, profiles: &[Profile], uncertain: bool) -> Self {
        let share = profiles.len().div_ceil(pool.current_num_threads());
        let build =
            |profiles| if uncertain { Ensemble::with_uncertainty(profiles) } else { Ensemble::new(profiles) };
        let ensembles = pool.install(|| profiles.par_chunks(share).map(build).collect());
        Self { pool, ensembles, waiting: Vec::new() }
    }

    pub fn feed(&mut self, events: impl IntoIterator<Item = Event>) {
        self.waiting.extend(events);
        if self.waiting.len() >= BATCH {
            self.flush();
        }
    }

    /// One report for each profile.
    pub fn finish(mut self) -> Vec<Report> {
        self.flush();
        self.pool.install(|| self.ensembles.par_iter().flat_map_iter(Ensemble::reports).collect())
    }

    fn flush(&mut self) {
        let feed = |ensemble: &mut Ensemble| self.waiting.iter().for_each(|event| ensemble.feed(event));
        self.pool.install(|| self.ensembles.par_iter_mut().for_each(feed));
        self.waiting.clear();
    }
}
