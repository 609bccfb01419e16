//! The jobs that are running, and how they share the memories and the link.

use std::sync::Arc;

use super::ActorId;
use crate::Time;
use crate::plan::{Plan, RESOURCES, Step, add_each, longer};

#[derive(Clone, Debug)]
struct Flow {
    actor: ActorId,
    plan: Arc<Plan>,
    step: usize,
    /// The fraction of the step that remains.
    left: f64,
    /// How long the whole step would take at its present pace.
    duration: f64,
    /// The share of each resource that the step takes when it runs alone.
    load: [f64; RESOURCES],
}

impl Flow {
    fn step(&self) -> &Step {
        &self.plan.steps[self.step]
    }

    fn enter(&mut self, step: usize) {
        (self.step, self.left) = (step, 1.0);
        self.duration = self.step().duration(1.0);
        let pace = 1.0 / self.duration;
        self.load = self.step().demand.map(|demand| demand * pace);
    }

    /// Takes all steps but the last, as far as they end by `limit`. With nothing to share, that is quicker.
    fn run_alone(&mut self, now: &mut Time, limit: Option<Time>) {
        let (limit, mut step, mut left) = (limit.unwrap_or(Time(u64::MAX)), self.step, self.left);
        while step + 1 < self.plan.steps.len() {
            let end = *now + Time((left * self.plan.steps[step].duration(1.0) + 0.5) as u64);
            if limit < end {
                break;
            }
            (*now, step, left) = (end, step + 1, 1.0);
        }
        if step != self.step {
            self.enter(step);
        }
    }

    fn share_of(&self, resource: usize) -> f64 {
        self.step().demand[resource] / self.duration
    }

    fn remaining(&self) -> Time {
        Time((self.left * self.duration + 0.5) as u64)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Fabric {
    flows: Vec<Flow>,
}

impl Fabric {
    /// The first step takes `delay_ps` longer.
    pub fn start(&mut self, actor: ActorId, plan: Arc<Plan>, delay_ps: f64) {
        let mut flow = Flow { actor, plan, step: 0, left: 1.0, duration: 0.0, load: [0.0; RESOURCES] };
        flow.enter(0);
        flow.left += delay_ps / flow.duration;
        self.flows.push(flow);
    }

    /// Moves `now` on until a job ends, which it returns, or else to `limit`.
    pub fn run(&mut self, now: &mut Time, limit: Option<Time>) -> Option<(ActorId, Arc<Plan>)> {
        loop {
            if let [flow] = &mut self.flows[..] {
                flow.run_alone(now, limit);
            }
            self.share();
            let Some((wait, first)) = self.flows.iter().map(Flow::remaining).zip(0..).min() else {
                *now = limit.unwrap_or(*now);
                return None;
            };
            let cut = limit.filter(|&limit| limit < *now + wait);
            let elapsed = cut.map_or(wait, |limit| limit - *now);
            *now += elapsed;
            for flow in &mut self.flows {
                flow.left -= elapsed.ps() / flow.duration;
            }
            if cut.is_some() {
                return None;
            }
            let flow = &mut self.flows[first];
            if flow.step + 1 == flow.plan.steps.len() {
                let Flow { actor, plan, .. } = self.flows.remove(first);
                return Some((actor, plan));
            }
            flow.enter(flow.step + 1);
        }
    }

    /// Sets each flow's pace.
    fn share(&mut self) {
        let mut total = [0.0; RESOURCES];
        self.flows.iter().for_each(|flow| add_each(&mut total, flow.load));
        for flow in &mut self.flows {
            // A request waits for the others' as often as it finds the busiest resource on its way taken.
            let used = flow.load.iter().zip(total).filter(|&(&own, _)| own > 0.0);
            let taken = used.map(|(own, total)| total - own).fold(0.0, longer);
            flow.duration = flow.step().duration(1.0 + taken.min(1.0));
        }
        for resource in (0..RESOURCES).filter(|&resource| total[resource] > 1.0) {
            let ceiling = self.fair_share(resource);
            for flow in &mut self.flows {
                flow.duration = longer(flow.duration, flow.step().demand[resource] / ceiling);
            }
        }
    }

    /// Round-robin arbitration: light users get all they ask for, and the others split the rest evenly.
    fn fair_share(&self, resource: usize) -> f64 {
        let (mut ceiling, mut light) = (1.0 / self.flows.len() as f64, 0);
        loop {
            let shares = self.flows.iter().map(|flow| flow.share_of(resource));
            let below = shares.filter(|&share| share <= ceiling);
            let (count, taken) = below.fold((0, 0.0), |(count, taken), share| (count + 1, taken + share));
            if count <= light || count == self.flows.len() {
                return ceiling;
            }
            (ceiling, light) = ((1.0 - taken) / (self.flows.len() - count) as f64, count);
        }
    }
}
