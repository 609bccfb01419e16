//! Chrome's Trace Event Format: a run is a process, and each of its tracks is a thread.

use std::io::{self, Write};

use lumasim_timing::Timeline;
use serde::Serialize;
use serde_json::{Value, json};

use super::arrows::arrows;
use super::levels::levels;
use super::{ends_ns, ns, title};
use crate::Run;

/// An arrow's end belongs to the span around it, so it lies this far inside.
const ARROW_INSET_NS: i64 = 10;

#[derive(Default, Serialize)]
struct Event<'a> {
    ph: &'static str,
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    cat: Option<&'static str>,
    pid: usize,
    tid: usize,
    ts: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    dur: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bp: Option<&'static str>,
    #[serde(skip_serializing_if = "Value::is_null")]
    args: Value,
}

fn us(ns: i64) -> f64 {
    ns as f64 / 1e3
}

struct EventWriter<W> {
    out: W,
    separator: &'static str,
    /// Of the run in hand. Viewers take thread ids as global, so its tracks have the numbers after this.
    pid: usize,
    /// Those of arrows and frames are global too.
    last_id: u64,
}

pub(crate) fn write_trace_events(runs: &[Run<'_>], out: &mut impl Write) -> io::Result<()> {
    out.write_all(br#"{"displayTimeUnit":"ms","traceEvents":["#)?;
    let mut writer = EventWriter { out, separator: "\n", pid: 1, last_id: 0 };
    for (name, timeline) in runs.iter().filter_map(|run| Some((&run.name, run.timeline?))) {
        writer.names(name, timeline)?;
        writer.spans(timeline)?;
        writer.arrows(timeline)?;
        writer.frames(timeline)?;
        writer.counters(timeline)?;
        writer.pid = writer.tid(timeline.tracks.len());
    }
    writer.out.write_all(b"\n]}\n")
}

impl<W: Write> EventWriter<W> {
    fn tid(&self, track: usize) -> usize {
        self.pid + 1 + track
    }

    /// Without a `track` the event belongs to the whole run.
    fn emit(&mut self, track: Option<usize>, event: Event<'_>) -> io::Result<()> {
        let tid = track.map_or(self.pid, |track| self.tid(track));
        self.out.write_all(std::mem::replace(&mut self.separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut self.out, &Event { pid: self.pid, tid, ..event })?)
    }

    fn next_id(&mut self) -> Option<u64> {
        self.last_id += 1;
        Some(self.last_id)
    }

    fn names(&mut self, run: &str, timeline: &Timeline) -> io::Result<()> {
        let metadata = |name, args| Event { ph: "M", name, args, ..Event::default() };
        self.emit(None, metadata("process_name", json!({ "name": run })))?;
        self.emit(None, metadata("process_sort_index", json!({ "sort_index": self.pid })))?;
        let mut used = vec![false; timeline.tracks.len()];
        timeline.spans.iter().for_each(|span| used[span.track] = true);
        for (index, track) in timeline.tracks.iter().enumerate().filter(|&(index, _)| used[index]) {
            let name = format!("{} ({})", track.name, track.kind);
            self.emit(Some(index), metadata("thread_name", json!({ "name": name })))?;
            self.emit(Some(index), metadata("thread_sort_index", json!({ "sort_index": index })))?;
        }
        Ok(())
    }

    fn spans(&mut self, timeline: &Timeline) -> io::Result<()> {
        timeline.spans.iter().try_for_each(|span| {
            let (start, end) = ends_ns(span);
            let mut args = json!({ "energy_mj": span.energy_mj + span.memory_mj + span.link_mj });
            let traffic =
                [("l0_bytes", span.l0_bytes), ("l1_bytes", span.l1_bytes), ("link_bytes", span.link_bytes)];
            let traffic = traffic.into_iter().filter(|&(_, bytes)| bytes > 0);
            for (key, value) in span.frame.map(|frame| ("frame", frame)).into_iter().chain(traffic) {
                args[key] = value.into();
            }
            let (cat, dur) = (Some(timeline.tracks[span.track].kind), Some(us(end - start)));
            let event =
                Event { ph: "X", name: title(span), cat, ts: us(start), dur, args, ..Event::default() };
            self.emit(Some(span.track), event)
        })
    }

    fn arrows(&mut self, timeline: &Timeline) -> io::Result<()> {
        for arrow in arrows(timeline) {
            let (from, to) = (&timeline.spans[arrow.from], &timeline.spans[arrow.to]);
            let inset = |(start, end): (i64, i64)| ARROW_INSET_NS.min((end - start) / 2);
            let tail = ends_ns(from).1 - inset(ends_ns(from));
            let head = ends_ns(to).0 + inset(ends_ns(to));
            let (cat, name) = match arrow.fence {
                Some((fence, _)) => ("fence", format!("fence {fence}")),
                None => ("doorbell", "doorbell".to_owned()),
            };
            let args = arrow.fence.map_or(Value::Null, |(_, value)| json!({ "value": value }));
            let id = self.next_id();
            let end = |ph, ts| Event { ph, name: &name, cat: Some(cat), ts: us(ts), id, ..Event::default() };
            self.emit(Some(from.track), Event { args, ..end("s", tail) })?;
            self.emit(Some(to.track), Event { bp: Some("e"), ..end("f", head) })?;
        }
        Ok(())
    }

    /// Frames overlap, which only asynchronous events may.
    fn frames(&mut self, timeline: &Timeline) -> io::Result<()> {
        for frame in &timeline.frames {
            let (id, start, latency) = (self.next_id(), ns(frame.start_us), ns(frame.latency_ms * 1e3));
            let edge =
                |ph, ts| Event { ph, name: "frame", cat: Some("frame"), ts: us(ts), id, ..Event::default() };
            self.emit(None, Event { args: json!({ "frame": frame.frame }), ..edge("b", start) })?;
            self.emit(None, edge("e", start + latency))?;
        }
        Ok(())
    }

    fn counters(&mut self, timeline: &Timeline) -> io::Result<()> {
        for (name, steps) in &levels(timeline) {
            for &(moment, level) in steps {
                let args = json!({ "value": (level * 1e6).round() / 1e6 });
                self.emit(None, Event { ph: "C", name, ts: us(moment), args, ..Event::default() })?;
            }
        }
        Ok(())
    }
}
