//! Runs a dispatch's groups on all of the host's threads, with the bytes and the record of running in turn.
//!
//! In a round, forks of the core and of the descriptor unit each take some groups, and put off their writes.
//! They are then joined in order, up to the first that has read something too early, or has failed. From there
//! on groups run in turn for a while, so every error is met just where one thread would meet it.

use lumasim_descriptor_unit::{DescriptorUnit, Outcome, UnitError};
use lumasim_shader_core::{DispatchError, Scheduler};

use crate::workers::Workers;

/// What a fork is given, in the watchdog's ticks: enough to be worth a thread, and so few writes that they stay
/// in the host's cache.
const FORK_TICKS: u64 = 200_000;
const LEAST_FORK_TICKS: u64 = 10_000;
const FORK_BYTES: u64 = 256 << 10;
/// With more than one each, threads make up for each other's delays.
const FORKS_PER_THREAD: u64 = 4;

pub(super) fn run(
    core: &mut Scheduler<'_>,
    unit: &mut DescriptorUnit<'_>,
    workers: &Workers,
) -> Result<(), DispatchError<UnitError>> {
    let (groups, forks) = (core.groups(), workers.threads() as u64 * FORKS_PER_THREAD);
    if workers.threads() == 1 {
        return core.run(0..groups, unit);
    }
    // The first group runs alone, which tells what a group costs.
    let (mut next, mut in_turn_until, mut group_bytes) = (0, 1, 0);
    let mut outcomes: Vec<Outcome> = Vec::new();
    while next < groups {
        let (left, group_ticks) = (groups - next, (core.ticks() / next.max(1)).max(1));
        if core.ticks() < in_turn_until
            || left == 1
            || left.saturating_mul(group_ticks) < 2 * LEAST_FORK_TICKS
        {
            let wanted = in_turn_until.saturating_sub(core.ticks()) / group_ticks;
            let end = next + wanted.clamp(1, left);
            core.run(next..end, unit)?;
            next = end;
            continue;
        }
        // Rounds start small, as a fork records as many lines as the groups before it have left of interest.
        let most = (FORK_TICKS / group_ticks).min(FORK_BYTES / group_bytes.max(1)).min(next.div_ceil(4));
        let each = left.div_ceil(forks).max(LEAST_FORK_TICKS / group_ticks).min(most).max(1);
        outcomes.resize_with(left.div_ceil(each).min(forks) as usize, Outcome::default);
        let share = |place: usize| next + place as u64 * each..(next + (place as u64 + 1) * each).min(groups);
        let (shared_core, shared_unit) = (&*core, &*unit);
        let mut cores = workers.each(&mut outcomes, |place, outcome| {
            let (mut core, mut unit) = (shared_core.fork(), shared_unit.fork(std::mem::take(outcome)));
            let ran = core.run(share(place), &mut unit);
            *outcome = unit.into_outcome();
            ran.is_ok().then_some(core)
        });
        group_bytes = outcomes[0].size() as u64 / each;
        let accept = |place: usize| {
            cores[place].take_if(|fork| core.has_room_for(fork)).map(|fork| core.join(fork)).is_some()
        };
        let joined = unit.join(&mut outcomes, accept).map_err(DispatchError::Port)?;
        if joined < outcomes.len() {
            // Each failure quadruples the work so far, so little is ever wasted.
            in_turn_until = (core.ticks() + FORK_TICKS * forks).saturating_mul(4);
        }
        next = share(joined).start.min(groups);
    }
    Ok(())
}
