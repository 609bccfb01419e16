//! A device's messages.

use std::collections::{BTreeSet, VecDeque};
use std::ffi::CString;
use std::sync::{Mutex, MutexGuard};

use lumasim_com::{Fault, Handle, lock};

use super::filter::{Stack, Tags};
use crate::abi::{category, message_id, severity};
use crate::{os, rt};

const DEFAULT_LIMIT: u64 = 1024;
pub const STORAGE: usize = 0;
pub const RETRIEVAL: usize = 1;

#[derive(Clone, Copy)]
pub struct Callback {
    pub cookie: u32,
    pub function: Handle,
    pub context: Handle,
    pub ignores_filters: bool,
}

#[derive(Default)]
pub struct Log {
    pub stored: VecDeque<(Tags, CString)>,
    pub filters: [Stack; 2],
    pub limit: u64,
    pub allowed: u64,
    pub denied: u64,
    pub discarded: u64,
    /// The values of each tag that stop a debugger.
    pub breaks: [BTreeSet<u32>; 3],
    pub muted: bool,
    pub callbacks: Vec<Callback>,
    pub last_cookie: u32,
}

impl Log {
    pub fn trim(&mut self) {
        let excess = (self.stored.len() as u64).saturating_sub(self.limit);
        self.stored.drain(..excess as usize);
        self.discarded += excess;
    }

    pub fn retrievable(&self) -> impl Iterator<Item = &(Tags, CString)> {
        self.stored.iter().filter(|message| self.filters[RETRIEVAL].passes(message.0))
    }
}

pub struct Messages {
    enabled: bool,
    log: Mutex<Log>,
}

impl Messages {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, log: Mutex::new(Log { limit: DEFAULT_LIMIT, ..Log::default() }) }
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        lock(&self.log)
    }

    /// `announced` is whether the user has heard of it already.
    pub fn add(&self, tags: Tags, text: &str, announced: bool) {
        let c_text = CString::new(text.replace('\0', " ")).expect("the zeros are gone");
        let mut log = self.log();
        let passes = log.filters[STORAGE].passes(tags);
        *if passes { &mut log.allowed } else { &mut log.denied } += 1;
        if passes {
            log.stored.push_back((tags, c_text.clone()));
            log.trim();
        }
        let stops = passes && log.breaks.iter().zip(tags).any(|(values, tag)| values.contains(&tag));
        let shows = passes && !log.muted && !announced && tags[1] <= severity::WARNING;
        let callbacks = log.callbacks.clone();
        drop(log);
        if shows {
            lumasim_session::warn(format_args!("debug layer: {text}"));
        }
        for callback in callbacks.iter().filter(|callback| passes || callback.ignores_filters) {
            os::call_message_callback(callback.function, tags, &c_text, callback.context);
        }
        if stops {
            os::break_into_debugger();
        }
    }

    pub fn add_from_runtime(&self, messages: Vec<rt::Message>) {
        for rt::Message { severity, id, description, .. } in messages {
            let category = match id.name() {
                name if name.starts_with("CREATE") => category::STATE_CREATION,
                name if name.starts_with("COPY") || name.starts_with("MAP") || name.contains("BARRIER") => {
                    category::RESOURCE_MANIPULATION
                }
                _ => category::EXECUTION,
            };
            self.add([category, severity as u32, id.number()], &format!("{description} [{id}]"), false);
        }
    }

    /// Logs a fault that the runtime has not seen.
    pub fn add_fault(&self, call: &str, fault: &Fault) {
        if self.enabled && !matches!(fault, Fault::Runtime(_) | Fault::Code(_)) {
            let tags = [category::MISCELLANEOUS, severity::ERROR, message_id::UNKNOWN];
            self.add(tags, &format!("{call}: {fault}"), !matches!(fault, Fault::Invalid(_)));
        }
    }
}
