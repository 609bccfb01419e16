//! Writing a trace.

use std::borrow::Cow;
use std::io::{self, Write};

use borsh::BorshSerialize;
use serde::Serialize;
use zstd::stream::write::Encoder;

use super::chunk::{ChunkWriter, Kind, MAX_CALLS_BYTES, MAX_PAYLOAD_BYTES, Record, WINDOW_LOG};
use super::payloads::Payloads;
use super::{HEADER_BYTES, MAGIC, VERSION};

use crate::entry::{Outcome, leading_name};
use crate::error::{Cause, Result, cannot};

/// A chunk of calls ends once it is this long, at the latest.
const CHUNK_BYTES: usize = 64 << 10;
/// It leaves room in a chunk for the calls before it, and for its payload and error.
const MAX_CALL_BYTES: u32 = MAX_CALLS_BYTES / 2;
const COMPRESSION_LEVEL: i32 = 3;

/// Turns calls into a file. The same calls always give the same bytes.
pub(crate) struct Writer<W> {
    /// Whether each submission ends a chunk, as does each wait and read inside a frame.
    pub is_eager: bool,
    name: String,
    chunks: ChunkWriter<W>,
    payloads: Payloads,
    stream: Encoder<'static, Vec<u8>>,
    /// The records that are in no chunk yet, and the length of those that are.
    pending: Vec<u8>,
    flushed: u64,
    json: Vec<u8>,
    open_frames: u64,
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(out: W, name: String) -> Result<Self> {
        Self::start(out, name.clone()).map_err(cannot("write", name))
    }

    fn start(mut out: W, name: String) -> io::Result<Self> {
        out.write_all(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
        out.flush()?;
        let mut stream = Encoder::new(Vec::new(), COMPRESSION_LEVEL)?;
        stream.window_log(WINDOW_LOG)?;
        let (chunks, payloads) = (ChunkWriter { out, offset: HEADER_BYTES }, Payloads::new()?);
        let (pending, json) = Default::default();
        Ok(Self {
            is_eager: false,
            name,
            chunks,
            payloads,
            stream,
            pending,
            flushed: 0,
            json,
            open_frames: 0,
        })
    }

    pub fn write(&mut self, call: &impl Serialize, payload: &[u8], outcome: &Outcome) -> Result<()> {
        self.json.clear();
        serde_json::to_writer(&mut self.json, call).expect("a call is plain data");
        let text =
            outcome.error.as_ref().map_or(0, |e| e.hresult.len() + e.message_id.len() + e.message.len());
        for (what, bytes, limit) in
            [("call", self.json.len() + text, MAX_CALL_BYTES), ("payload", payload.len(), MAX_PAYLOAD_BYTES)]
        {
            if bytes > limit as usize {
                self.flush()?;
                return Err(Cause::TooLarge { what, bytes: bytes as u64, limit }.into());
            }
        }
        self.append(payload, outcome).map_err(cannot("write", &self.name))?;
        if self.ends_chunk(outcome) { self.flush() } else { Ok(()) }
    }

    fn append(&mut self, payload: &[u8], outcome: &Outcome) -> io::Result<()> {
        let position = self.flushed + self.pending.len() as u64;
        let payload = self.payloads.store(payload, position, &mut self.chunks)?;
        let record = Record { call: Cow::Borrowed(&self.json), payload, outcome: Cow::Borrowed(outcome) };
        BorshSerialize::serialize(&record, &mut self.pending)
    }

    /// A chunk ends wherever the program has a result: a frame, an error or, outside of frames, a wait or
    /// a read. A killed capture so loses no result, and the file does not depend on the host's clock.
    fn ends_chunk(&mut self, outcome: &Outcome) -> bool {
        let is_outside_frames = self.open_frames == 0 || self.is_eager;
        let has_result = match leading_name(&self.json).unwrap_or_default() {
            b"begin_frame" => {
                self.open_frames += 1;
                false
            }
            b"end_frame" => {
                self.open_frames = self.open_frames.saturating_sub(1);
                true
            }
            b"wait_for_fence" | b"notify_on_completion" | b"wait_idle" | b"flush" => is_outside_frames,
            b"execute_command_lists" | b"queue_signal" | b"signal_fence" => self.is_eager,
            _ => is_outside_frames && outcome.read.is_some(),
        };
        has_result || outcome.error.is_some() || self.pending.len() >= CHUNK_BYTES
    }

    /// Hands all calls so far to the output.
    pub fn flush(&mut self) -> Result<()> {
        self.write_pending().and_then(|()| self.chunks.out.flush()).map_err(cannot("write", &self.name))
    }

    fn write_pending(&mut self) -> io::Result<()> {
        if !self.pending.is_empty() {
            self.stream.write_all(&self.pending)?;
            self.stream.flush()?;
            self.chunks.write(Kind::Calls, self.stream.get_ref(), self.pending.len())?;
            self.flushed += self.pending.len() as u64;
            self.stream.get_mut().clear();
            self.pending.clear();
        }
        Ok(())
    }

    /// Marks the trace as whole.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.chunks.write(Kind::End, &[], 0).map_err(cannot("write", &self.name))?;
        self.flush()
    }
}
