//! The scheduler: runs the groups of a dispatch, and the waves of a group.

use lumasim_isa::Simd;
use lumasim_isa::shader::{Op, Port, Program};
use lumasim_isa::waves::CoreWork;

use crate::census::{Census, Watch};
use crate::requests::Requests;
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

/// Runs `program` for every group of a grid, and returns what the core did.
///
/// A group may issue `watchdog_instructions`, and the whole dispatch 32 times as many. Instructions that
/// go lane by lane count as several.
pub fn dispatch<P: Port>(
    program: &Program,
    groups: [u32; 3],
    watchdog_instructions: u64,
    simd: Simd,
    port: &mut P,
) -> Result<CoreWork, DispatchError<P::Error>> {
    if groups.contains(&0) {
        return Ok(Census::new(program).finish(program, groups));
    }
    let group = Group::new(program, groups, simd);
    // Without barriers a wave ends before the next starts, so they can all use one register file.
    let has_barrier = program.instructions().iter().any(|instruction| instruction.op == Op::Barrier);
    let resident = if has_barrier { group.waves() } else { 1 };
    let mut waves: Vec<_> = (0..resident).map(|_| Wave::new(program)).collect();
    let launch_ticks = group.waves() as u64 * (LAUNCH_TICKS + u64::from(program.header().private_words))
        + group.shared.len() as u64 / 256;
    let mut scheduler = Scheduler {
        group,
        simd,
        port,
        requests: Requests::new(program.header()),
        budget: Budget::new(groups, launch_ticks, watchdog_instructions),
    };
    let (count, mut index) = (groups.into_iter().map(u64::from).fold(1, u64::saturating_mul), 0);
    for z in 0..groups[2] {
        for y in 0..groups[1] {
            for x in 0..groups[0] {
                scheduler.group.watch = Watch::of(index, count);
                scheduler.run_group([x, y, z], &mut waves)?;
                scheduler.port.end_group(index);
                index += 1;
            }
        }
    }
    Ok(scheduler.group.census.finish(program, groups))
}

struct Scheduler<'a, P> {
    group: Group<'a>,
    simd: Simd,
    port: &'a mut P,
    requests: Requests<'a>,
    budget: Budget,
}

impl<P: Port> Scheduler<'_, P> {
    fn run_group(&mut self, id: [u32; 3], waves: &mut [Wave]) -> Result<(), DispatchError<P::Error>> {
        self.group.id = id;
        self.group.shared.fill(0);
        self.budget.start_group();
        let mut clock = 0;
        for index in 0..self.group.waves() {
            let wave = &mut waves[index % waves.len()];
            wave.launch(self.group.program, index);
            self.run_to_barrier(wave)?;
            clock = clock.max(wave.clock);
        }
        while !waves.iter().all(Wave::has_ended) {
            let barrier = clock;
            for wave in waves.iter_mut().filter(|wave| !wave.has_ended()) {
                wave.clock = barrier;
                self.run_to_barrier(wave)?;
                clock = clock.max(wave.clock);
            }
        }
        self.group.census.end_group(clock);
        Ok(())
    }

    fn run_to_barrier(&mut self, wave: &mut Wave) -> Result<(), DispatchError<P::Error>> {
        loop {
            let (stop, issued) = wave.run(&mut self.group, self.simd);
            self.budget.spend(issued.instructions + issued.extra_ticks, self.group.id)?;
            match stop {
                Stop::Request { slot, op, instruction, site } => {
                    self.port.announce(site);
                    let served = self.requests.serve(self.port, &mut wave.registers, slot, op, instruction);
                    self.budget.spend(served.map_err(DispatchError::Port)?, self.group.id)?;
                }
                Stop::Paused => {}
                Stop::Barrier | Stop::Ended => return Ok(()),
            }
        }
    }
}
