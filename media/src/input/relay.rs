//! A demuxer on a thread of its own, so that a wait for a live stream's next packet can be given up.

use std::sync::mpsc::{self, Receiver};
use std::time::Instant;

use super::{Demuxer, Packet, Problem, Track};
use crate::Warning;

type Message = (Result<Option<Packet>, Problem>, Vec<Warning>);

pub(super) struct Relay {
    track: Track,
    messages: Receiver<Message>,
    received: Option<Message>,
}

impl Relay {
    /// The thread ends with the stream, or at the first packet after the relay is dropped.
    pub fn start(mut demuxer: Box<dyn Demuxer>) -> Result<Self, Problem> {
        let (track, (sender, messages)) = (demuxer.track(), mpsc::sync_channel(0));
        std::thread::Builder::new().name("demuxer".into()).spawn(move || {
            loop {
                let mut warnings = Vec::new();
                let packet = demuxer.next_packet(&mut warnings);
                let is_last = !matches!(packet, Ok(Some(_)));
                if sender.send((packet, warnings)).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Self { track, messages, received: None })
    }
}

impl Demuxer for Relay {
    fn track(&self) -> Track {
        self.track.clone()
    }

    fn is_ready_by(&mut self, deadline: Instant) -> bool {
        if self.received.is_none() {
            self.received =
                self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok();
        }
        self.received.is_some()
    }

    fn next_packet(&mut self, warnings: &mut Vec<Warning>) -> Result<Option<Packet>, Problem> {
        let message = self.received.take().map_or_else(|| self.messages.recv(), Ok);
        let (packet, more) = message.map_err(std::io::Error::other)?;
        warnings.extend(more);
        packet
    }
}
