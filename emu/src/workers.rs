//! The host threads that run jobs.

use std::num::NonZeroUsize;
use std::sync::Arc;

use lumasim_isa::activity::Engine;
use lumasim_mmu::{JobMemory, Translation};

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

    /// Runs `job` once the jobs issued before it have left its memory.
    pub(crate) fn run(
        &self,
        engine: Engine,
        memory: Translation,
        job: impl FnOnce(JobMemory) + Send + 'static,
    ) {
        match self.0.clone() {
            None => job(memory.lease_blocking(engine)),
            // A worker that frees a lease spawns onto its own queue, so it goes on to the job that reads
            // what it has just written, while that is still in its cache.
            Some(pool) => memory.lease(engine, move |memory| pool.spawn(move || job(memory))),
        }
    }
}
