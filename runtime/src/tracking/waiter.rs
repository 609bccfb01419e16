//! A wait of the CPU that has begun.

use lumasim_driver::ddi::Ticket;

use super::monitors::{MonitorId, Monitors};
use crate::vocabulary::WaitFor;

#[derive(Debug)]
pub(crate) struct Waiter {
    /// For each fence, the driver's monitor and the order tracker's.
    pub watches: Vec<(Ticket, MonitorId)>,

    pub wait_for: WaitFor,
}

impl Waiter {
    /// Whether the signals that it needs have been issued.
    pub fn is_due(&self, monitors: &Monitors) -> bool {
        let mut met = self.watches.iter().map(|&(_, monitor)| monitors.is_met(monitor));
        match self.wait_for {
            WaitFor::All => met.all(|met| met),
            WaitFor::Any => met.any(|met| met),
        }
    }
}
