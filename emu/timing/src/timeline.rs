//! What happened when: the material for charts and trace viewers. Times are microseconds from the start.

use lumasim_isa::activity::Engine;
use serde::Serialize;

use crate::Time;
use crate::design::Design;
use crate::dram::LINE_BYTES;
use crate::machine::{Activity, LoggedSpan, Machine};
use crate::power::millijoules;
use crate::report::results;

/// Counters have bins of this width, or as much wider as keeps them to `MAX_BINS`.
const BIN_US: f64 = 50.0;
const MAX_BINS: f64 = 4000.0;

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
        /// The width of the counters' bins. The first starts at zero.
        pub bin_us: f64,
        /// Active power of each engine, the memories, the link and the CPU, and the traffic of the memories
        /// and the link. A job's share is spread evenly over its span. Counters that stay at zero are left out.
        pub counters: Vec<Counter>,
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
        /// The frame that it was for, where that is known.
        pub frame: Option<u64>,
        /// When it began.
        pub start_us: f64,
        /// How long it took.
        pub duration_us: f64,
        /// Bytes that it moved to and from both memories.
        pub bytes: u64,
        /// Its energy, with that of its traffic.
        pub energy_mj: f64,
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

    /// A quantity over time.
    pub struct Counter {
        /// An engine's name, `memory`, `cpu`, `link`, `l0` or `l1`.
        pub name: &'static str,
        /// `mW` or `GB/s`.
        pub unit: &'static str,
        /// Its mean in each bin.
        pub values: Vec<f64>,
    }
}

fn us(time: Time) -> f64 {
    time.ps() * 1e-6
}

fn actor_track(actor: usize) -> usize {
    Engine::ALL.len() + actor
}

impl Timeline {
    pub(crate) fn new(design: &Design, machine: &Machine) -> Option<Self> {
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
        let end_us = log.spans.last().map_or(0.0, |span| us(span.end));
        let mut timeline = Self {
            tracks: engines.into_iter().chain(actors).collect(),
            flows: flows.collect(),
            frames: frames.collect(),
            bin_us: BIN_US * (end_us / (BIN_US * MAX_BINS)).ceil().max(1.0),
            truncated: log.is_full(),
            ..Self::default()
        };
        let bins = (end_us / timeline.bin_us) as usize + 1;
        log.spans.iter().for_each(|span| timeline.add(design, span, bins));
        timeline.spans.sort_by(|a, b| a.start_us.total_cmp(&b.start_us));
        Some(timeline)
    }

    fn add(&mut self, design: &Design, logged: &LoggedSpan, bins: usize) {
        let issuer = actor_track(logged.actor);
        let (track, consumer, mw) = match logged.activity {
            Activity::Job(engine) | Activity::PowerUp(engine) => {
                (engine as usize, engine.name(), design.powers[engine as usize].active_mw)
            }
            Activity::Dispatch => (issuer, "", 0.0),
            _ => (issuer, "cpu", design.cpu.active_mw),
        };
        let usage = logged.usage.as_deref().copied().unwrap_or_default();
        let [l0, l1] = usage.lines.map(|[reads, writes]| (reads + writes) * LINE_BYTES as f64);
        let energies = [
            (consumer, millijoules(mw, (logged.end - logged.start).ps())),
            ("memory", usage.dram_mj[0] + usage.dram_mj[1]),
            ("link", usage.link_mj),
        ];
        let span = Span {
            track,
            issuer,
            name: span_name(logged.activity),
            frame: logged.frame,
            start_us: us(logged.start),
            duration_us: us(logged.end - logged.start),
            bytes: (l0 + l1) as u64,
            energy_mj: energies.iter().map(|(_, mj)| mj).sum(),
        };
        let powers = energies.map(|(name, mj)| (name, "mW", mj * 1e6));
        let traffic = [("l0", l0), ("l1", l1), ("link", usage.link_bytes)];
        let traffic = traffic.map(|(name, bytes)| (name, "GB/s", bytes * 1e-3));
        for (name, unit, amount) in powers.into_iter().chain(traffic).filter(|&(.., amount)| amount > 0.0) {
            let bin_us = self.bin_us;
            spread(self.counter(name, unit, bins), bin_us, &span, amount / span.duration_us);
        }
        self.spans.push(span);
    }

    fn counter(&mut self, name: &'static str, unit: &'static str, bins: usize) -> &mut [f64] {
        let known = self.counters.iter().position(|counter| (counter.name, counter.unit) == (name, unit));
        let index = known.unwrap_or_else(|| {
            self.counters.push(Counter { name, unit, values: vec![0.0; bins] });
            self.counters.len() - 1
        });
        &mut self.counters[index].values
    }
}

/// Adds a level that holds for the length of `span` to the bins' means.
fn spread(bins: &mut [f64], bin_us: f64, span: &Span, level: f64) {
    let (start, end) = (span.start_us / bin_us, (span.start_us + span.duration_us) / bin_us);
    for (index, bin) in bins.iter_mut().enumerate().take(end as usize + 1).skip(start as usize) {
        *bin += level * (end.min(index as f64 + 1.0) - start.max(index as f64));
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
