//! A queue for each engine, and the fences that keep their uses of memory in the program's order.

use std::collections::VecDeque;

use lumasim_runtime::d3d12::{
    Barrier, BarrierLayout, CommandList, CommandListType, CommandQueue, Device, Fence, FenceFlags, Resource,
    Result,
};

use super::Memory;

/// The most jobs in a queue. A program that never waits is held back here, as by a real ring.
const DEPTH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Decoder,
    VpBlit,
    Copy,
}

impl Engine {
    const ALL: [Self; 3] = [Self::Decoder, Self::VpBlit, Self::Copy];

    /// Its list type and name.
    fn queue(self) -> (CommandListType, &'static str) {
        match self {
            Self::Decoder => (CommandListType::VideoDecode, "decode"),
            Self::VpBlit => (CommandListType::VideoProcess, "process"),
            Self::Copy => (CommandListType::Copy, "copy"),
        }
    }

    /// The layout that it reads or writes a texture in, unless that is the common one.
    fn layout(self, writes: bool) -> Option<BarrierLayout> {
        match (self, writes) {
            (Self::Decoder, _) => Some(BarrierLayout::VideoDecodeWrite),
            (Self::VpBlit, false) => Some(BarrierLayout::VideoProcessRead),
            (Self::VpBlit, true) => Some(BarrierLayout::VideoProcessWrite),
            (Self::Copy, _) => None,
        }
    }
}

/// A fence value for each engine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress([u64; 3]);

impl Progress {
    fn and(self, other: Self) -> Self {
        Self([0, 1, 2].map(|at| self.0[at].max(other.0[at])))
    }
}

/// How far the engines must get for some memory to be written, and to be out of use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    pub written: Progress,
    pub idle: Progress,
}

struct Job {
    list: CommandList,
    /// The program may destroy a surface that is in use.
    _resources: Vec<Resource>,
}

struct Queue {
    queue: CommandQueue,
    fence: Fence,
    submitted: u64,
    /// The jobs that the CPU has not waited for, oldest first.
    jobs: VecDeque<Job>,
    lists: Vec<CommandList>,
    /// The values that it has been told to wait for.
    awaited: Progress,
}

impl Queue {
    fn new(device: &Device, engine: Engine) -> Result<Self> {
        let (kind, name) = engine.queue();
        let (queue, fence) =
            (device.create_command_queue(kind)?, device.create_fence(0, FenceFlags::empty())?);
        queue.set_name(name);
        fence.set_name(name);
        Ok(Self {
            queue,
            fence,
            submitted: 0,
            jobs: VecDeque::new(),
            lists: Vec::new(),
            awaited: Progress::default(),
        })
    }

    fn finished(&self) -> u64 {
        self.submitted - self.jobs.len() as u64
    }

    fn wait(&mut self, value: u64) -> Result<()> {
        if let Some(count @ 1..) = value.checked_sub(self.finished()) {
            self.fence.wait(value)?;
            self.lists.extend(self.jobs.drain(..count as usize).map(|job| job.list));
        }
        Ok(())
    }

    fn open_list(&mut self, device: &Device) -> Result<CommandList> {
        self.wait((self.submitted + 1).saturating_sub(DEPTH as u64))?;
        match self.lists.pop() {
            Some(mut list) => list.reset().map(|()| list),
            None => device.create_command_list(self.queue.kind()),
        }
    }
}

/// Each is made at its first use.
#[derive(Default)]
pub struct Queues([Option<Queue>; 3]);

impl Queues {
    /// Runs the commands of `record`, which read `sources` and write `target`, after all earlier work on them.
    pub fn submit(
        &mut self,
        device: &Device,
        engine: Engine,
        (sources, target): (&[&Memory], &Memory),
        record: impl FnOnce(&mut CommandList) -> Result<()>,
    ) -> Result<Progress> {
        let others = self
            .0
            .each_ref()
            .map(|queue| queue.as_ref().map(|queue| (queue.fence.clone(), queue.finished())));
        let queue = match &mut self.0[engine as usize] {
            Some(queue) => queue,
            none => none.insert(Queue::new(device, engine)?),
        };
        let mut used = vec![(target, true)];
        for &source in sources {
            if !used.iter().any(|&(known, _)| std::ptr::eq(known, source)) {
                used.push((source, false));
            }
        }
        let mut list = queue.open_list(device)?;
        in_layouts(&mut list, engine, &used, record)?;
        list.close()?;

        let needed =
            sources.iter().fold(target.uses.get().idle, |all, source| all.and(source.uses.get().written));
        for other in Engine::ALL.into_iter().filter(|&other| other != engine).map(|other| other as usize) {
            if let Some((fence, finished)) = &others[other]
                && needed.0[other] > queue.awaited.0[other].max(*finished)
            {
                queue.queue.wait(fence, needed.0[other])?;
                queue.awaited.0[other] = needed.0[other];
            }
        }
        queue.queue.execute(&[&list])?;
        queue.queue.signal(&queue.fence, queue.submitted + 1)?;
        queue.submitted += 1;
        queue.jobs.push_back(Job {
            list,
            _resources: used.iter().map(|(memory, _)| memory.resource.clone()).collect(),
        });

        let mut done = Progress::default();
        done.0[engine as usize] = queue.submitted;
        for (memory, writes) in used {
            let Uses { written, idle } = memory.uses.get();
            memory.uses.set(if writes {
                Uses { written: done, idle: done }
            } else {
                Uses { written, idle: idle.and(done) }
            });
        }
        Ok(done)
    }

    /// A wait of the CPU.
    pub fn wait(&mut self, until: Progress) -> Result<()> {
        let mut queues = self.0.iter_mut().zip(until.0);
        queues.try_for_each(|(queue, value)| queue.as_mut().map_or(Ok(()), |queue| queue.wait(value)))
    }

    pub fn wait_idle(&mut self) -> Result<()> {
        self.0.iter_mut().flatten().try_for_each(|queue| queue.wait(queue.submitted))
    }
}

/// Between jobs every texture rests in the common layout.
fn in_layouts(
    list: &mut CommandList,
    engine: Engine,
    used: &[(&Memory, bool)],
    record: impl FnOnce(&mut CommandList) -> Result<()>,
) -> Result<()> {
    let changes = used.iter().filter_map(|&(memory, writes)| {
        let (texture, rest, layout) = (&memory.resource, BarrierLayout::Common, engine.layout(writes)?);
        Some((Barrier::texture(texture, rest, layout), Barrier::texture(texture, layout, rest)))
    });
    let (before, after): (Vec<_>, Vec<_>) = changes.unzip();
    if before.is_empty() {
        return record(list);
    }
    list.barrier(&before)?;
    record(list)?;
    list.barrier(&after)
}
