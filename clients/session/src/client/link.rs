//! The way to the user: through `run` if there is one, or else standard error.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::sync::Mutex;

use super::lock;
use crate::channel::Sender;
use crate::message::{Message, VERSION};
use crate::settings;

/// No more than this many different lines go to standard error.
const MAX_LINES: usize = 256;

pub(super) struct Link {
    /// Whether the program was started by `run`, even if that cannot be reached.
    pub is_under_run: bool,
    /// The channel's number.
    pub number: Option<u64>,
    sender: Mutex<Option<Sender>>,
    printed: Mutex<BTreeSet<String>>,
}

impl Link {
    pub fn connect() -> Self {
        let claimed = settings::path(settings::SESSION).map(|session| Sender::claim(&session));
        let number = claimed.iter().flatten().map(Sender::number).next();
        let (sender, printed) = Default::default();
        let link = Self { is_under_run: claimed.is_some(), number, sender, printed };
        match claimed {
            Some(Ok(sender)) => *lock(&link.sender) = Some(sender),
            Some(Err(error)) => link.print_loss(&error),
            None => {}
        }
        let program = std::env::current_exe().unwrap_or_default();
        let program = program.file_name().unwrap_or_default().to_string_lossy().into_owned();
        link.send(&Message::Hello { version: VERSION.into(), program });
        link
    }

    /// Returns whether `run` will hear of it.
    pub fn send(&self, message: &Message<'_>) -> bool {
        let mut sender = lock(&self.sender);
        if let Some(Err(error)) = sender.as_mut().map(|sender| sender.send(message)) {
            *sender = None;
            self.print_loss(&error);
        }
        sender.is_some()
    }

    pub fn unsupported(&self, call: &str) {
        if !self.send(&Message::Unsupported(call.into())) {
            self.print(&format!("{call} is not supported"));
        }
    }

    pub fn warn(&self, text: &str) {
        if !self.send(&Message::Warning(text.into())) {
            self.print(text);
        }
    }

    fn print_loss(&self, error: &io::Error) {
        self.print(&format!("cannot reach `lumasim run` ({error}), so what follows is not in its report"));
    }

    pub fn print(&self, line: &str) {
        let mut printed = lock(&self.printed);
        if printed.len() < MAX_LINES && printed.insert(line.into()) {
            // There is nowhere left to report a failure of standard error.
            let _ = io::stderr().write_all(format!("lumasim: {line}\n").as_bytes());
        }
    }
}
