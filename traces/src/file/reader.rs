//! Reading a trace. No byte is used before its chunk has passed its checksum.

use std::borrow::Cow;

use borsh::BorshDeserialize;
use zstd::stream::raw::{DParameter, Decoder, InBuffer, Operation, OutBuffer};

use super::chunk::{Header, Kind, Payload, Record, WINDOW_LOG};
use super::{HEADER_BYTES, Trace};
use crate::entry::{CallLabel, Entry, parse_call};
use crate::error::{Cause, Result, TraceError, cannot};

const BAD_COMPRESSION: &str = "a chunk does not decompress to its stated length";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Whole,
    CutOff,
}

pub(crate) struct Reader {
    trace: Trace,
    /// The offsets of the chunk that `records` are from, and of the next one.
    chunk: u64,
    next_chunk: u64,
    stream: Decoder<'static>,
    records: Vec<u8>,
    /// How much of `records` has been taken.
    taken: usize,
    calls: u64,
    end: Option<End>,
    /// Where the latest call's payload is.
    place: Payload<'static>,
    /// The latest chunk as the file has it, and decompressed if it is a payload.
    body: Vec<u8>,
    unpacked: Vec<u8>,
}

impl Reader {
    pub(super) fn new(trace: Trace) -> Result<Self> {
        let mut stream = Decoder::new().map_err(cannot("read", trace.name()))?;
        stream.set_parameter(DParameter::WindowLogMax(WINDOW_LOG)).map_err(cannot("read", trace.name()))?;
        Ok(Self {
            trace,
            chunk: 0,
            next_chunk: HEADER_BYTES,
            stream,
            records: Vec::new(),
            taken: 0,
            calls: 0,
            end: None,
            place: Payload::Inline(Cow::default()),
            body: Vec::new(),
            unpacked: Vec::new(),
        })
    }

    /// The next call, or `None` after the last whole chunk.
    pub fn next(&mut self) -> Result<Option<Entry>> {
        while self.taken == self.records.len() {
            if self.end.is_some() {
                return Ok(None);
            }
            self.advance()?;
        }
        let mut rest = &self.records[self.taken..];
        let Record { call, payload, outcome } = Record::deserialize(&mut rest)
            .map_err(|_| self.trace.damaged(self.chunk, "a record is malformed"))?;
        (self.taken, self.place) = (self.records.len() - rest.len(), payload);
        self.calls += 1;
        let number = self.calls;
        // The chunk is as it was written, so what cannot be understood is not damage.
        let newer = |problem| Cause::NewerCall { name: self.trace.name().into(), number, problem };
        let (name, call) = parse_call(&call).map_err(newer)?;
        Ok(Some(Entry { label: CallLabel { number, name }, call, outcome: outcome.into_owned() }))
    }

    /// The payload of the latest call.
    pub fn payload(&mut self) -> Result<&[u8]> {
        match self.place {
            Payload::Inline(ref bytes) => Ok(bytes),
            Payload::Chunk(offset) => {
                let header = if offset < self.chunk { self.header_at(offset)? } else { None };
                let header =
                    header.filter(|header| matches!(header.kind, Kind::Payload | Kind::PackedPayload));
                let header =
                    header.ok_or_else(|| self.trace.damaged(self.chunk, "a call's payload is missing"))?;
                read_body(&self.trace, offset, &header, &mut self.body)?;
                if header.kind == Kind::Payload {
                    return Ok(&self.body);
                }
                unpack(&self.body, header.len as usize, &mut self.unpacked)
                    .ok_or_else(|| self.trace.damaged(offset, BAD_COMPRESSION))
            }
        }
    }

    /// After the last call: the error for a trace that ends early.
    pub fn cut_off(&self) -> Option<TraceError> {
        let cause = || Cause::CutOff { name: self.trace.name().into(), calls: self.calls }.into();
        (self.end == Some(End::CutOff)).then(cause)
    }

    /// Passes one chunk. A payload is read only when a call uses it.
    fn advance(&mut self) -> Result<()> {
        let offset = self.next_chunk;
        let Some(header) = self.header_at(offset)? else {
            self.end = Some(End::CutOff);
            return Ok(());
        };
        self.next_chunk += Header::BYTES as u64 + u64::from(header.stored_len);
        match header.kind {
            Kind::Payload | Kind::PackedPayload => {}
            Kind::End if self.next_chunk == self.trace.len => self.end = Some(End::Whole),
            Kind::End => return Err(self.trace.damaged(self.next_chunk, "there are bytes after its end")),
            Kind::Calls => {
                read_body(&self.trace, offset, &header, &mut self.body)?;
                (self.chunk, self.taken) = (offset, 0);
                self.decompress(header.len as usize)
                    .ok_or_else(|| self.trace.damaged(offset, BAD_COMPRESSION))?;
            }
        }
        Ok(())
    }

    /// The header of the chunk at `offset`, if the file has all of that chunk.
    pub(super) fn header_at(&self, offset: u64) -> Result<Option<Header>> {
        let Some(room) = self.trace.len.checked_sub(offset + Header::BYTES as u64) else { return Ok(None) };
        let mut bytes = [0; Header::BYTES];
        self.trace.read_at(offset, &mut bytes)?;
        let header = Header::parse(&bytes, offset).map_err(|problem| self.trace.damaged(offset, problem))?;
        Ok((u64::from(header.stored_len) <= room).then_some(header))
    }

    /// Fills `records` from `body`, unless that gives any other length than `len`.
    fn decompress(&mut self, len: usize) -> Option<()> {
        // The spare byte shows a chunk that holds too much.
        self.records.resize(len + 1, 0);
        let (mut input, mut output) =
            (InBuffer::around(&self.body), OutBuffer::around(&mut self.records[..]));
        while input.pos() < self.body.len() && output.pos() <= len {
            self.stream.run(&mut input, &mut output).ok()?;
        }
        (output.pos() == len).then(|| self.records.truncate(len))
    }
}

fn read_body(trace: &Trace, offset: u64, header: &Header, body: &mut Vec<u8>) -> Result<()> {
    body.resize(header.stored_len as usize, 0);
    trace.read_at(offset + Header::BYTES as u64, body)?;
    if header.matches(body) { Ok(()) } else { Err(trace.damaged(offset, "a chunk fails its checksum")) }
}

fn unpack<'a>(packed: &[u8], len: usize, bytes: &'a mut Vec<u8>) -> Option<&'a [u8]> {
    bytes.clear();
    bytes.try_reserve_exact(len).ok()?;
    let unpacked = zstd::bulk::Decompressor::new().ok()?.decompress_to_buffer(packed, bytes).ok()?;
    (unpacked == len).then_some(bytes)
}
