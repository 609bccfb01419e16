//! Jobs taking turns on their engines, which wake for them, as the memories do.

use std::sync::Arc;

use lumasim_isa::activity::Engine;

use super::{Activity, ActorId, Machine};
use crate::Time;
use crate::plan::{Plan, longer};

/// The memories that a plan uses.
fn pools(plan: &Plan) -> impl Iterator<Item = usize> {
    (0..2).filter(|&pool| plan.usage.demand[pool] > 0.0)
}

impl Machine {
    pub(super) fn request(&mut self, id: ActorId, plan: Arc<Plan>) {
        let Some(engine) = plan.engine else {
            self.actors[id].doing = Some((Activity::Copy, self.now));
            return self.start_run(id, plan);
        };
        let line = &mut self.lines[engine as usize];
        line.push_back((id, plan));
        if line.len() > 1 {
            return;
        }
        let (config, ledger) =
            (&self.design.engines[engine as usize], &mut self.ledger.engines[engine as usize]);
        let (gate_after, wake) = (Time::from_us(config.gate_after_us), Time::from_us(config.wake_us));
        let rested = ledger.last_end.map(|end| self.now - end);
        ledger.idle += rested.unwrap_or_default().min(gate_after);
        if rested.is_none_or(|rested| rested > gate_after) {
            ledger.wake_ups += 1;
            ledger.waking += wake;
            self.spend(id, Activity::PowerUp(engine), wake);
        } else {
            self.start_job(engine);
        }
    }

    /// Starts the job at the head of an engine's line, if there is one.
    pub(super) fn start_job(&mut self, engine: Engine) {
        if let Some((id, plan)) = self.lines[engine as usize].front().cloned() {
            self.actors[id].doing = Some((Activity::Job(engine), self.now));
            self.ledger.accounts(self.actors[id].frame).for_each(|account| account.start_job(self.now));
            self.start_run(id, plan);
        }
    }

    /// A run keeps the memories that it uses awake from its start to its end.
    fn start_run(&mut self, id: ActorId, plan: Arc<Plan>) {
        let wake = |pool: usize| self.ledger.memories[pool].enter(&self.design.dram[pool], self.now);
        let delay_ps = pools(&plan).map(wake).fold(0.0, longer);
        if let Some(engine) = plan.engine {
            self.ledger.engines[engine as usize].limits.latency += delay_ps;
        }
        self.fabric.start(id, plan, delay_ps);
    }

    pub(super) fn end_run(&mut self, id: ActorId, plan: &Arc<Plan>) {
        let start = self.actors[id].doing.map_or(self.now, |(_, start)| start);
        self.close(id, Some(&plan.usage));
        self.ledger.usage.add(&plan.usage);
        pools(plan).for_each(|pool| self.ledger.memories[pool].leave(self.now));
        self.ready.push_back(id);
        if let Some(engine) = plan.engine {
            if let Some(name) = self.actors[id].label.clone() {
                self.ledger.book_name(name, engine, self.now - start, &plan.usage);
            }
            if plan.dispatched.is_some() {
                self.ledger.book_dispatch(self.actors[id].label.clone(), self.now - start, plan.clone());
            }
            let ledger = &mut self.ledger.engines[engine as usize];
            ledger.jobs += 1;
            ledger.busy += self.now - start;
            ledger.last_end = Some(self.now);
            ledger.limits.add(&plan.limits);
            ledger.operations.add(&plan.usage.operations);
            self.lines[engine as usize].pop_front();
            self.start_job(engine);
        }
    }
}
