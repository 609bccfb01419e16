//! The host threads that run jobs.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lumasim_isa::activity::Engine;
use lumasim_mmu::{JobMemory, Translation};
use rayon::prelude::*;

use crate::effort::Effort;

/// Where jobs run. Clones share the threads. The choice never changes a result.
#[derive(Clone, Debug)]
pub struct Workers(Option<Arc<rayon::ThreadPool>>);

impl Workers {
    /// With one thread, or if the host will start no more, jobs run on the thread that issues them.
    pub fn new(threads: NonZeroUsize) -> Self {
        let pool = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("lumasim-engine-{index}"));
        let pool = (threads.get() > 1).then(|| pool.num_threads(threads.get()).build().ok());
        Self(pool.flatten().map(Arc::new))
    }

    /// How many there are.
    pub fn threads(&self) -> usize {
        self.0.as_ref().map_or(1, |pool| pool.current_num_threads())
    }

    /// Runs `task` on each item with its place, side by side.
    pub(crate) fn each<I: Send, T: Send>(
        &self,
        items: &mut [I],
        task: impl Fn(usize, &mut I) -> T + Sync,
    ) -> Vec<T> {
        let task = |(place, item)| task(place, item);
        match &self.0 {
            Some(pool) => {
                pool.install(|| items.par_iter_mut().enumerate().with_max_len(1).map(task).collect())
            }
            None => items.iter_mut().enumerate().map(task).collect(),
        }
    }

    /// Runs `job` once the jobs issued before it have left its memory.
    pub(crate) fn run(
        &self,
        engine: Engine,
        memory: Translation,
        effort: Effort,
        job: impl FnOnce(JobMemory) + Send + 'static,
    ) {
        if effort == Effort::Brief
            && let Some(memory) = memory.try_lease(engine)
        {
            return job(memory);
        }
        match self.0.clone().filter(|_| effort != Effort::BriefDispatch) {
            None => job(memory.lease_blocking(engine)),
            // A worker that frees a lease spawns onto its own queue, so it goes on to the job that reads
            // what it has just written, while that is still in its cache.
            Some(pool) => memory.lease(engine, move |memory| pool.spawn(move || job(memory))),
        }
    }
}
