//! The descriptor bit format.

use borsh::{BorshDeserialize, BorshSerialize};

/// The size of every descriptor, of any heap type.
pub const DESCRIPTOR_BYTES: usize = 32;

/// A descriptor as it lies in a heap: four little-endian 64-bit words. All zeros is uninitialised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub struct DescriptorBits(pub [u64; 4]);
