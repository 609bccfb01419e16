//! The scheduler: runs the groups of a dispatch, and the waves of a group.

use std::mem;

use lumasim_isa::Simd;
use lumasim_isa::shader::{Batch, Op, Port, Program};

use crate::requests::Requests;
use crate::watchdog::{Budget, Watchdog};
use crate::wave::{Group, Stop, Wave};

/// A batch ends once it has this many instructions.
const BATCH_INSTRUCTIONS: u64 = 4096;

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

/// Runs `program` for every group of a grid.
///
/// A group may issue `watchdog_instructions`, and the whole dispatch 32 times as many. Instructions that
/// go lane by lane count as several.
pub fn dispatch<P: Port>(
    program: &Program,
    groups: [u32; 3],
    watchdog_instructions: u64,
    simd: Simd,
    port: &mut P,
) -> Result<(), DispatchError<P::Error>> {
    if groups.contains(&0) {
        return port.end_batch(Batch::default()).map_err(DispatchError::Port);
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
        batch: Batch::default(),
    };
    for z in 0..groups[2] {
        for y in 0..groups[1] {
            for x in 0..groups[0] {
                scheduler.run_group([x, y, z], &mut waves)?;
            }
        }
    }
    scheduler.end_batch()
}

struct Scheduler<'a, P> {
    group: Group<'a>,
    simd: Simd,
    port: &'a mut P,
    requests: Requests<'a>,
    budget: Budget,
    batch: Batch,
}

impl<P: Port> Scheduler<'_, P> {
    fn run_group(&mut self, id: [u32; 3], waves: &mut [Wave]) -> Result<(), DispatchError<P::Error>> {
        self.group.id = id;
        self.group.shared.fill(0);
        self.budget.start_group();
        for index in 0..self.group.waves() {
            let wave = &mut waves[index % waves.len()];
            wave.launch(self.group.program, index);
            self.batch.waves += 1;
            self.run_to_barrier(wave)?;
        }
        while !waves.iter().all(Wave::has_ended) {
            waves
                .iter_mut()
                .filter(|wave| !wave.has_ended())
                .try_for_each(|wave| self.run_to_barrier(wave))?;
        }
        Ok(())
    }

    fn run_to_barrier(&mut self, wave: &mut Wave) -> Result<(), DispatchError<P::Error>> {
        loop {
            if self.batch.instructions >= BATCH_INSTRUCTIONS {
                self.end_batch()?;
            }
            let (stop, issued) = wave.run(&mut self.group, self.simd);
            self.batch.instructions += issued.instructions;
            self.budget.spend(issued.instructions + issued.extra_ticks, self.group.id)?;
            match stop {
                Stop::Request { slot, op, instruction } => {
                    let served = self.requests.serve(self.port, &mut wave.registers, slot, op, instruction);
                    self.budget.spend(served.map_err(DispatchError::Port)?, self.group.id)?;
                }
                Stop::Paused => {}
                Stop::Barrier | Stop::Ended => return Ok(()),
            }
        }
    }

    fn end_batch(&mut self) -> Result<(), DispatchError<P::Error>> {
        self.port.end_batch(mem::take(&mut self.batch)).map_err(DispatchError::Port)
    }
}
