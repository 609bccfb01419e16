//! One design's course in time.

use std::sync::Arc;

use crate::analysis::{Analysis, Places};
use crate::design::Design;
use crate::machine::{Machine, Pace, Program};
use crate::prices::Prices;
use crate::{CpuOp, Event, Report};

#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub design: Arc<Design>,
    pub places: Places,
    program: Program,
    pub paced: Machine,
    /// The same program with frames always waiting, which gives the sustainable rate.
    flat_out: Option<Machine>,
}

/// A run as it would be if its program ended here.
pub(crate) struct Ended {
    pub paced: Machine,
    flat_out: Option<Machine>,
}

impl Run {
    /// One that finds latency and energy only.
    pub fn new(design: Design, places: Places) -> Self {
        let design = Arc::new(design);
        let paced = Machine::new(design.clone(), Pace::Source);
        Self { design, places, program: Program::default(), paced, flat_out: None }
    }

    /// Has it find the sustainable rate too. It must not have been fed.
    pub fn find_rate(&mut self) {
        self.flat_out = Some(Machine::new(self.design.clone(), Pace::FlatOut));
    }

    pub fn feed(&mut self, event: &Event, analysis: &Analysis) {
        let copy = match event.op {
            CpuOp::Copy { bytes } => Some(self.design.plan_cpu_copy(bytes, analysis.copy_rates(self.places))),
            _ => None,
        };
        let jobs = analysis.jobs(self.places).map(|counts| self.design.plan_job(counts));
        let edits = self.program.lower(&self.design, event, copy.into_iter().chain(jobs));
        self.paced.extend(&edits);
        self.flat_out.iter_mut().for_each(|machine| machine.extend(&edits));
    }

    pub fn ended(&self) -> Ended {
        let finished = |machine: &Machine| machine.clone().finished();
        Ended { paced: finished(&self.paced), flat_out: self.flat_out.as_ref().map(finished) }
    }
}

impl Ended {
    pub fn report(&self, prices: &Prices) -> Report {
        Report::new(prices, &self.paced, self.flat_out.as_ref().unwrap_or(&self.paced))
    }
}
