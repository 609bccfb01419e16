//! The command stream. A packet is a little-endian 32-bit length, then that many bytes: an opcode byte
//! and the fields in declaration order. Integers are little-endian, an enum or option starts with a tag
//! byte, and a list with a 32-bit count. That is the Borsh encoding.

use std::fmt;

use borsh::{BorshDeserialize, BorshSerialize};

use crate::VirtAddr;
use crate::blit::BlitJob;
use crate::compute::ComputeJob;
use crate::copy::{CopyJob, LinearCopy};
use crate::decode::DecodeJob;
use crate::indirect::{Counting, Indirect, Predicate};

/// The size of a packet's length word.
pub const HEADER_BYTES: u64 = 4;

/// One command. Its opcode is its variant's index.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
#[allow(clippy::large_enum_variant, reason = "a packet lives only from its ring to its engine")]
pub enum Packet {
    /// Stalls the ring until the fence is at least the value.
    Wait(FenceValue),
    /// Sets the fence, once the ring's earlier jobs are done.
    Signal(FenceValue),
    /// Occupies an engine.
    Job(Job),
    /// Fetches records, and runs a dispatch for each.
    Indirect(Indirect),
    /// Sets or clears the condition on which the ring skips work.
    Predicate(Option<Predicate>),
    /// Takes the time at which the ring's earlier jobs are done, for the 64-bit word at this address.
    Timestamp(VirtAddr),
    /// Stores the timestamps taken so far, in nanoseconds.
    StoreTimestamps,
    /// Counts shader invocations.
    Count(Counting),
}

/// A fence, which is a 64-bit word in memory, and a value of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct FenceValue {
    /// The word's address.
    pub fence: VirtAddr,
    /// The value.
    pub value: u64,
}

/// Work for one engine.
#[derive(Clone, Debug, PartialEq, BorshSerialize, BorshDeserialize)]
pub enum Job {
    /// For the JPEG engine.
    Decode(DecodeJob),
    /// For the video processor.
    Blit(BlitJob),
    /// For the copy engine.
    Copy(CopyJob),
    /// For the shader core.
    Compute(ComputeJob),
    /// A small copy that the command processor makes itself, so that the copy engine can stay gated.
    MoveData(LinearCopy),
    /// 32-bit words that the command processor stores, in order.
    WriteData(Vec<(VirtAddr, u32)>),
}

/// Bytes that are no packet.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MalformedPacket(String);

impl Packet {
    /// Appends the packet, with its length word, to `stream`.
    pub fn encode(&self, stream: &mut Vec<u8>) {
        let start = stream.len();
        stream.extend([0; HEADER_BYTES as usize]);
        self.serialize(stream).expect("writing to a Vec cannot fail");
        let (header, body) = stream[start..].split_at_mut(HEADER_BYTES as usize);
        header.copy_from_slice(&(body.len() as u32).to_le_bytes());
    }

    /// Reads the bytes that follow a length word.
    pub fn decode(body: &[u8]) -> Result<Self, MalformedPacket> {
        borsh::from_slice(body).map_err(|error| MalformedPacket(error.to_string()))
    }
}

/// The disassembly: one line with a mnemonic and every field.
impl fmt::Display for Packet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wait(FenceValue { fence, value }) => write!(f, "WAIT [{fence}] >= {value}"),
            Self::Signal(FenceValue { fence, value }) => write!(f, "SIGNAL [{fence}] = {value}"),
            Self::Job(Job::Decode(job)) => write!(f, "DECODE {job:?}"),
            Self::Job(Job::Blit(job)) => write!(f, "BLIT {job:?}"),
            Self::Job(Job::Copy(job)) => write!(f, "COPY {job:?}"),
            Self::Job(Job::Compute(job)) => write!(f, "COMPUTE {job:?}"),
            Self::Job(Job::MoveData(job)) => write!(f, "MOVE_DATA {job:?}"),
            Self::Job(Job::WriteData(words)) => write!(f, "WRITE_DATA {words:?}"),
            Self::Indirect(packet) => write!(f, "INDIRECT {packet:?}"),
            Self::Predicate(predicate) => write!(f, "PREDICATE {predicate:?}"),
            Self::Timestamp(slot) => write!(f, "TIMESTAMP [{slot}]"),
            Self::StoreTimestamps => write!(f, "STORE_TIMESTAMPS"),
            Self::Count(counting) => write!(f, "COUNT {counting:?}"),
        }
    }
}
