//! Between memory, where a lane's bytes are together, and registers, where a word's lanes are.

use lumasim_isa::Simd;
use lumasim_isa::shader::{LANES, Lanes, each_lane};

use crate::places::Cluster;

/// Runs `$body` with the common lengths as constants, which unrolls a lane's copy.
macro_rules! with_len {
    ($value:expr, $len:ident => $body:expr, $($common:literal)*) => {
        match $value as usize {
            $($common => { let $len = $common; $body })*
            $len => $body,
        }
    };
}

/// Runs `$body`, and returns, if the cluster is so many whole words a lane with nothing between them.
macro_rules! if_packed {
    ($cluster:expr, $function:ident $arguments:tt) => {
        match ($cluster.packed, $cluster.len) {
            (true, 4) => return $function::<1> $arguments,
            (true, 8) => return $function::<2> $arguments,
            (true, 12) => return $function::<3> $arguments,
            (true, 16) => return $function::<4> $arguments,
            _ => {}
        }
    };
}

/// Loads every lane from the cluster's memory. Idle ones have an active one's offset.
#[inline(always)]
pub fn gather(simd: Simd, window: &[u8], cluster: &Cluster, registers: &mut [Lanes]) {
    if_packed!(cluster, unpack(window, registers));
    if window.len() == cluster.len as usize {
        for (register, bytes) in registers.iter_mut().zip(window.chunks(4)) {
            *register = [word(bytes); LANES];
        }
    } else if cluster.len.is_multiple_of(4) {
        for (register, start) in registers.iter_mut().zip((0..cluster.len as usize).step_by(4)) {
            *register = simd.gather(&window[start..], &cluster.offsets);
        }
    } else {
        with_len!(cluster.len, len => {
            for (lane, &offset) in cluster.offsets.iter().enumerate() {
                to_registers(&window[offset as usize..offset as usize + len], lane, registers);
            }
        }, 1 2)
    }
}

/// Stores the active lanes to the cluster's memory, the lowest first.
#[inline(always)]
pub fn scatter(window: &mut [u8], cluster: &Cluster, registers: &[Lanes]) {
    if_packed!(cluster, pack(window, registers));
    with_len!(cluster.len, len => {
        let registers = &registers[..usize::div_ceil(len, 4)];
        for lane in cluster.mask.lanes() {
            let offset = cluster.offsets[lane] as usize;
            from_registers(registers, lane, &mut window[offset..offset + len]);
        }
    }, 1 2 4 8 12 16)
}

#[inline(always)]
fn unpack<const WORDS: usize>(window: &[u8], registers: &mut [Lanes]) {
    let words = &window.as_chunks().0[..WORDS * LANES];
    for (index, register) in registers[..WORDS].iter_mut().enumerate() {
        *register = each_lane(
            #[inline(always)]
            |lane| u32::from_le_bytes(words[lane * WORDS + index]),
        );
    }
}

#[inline(always)]
fn pack<const WORDS: usize>(window: &mut [u8], registers: &[Lanes]) {
    let (words, registers) = (&mut window.as_chunks_mut().0[..WORDS * LANES], &registers[..WORDS]);
    for lane in 0..LANES {
        for index in 0..WORDS {
            words[lane * WORDS + index] = registers[index][lane].to_le_bytes();
        }
    }
}

/// Up to four little-endian bytes.
#[inline(always)]
fn word(bytes: &[u8]) -> u32 {
    match *bytes {
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
        _ => bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)),
    }
}

#[inline(always)]
pub fn to_registers<const N: usize>(bytes: &[u8], lane: usize, registers: &mut [[u32; N]]) {
    let (words, rest) = bytes.as_chunks();
    for (register, word) in registers.iter_mut().zip(words) {
        register[lane] = u32::from_le_bytes(*word);
    }
    if !rest.is_empty() {
        registers[words.len()][lane] = word(rest);
    }
}

#[inline(always)]
pub fn from_registers(registers: &[Lanes], lane: usize, bytes: &mut [u8]) {
    let (words, rest) = bytes.as_chunks_mut();
    for (register, word) in registers.iter().zip(words.iter_mut()) {
        *word = register[lane].to_le_bytes();
    }
    if !rest.is_empty() {
        rest.copy_from_slice(&registers[words.len()][lane].to_le_bytes()[..rest.len()]);
    }
}
