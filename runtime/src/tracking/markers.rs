//! The events and markers that a program has put on a queue.

use std::sync::Arc;

/// Events that nest deeper than this are counted and not named.
const MAX_DEPTH: usize = 16;

#[derive(Clone, Debug)]
pub(crate) enum Marker {
    Begin(Arc<str>),
    End,
    Set(Arc<str>),
}

#[derive(Debug, Default)]
pub(crate) struct Markers {
    events: Vec<Arc<str>>,
    depth: usize,
    /// The latest marker since an event began or ended.
    marker: Option<Arc<str>>,
}

impl Markers {
    pub fn apply(&mut self, marker: &Marker) {
        self.marker = None;
        match marker {
            Marker::Begin(name) => {
                self.events.push(name.clone());
                self.depth += 1;
            }
            Marker::End => self.depth = self.depth.saturating_sub(1),
            Marker::Set(name) => self.marker = Some(name.clone()),
        }
        self.events.truncate(self.depth.min(MAX_DEPTH));
    }

    pub fn is_marked(&self) -> bool {
        self.depth > 0 || self.marker.is_some()
    }

    /// What reports call a job of a list with this name, unless the program has named nothing about it.
    pub fn job_name<'a>(
        &self,
        list: Option<&str>,
        command: &str,
        subjects: impl Iterator<Item = &'a str>,
    ) -> Option<Arc<str>> {
        let mut subjects: Vec<_> = subjects.map(|name| format!("{name:?}")).collect();
        subjects.dedup();
        let mut path: Vec<_> =
            list.into_iter().chain(self.events.iter().chain(&self.marker).map(|name| &**name)).collect();
        if path.is_empty() && subjects.is_empty() {
            return None;
        }
        let job = format!("{command} {}", subjects.join(" to "));
        path.push(job.trim_end());
        Some(path.join(" / ").into())
    }
}
