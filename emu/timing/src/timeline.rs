//! What happened when: the material for charts and trace viewers. Times are microseconds from the start.

use std::sync::Arc;

use lumasim_isa::activity::Engine;
use serde::Serialize;

use crate::Time;
use crate::machine::{Activity, LoggedSpan, Machine};
use crate::power::millijoules;
use crate::prices::Prices;
use crate::report::results;

results! {
    /// The history of a run.
    pub struct Timeline {
        /// The five engines, and then the threads and queues as they appeared.
        pub tracks: Vec<Track>,
        /// Jobs and CPU operations, by rising start. Those on one track do not overlap.
        pub spans: Vec<Span>,
        /// Signals that woke a thread or queue.
        pub flows: Vec<Flow>,
        /// The frames, in the order in which they ended.
        pub frames: Vec<Frame>,
        /// Whether the run was too long to keep whole, so that this is its beginning.
        pub truncated: bool,
    }

    /// A row of the timeline.
    pub struct Track {
        /// Its name.
        pub name: String,
        /// `engine`, `thread` or `queue`.
        pub kind: &'static str,
    }

    /// A stretch of work.
    pub struct Span {
        /// The index of its track.
        pub track: usize,
        /// The index of the thread or queue that asked for it. It differs from `track` on an engine.
        pub issuer: usize,
        /// `decode`, `blit`, `copy`, `dispatch` or `resolve` for a job, and `power-up`; `start` on a queue;
        /// `submit`, `copy`, `compute` or `wake-up` on a thread.
        pub name: &'static str,
        /// The program's own name for a job.
        pub label: Option<Arc<str>>,
        /// The frame that it was for, where that is known.
        pub frame: Option<u64>,
        /// When it began.
        pub start_us: f64,
        /// How long it took.
        pub duration_us: f64,
        /// Bytes that it moved to and from system memory.
        pub l0_bytes: u64,
        /// Likewise for local memory.
        pub l1_bytes: u64,
        /// Likewise over the link, with packet overhead.
        pub link_bytes: u64,
        /// The energy of its engine, or of the CPU.
        pub energy_mj: f64,
        /// That of its traffic in both memories.
        pub memory_mj: f64,
        /// That of its traffic over the link.
        pub link_mj: f64,
    }

    /// A signal and the wait that it ended.
    pub struct Flow {
        /// The signaller's track.
        pub from_track: usize,
        /// When it signalled.
        pub from_us: f64,
        /// The waiter's track.
        pub to_track: usize,
        /// When the waiter went on.
        pub to_us: f64,
        /// The fence's number and the value signalled. `None` for a doorbell or the start of a thread.
        pub fence: Option<(u64, u64)>,
    }

    /// One frame.
    pub struct Frame {
        /// Its number.
        pub frame: u64,
        /// When it arrived.
        pub start_us: f64,
        /// How much later its consumer had it.
        pub latency_ms: f64,
    }
}

fn us(time: Time) -> f64 {
    time.ps() * 1e-6
}

fn actor_track(actor: usize) -> usize {
    Engine::ALL.len() + actor
}

impl Timeline {
    pub(crate) fn new(prices: &Prices, machine: &Machine) -> Option<Self> {
        let log = machine.ledger.log.as_ref()?;
        let engines = Engine::ALL.map(|engine| Track { name: engine.name().to_owned(), kind: "engine" });
        let actors = machine.actors.iter().map(|actor| Track {
            name: actor.name.to_string(),
            kind: if actor.is_thread { "thread" } else { "queue" },
        });
        let flows = log.signals.iter().map(|signal| Flow {
            from_track: actor_track(signal.from),
            from_us: us(signal.sent),
            to_track: actor_track(signal.to),
            to_us: us(signal.seen),
            fence: signal.fence,
        });
        let frames = log.frames.iter().map(|&(frame, start, end)| Frame {
            frame,
            start_us: us(start),
            latency_ms: (end - start).as_ms(),
        });
        let mut spans: Vec<_> = log.spans.iter().map(|span| Span::new(prices, span)).collect();
        spans.sort_by(|a, b| a.start_us.total_cmp(&b.start_us));
        Some(Self {
            tracks: engines.into_iter().chain(actors).collect(),
            spans,
            flows: flows.collect(),
            frames: frames.collect(),
            truncated: log.is_full(),
        })
    }
}

impl Span {
    fn new(prices: &Prices, logged: &LoggedSpan) -> Self {
        let issuer = actor_track(logged.actor);
        let (usage, length) =
            (logged.usage.as_deref().copied().unwrap_or_default(), logged.end - logged.start);
        let power = |engine: Engine| &prices.engines[engine as usize];
        let (track, energy_mj) = match logged.activity {
            Activity::Job(engine) => (engine as usize, power(engine).jobs_mj(&usage.operations, length)),
            Activity::PowerUp(engine) => (engine as usize, millijoules(power(engine).waking_mw, length.ps())),
            Activity::Dispatch => (issuer, 0.0),
            _ => (issuer, prices.cpu_mj(length)),
        };
        let [l0_bytes, l1_bytes] = usage.dram.map(|counts| counts.bytes().iter().sum::<f64>() as u64);
        Self {
            track,
            issuer,
            name: span_name(logged.activity),
            label: logged.label.clone(),
            frame: logged.frame,
            start_us: us(logged.start),
            duration_us: us(length),
            l0_bytes,
            l1_bytes,
            link_bytes: usage.link_bytes as u64,
            energy_mj,
            memory_mj: prices.memory_mj(&usage),
            link_mj: prices.link_mj(&usage),
        }
    }
}

fn span_name(activity: Activity) -> &'static str {
    match activity {
        Activity::Job(Engine::Decoder) => "decode",
        Activity::Job(Engine::VpBlit) => "blit",
        Activity::Job(Engine::Copy) | Activity::Copy => "copy",
        Activity::Job(Engine::Shader) => "dispatch",
        Activity::Job(Engine::CommandProcessor) => "resolve",
        Activity::PowerUp(_) => "power-up",
        Activity::Dispatch => "start",
        Activity::Submit => "submit",
        Activity::Compute => "compute",
        Activity::WakeUp => "wake-up",
    }
}
