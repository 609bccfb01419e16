//! The scheduler: runs the groups of a dispatch, and the waves of a group.

use std::ops::Range;

use lumasim_isa::Simd;
use lumasim_isa::shader::{Port, Program};
use lumasim_isa::waves::CoreWork;

use crate::census::{Census, Watch};
use crate::prepared::Prepared;
use crate::registers::Registers;
use crate::requests::{Request, Requests};
use crate::watchdog::{Budget, Watchdog};
use crate::wave::{Group, Stop, Wave};

/// The watchdog's ticks for starting a wave, apart from clearing its memory.
const LAUNCH_TICKS: u64 = 4;

/// Why a dispatch did not finish.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DispatchError<E> {
    /// The port refused an access.
    #[error(transparent)]
    Port(E),
    /// The shader ran for too long.
    #[error(transparent)]
    Watchdog(#[from] Watchdog),
}

/// Runs `program` for every group of a grid, and returns what the core did. [`Scheduler::new`] explains the limit.
pub fn dispatch<P: Port>(
    program: &Program,
    groups: [u32; 3],
    watchdog_instructions: u64,
    simd: Simd,
    port: &mut P,
) -> Result<CoreWork, DispatchError<P::Error>> {
    let prepared = Prepared::new(program.clone());
    let mut scheduler = Scheduler::new(&prepared, groups, watchdog_instructions, simd);
    scheduler.run(0..scheduler.groups(), port)?;
    Ok(scheduler.finish())
}

/// Runs the groups of one dispatch.
pub struct Scheduler<'a> {
    group: Group<'a>,
    waves: Vec<Wave>,
    simd: Simd,
    requests: Requests<'a>,
    budget: Budget,
}

impl<'a> Scheduler<'a> {
    /// A group may issue `watchdog_instructions`, and the whole dispatch 32 times as many. Instructions that
    /// go lane by lane count as several.
    pub fn new(prepared: &'a Prepared, groups: [u32; 3], watchdog_instructions: u64, simd: Simd) -> Self {
        let header = prepared.program.header();
        let launch_ticks = prepared.positions.len() as u64 * (LAUNCH_TICKS + u64::from(header.private_words))
            + u64::from(header.interface.shared_bytes) / 256;
        Self::with_budget(prepared, groups, Budget::new(groups, launch_ticks, watchdog_instructions), simd)
    }

    fn with_budget(prepared: &'a Prepared, count: [u32; 3], budget: Budget, simd: Simd) -> Self {
        let program = &prepared.program;
        // Without barriers a wave ends before the next starts, so they can all use one register file.
        let resident = if prepared.has_barrier { prepared.positions.len() } else { 1 };
        let (shared, census) = (vec![0; program.interface().shared_bytes as usize], Census::new(program));
        Self {
            group: Group { prepared, id: [0; 3], count, shared, watch: Watch::default(), census },
            waves: (0..resident).map(|_| Wave::new(program, simd)).collect(),
            simd,
            requests: Requests::new(program.header()),
            budget,
        }
    }

    /// The groups of the dispatch.
    pub fn groups(&self) -> u64 {
        self.group.count.into_iter().map(u64::from).fold(1, u64::saturating_mul)
    }

    /// The watchdog's ticks that its groups have taken, which is a measure of the host's work.
    pub fn ticks(&self) -> u64 {
        self.budget.spent()
    }

    /// One that can run some of the later groups at the same time.
    pub fn fork(&self) -> Self {
        Self::with_budget(self.group.prepared, self.group.count, self.budget.fork(), self.simd)
    }

    /// Whether the watchdog would have let a fork's groups end, had they come next.
    pub fn has_room_for(&self, fork: &Self) -> bool {
        self.budget.has_room_for(&fork.budget)
    }

    /// Counts a fork's groups as its own.
    pub fn join(&mut self, fork: Self) {
        self.budget.join(&fork.budget);
        self.group.census.join(fork.group.census);
    }

    /// Runs the groups with these places in the order of launch, or stops early if the port gives up.
    pub fn run<P: Port>(&mut self, groups: Range<u64>, port: &mut P) -> Result<(), DispatchError<P::Error>> {
        if groups.is_empty() {
            return Ok(());
        }
        let (all, [width, height, _]) = (self.groups(), self.group.count);
        let (row, x) = (groups.start / u64::from(width), groups.start % u64::from(width));
        let mut id = [x, row % u64::from(height), row / u64::from(height)].map(|place| place as u32);
        let mut watches = Watch::from(groups.start, all);
        for index in groups {
            (self.group.id, self.group.watch) = (id, watches());
            self.run_group(port)?;
            port.end_group(index);
            if port.has_given_up() {
                break;
            }
            id = match id {
                [x, y, z] if x + 1 < width => [x + 1, y, z],
                [_, y, z] if y + 1 < height => [0, y + 1, z],
                [_, _, z] => [0, 0, z + 1],
            };
        }
        Ok(())
    }

    /// What the core has done.
    pub fn finish(self) -> CoreWork {
        self.group.census.finish(self.group.prepared, self.group.count)
    }

    fn run_group<P: Port>(&mut self, port: &mut P) -> Result<(), DispatchError<P::Error>> {
        self.group.shared.fill(0);
        self.budget.start_group();
        let (prepared, mut clock) = (self.group.prepared, 0);
        for index in 0..prepared.positions.len() {
            let place = if prepared.has_barrier { index } else { 0 };
            self.waves[place].launch(&prepared.program, index);
            clock = clock.max(self.run_to_barrier(place, port)?);
        }
        while !self.waves.iter().all(Wave::has_ended) && !port.has_given_up() {
            let barrier = clock;
            for place in 0..self.waves.len() {
                if !self.waves[place].has_ended() {
                    self.waves[place].clock = barrier;
                    clock = clock.max(self.run_to_barrier(place, port)?);
                }
            }
        }
        self.group.census.end_group(clock);
        Ok(())
    }

    /// Returns the wave's clock.
    fn run_to_barrier<P: Port>(
        &mut self,
        place: usize,
        port: &mut P,
    ) -> Result<u64, DispatchError<P::Error>> {
        let (wave, simd, requests) = (&mut self.waves[place], self.simd, &mut self.requests);
        loop {
            let mut failure = None;
            let mut server = |registers: &mut Registers, request: &Request, site| {
                port.announce(site);
                let served = simd.run(
                    #[inline(always)]
                    || requests.serve(port, registers, request),
                );
                served.map_err(|error| failure = Some(error)).ok()
            };
            let (stop, ticks) = wave.run(&mut self.group, simd, &mut server);
            failure.map_or(Ok(()), |error| Err(DispatchError::Port(error)))?;
            self.budget.spend(ticks, self.group.id)?;
            if stop != Stop::Paused || port.has_given_up() {
                return Ok(wave.clock);
            }
        }
    }
}
