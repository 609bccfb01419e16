//! The lanes' two inner loops: from bits to tokens, and from tokens to blocks.

#![allow(unsafe_code, reason = "SIMD kernels")]

use std::arch::x86_64::*;
use std::hint::black_box;

use bytemuck::{cast, must_cast};
use lumasim_isa::Simd;

use super::table::{LONG_BITS, MOST_BITS, SHORT_BITS, Table};
use super::token::Token;
use crate::block::{Block, PLACES};
use crate::entropy::burst::{BURST_BLOCKS, BURST_ROOM};
use crate::kernels::transpose_quarters;

/// The lanes of a vector, and the tokens that each makes in a round.
pub const WIDTH: usize = 16;
/// Enough that the look-ups of one need not wait for those of another.
const VECTORS: usize = 3;
/// The places in a scan that are decoded at once.
pub const LANES: usize = WIDTH * VECTORS;
/// The bits that a lane loads at a time.
const WINDOW_BITS: u32 = 128;
const _: () = assert!(7 + 4 * MOST_BITS <= WINDOW_BITS && 7 + 8 * MOST_BITS < 256);

/// [`Token::place`] for each zigzag index after a symbol, modulo 128.
const PLACE_BEFORE: [__m512i; 2] = {
    let (mut places, mut k) = ([Token::INVALID | 1; 128], 0);
    while k < 64 {
        places[k + 1] = PLACES[k];
        k += 1;
    }
    must_cast(places)
};

/// Defines functions that are compiled for the instructions that [`Simd::avx512`] stands for.
macro_rules! wide {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq,bmi1,bmi2,popcnt")]
        $function
    )*};
}

/// A loop of at most eight turns, written out. The last ones then shift only the words that are still needed.
macro_rules! unrolled {
    ($turn:ident < $count:expr, $body:block) => { unrolled!($turn < $count, $body, 0 1 2 3 4 5 6 7) };
    ($turn:ident < $count:expr, $body:block, $($number:literal)*) => {$(
        if let Some($turn) = (0..$count).nth($number) $body
    )*};
}

/// Where each lane is.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub struct Lanes {
    /// The bits before its next symbol.
    pub positions: [u32; LANES],
    /// The position at which it is done.
    pub goals: [u32; LANES],
    /// Its next zigzag index, in byte 1.
    indices: [u32; LANES],
    /// Its block in the MCU, with [`FIRST_BLOCK`].
    blocks: [u32; LANES],
}

/// Marks block 0, at the place of [`Token::IN_FIRST_BLOCK`].
const FIRST_BLOCK: u32 = (Token::IN_FIRST_BLOCK as u32) << 8;

/// The state of one vector's lanes.
#[derive(Clone, Copy)]
struct State {
    positions: __m512i,
    indices: __m512i,
    blocks: __m512i,
    /// The start of the table for the next symbol.
    parts: __m512i,
}

/// What all lanes read. The vectors are indexed by the block in the MCU.
struct Source<'a> {
    bytes: &'a [u8],
    table: &'a Table,
    ac_parts: __m512i,
    next_dc_parts: __m512i,
    next_blocks: __m512i,
}

impl Lanes {
    /// Lanes with no goal. They decode all the same.
    pub const IDLE: Self = Self {
        positions: [0; LANES],
        goals: [u32::MAX; LANES],
        indices: [0; LANES],
        blocks: [FIRST_BLOCK; LANES],
    };

    /// Has `lane` take an MCU to start at `position`.
    pub fn start(&mut self, lane: usize, position: u32, goal: u32) {
        (self.positions[lane], self.goals[lane]) = (position, goal);
        (self.indices[lane], self.blocks[lane]) = (0, FIRST_BLOCK);
    }

    /// Decodes from `round` on, until a lane is at its goal or there is no room. Each lane has an equal
    /// share of `tokens`. Returns the next round.
    pub fn advance(
        &mut self,
        simd: Simd,
        (bytes, table): (&[u8], &Table),
        tokens: &mut [[u32; WIDTH]],
        round: usize,
    ) -> usize {
        assert!(simd.avx512() && table.is_usable() && bytes.len() >= 16);
        // SAFETY: `Simd::avx512` is true only if all the features were detected.
        unsafe { advance(self, bytes, table, tokens, round) }
    }
}

wide! {
    fn advance(lanes: &mut Lanes, bytes: &[u8], table: &Table, tokens: &mut [[u32; WIDTH]], mut round: usize) -> usize {
        let parts = table.parts();
        // Any block number leads to tables that exist.
        let mut by_block = [[parts[0][0]; WIDTH]; 4];
        for (block, &[dc, ac]) in parts.iter().enumerate() {
            let (next, mark) = if block + 1 == parts.len() { (0, FIRST_BLOCK) } else { (block + 1, 0) };
            for (row, value) in by_block.iter_mut().zip([dc, ac, parts[next][0], next as u32 | mark]) {
                row[block] = value;
            }
        }
        let [dc_parts, ac_parts, next_dc_parts, next_blocks]: [__m512i; 4] = cast(by_block);
        let source = Source { bytes, table, ac_parts, next_dc_parts, next_blocks };
        let [positions, goals, indices, blocks]: [[__m512i; VECTORS]; 4] =
            cast([lanes.positions, lanes.goals, lanes.indices, lanes.blocks]);
        let mut states: [State; VECTORS] = std::array::from_fn(|v| {
            let (dc, inside) = (_mm512_permutexvar_epi32(blocks[v], dc_parts), _mm512_test_epi32_mask(indices[v], indices[v]));
            let parts = _mm512_mask_permutexvar_epi32(dc, inside, blocks[v], source.ac_parts);
            State { positions: positions[v], indices: indices[v], blocks: blocks[v], parts }
        });
        let (rounds, mut arrived) = (tokens.len() / LANES, 0);
        let mut steps = [[_mm512_setzero_si512(); VECTORS]; WIDTH];
        while round < rounds && arrived == 0 {
            for steps in steps.as_chunks_mut::<8>().0 {
                // Eight symbols seldom outrun a window, and four never do.
                if !take_steps(&source, &mut states, steps) {
                    take_long_steps(&source, &mut states, steps);
                }
            }
            for v in 0..VECTORS {
                for (lane, row) in transpose(&steps, v).into_iter().enumerate() {
                    tokens[(v * WIDTH + lane) * rounds + round] = cast(row);
                }
                arrived |= _mm512_cmpge_epu32_mask(states[v].positions, goals[v]);
            }
            round += 1;
        }
        lanes.positions = cast(states.map(|state| state.positions));
        lanes.indices = cast(states.map(|state| state.indices));
        lanes.blocks = cast(states.map(|state| state.blocks));
        round
    }

    #[cold]
    fn take_long_steps(source: &Source, states: &mut [State; VECTORS], steps: &mut [[__m512i; VECTORS]; 8]) {
        for steps in steps.as_chunks_mut::<4>().0 {
            assert!(take_steps(source, states, steps));
        }
    }

    /// Takes `N` symbols in each lane from one load of bits. Fails, and leaves `saved`, if they are too long.
    #[inline]
    fn take_steps<const N: usize>(
        source: &Source,
        saved: &mut [State; VECTORS],
        steps: &mut [[__m512i; VECTORS]; N],
    ) -> bool {
        let (mut states, zero, splat) = (*saved, _mm512_setzero_si512(), |value: u32| _mm512_set1_epi32(value as i32));
        let (mut windows, mut used) = ([[zero; 4]; VECTORS], [zero; VECTORS]);
        for v in 0..VECTORS {
            used[v] = _mm512_and_si512(states[v].positions, splat(7));
            windows[v] = shift(load(source.bytes, states[v].positions), used[v]);
        }
        let (entries, long_offset) = (source.table.entries().as_ptr(), splat(source.table.long_offset()));
        unrolled!(step < N, {
            for v in 0..VECTORS {
                let (state, bits) = (&mut states[v], windows[v][0]);
                let long = _mm512_sub_epi32(_mm512_srli_epi32::<{ 32 - LONG_BITS }>(bits), long_offset);
                let index = _mm512_max_epi32(_mm512_srli_epi32::<{ 32 - SHORT_BITS }>(bits), long);
                // SAFETY: this is the index of a pattern, and `state.parts` holds only `Table::parts`.
                let entry = unsafe { _mm512_i32gather_epi32::<4>(_mm512_add_epi32(index, state.parts), entries.cast()) };
                windows[v] = shift(windows[v], entry);
                used[v] = _mm512_add_epi8(used[v], entry);

                let after = _mm512_add_epi8(state.indices, entry);
                let [low, high] = PLACE_BEFORE;
                let placed = _mm512_mask2_permutex2var_epi8(low, after, 0x2222_2222_2222_2222, high);
                let token = _mm512_add_epi32(placed, _mm512_slli_epi32::<16>(_mm512_shldv_epi32(zero, bits, entry)));
                steps[step][v] = _mm512_or_si512(token, _mm512_and_si512(state.blocks, splat(FIRST_BLOCK)));

                let ends_block = _mm512_test_epi32_mask(after, splat(0xc000));
                let ac_parts = _mm512_permutexvar_epi32(state.blocks, source.ac_parts);
                state.indices = _mm512_mask_mov_epi32(_mm512_and_si512(after, splat(0xff00)), ends_block, zero);
                state.parts = _mm512_mask_permutexvar_epi32(ac_parts, ends_block, state.blocks, source.next_dc_parts);
                state.blocks = _mm512_mask_permutexvar_epi32(state.blocks, ends_block, state.blocks, source.next_blocks);
            }
        });
        let mut most = zero;
        for v in 0..VECTORS {
            let used = _mm512_and_si512(used[v], splat(0xff));
            states[v].positions = _mm512_add_epi32(_mm512_andnot_si512(splat(7), states[v].positions), used);
            most = _mm512_max_epu32(most, used);
        }
        let fits = _mm512_cmpgt_epu32_mask(most, splat(WINDOW_BITS)) == 0;
        if fits {
            *saved = states;
        }
        fits
    }

    /// Four words for each lane, from the byte of its position on. Past the data they are its padding.
    #[inline]
    fn load(bytes: &[u8], positions: __m512i) -> [__m512i; 4] {
        let last = _mm512_set1_epi32((bytes.len() - 16).min(1 << 29) as i32);
        let offsets: [u32; WIDTH] = cast(_mm512_min_epu32(_mm512_srli_epi32::<3>(positions), last));
        // They are cheaper to read from memory than to extract.
        let offsets = black_box(&offsets);
        // SAFETY: no offset is within 16 bytes of the end, and `Lanes::advance` saw that there are 16.
        let window = |lane: usize| unsafe { _mm_loadu_si128(bytes.as_ptr().add(offsets[lane] as usize).cast()) };
        let big_endian = _mm512_set4_epi32(0x0c0d_0e0f, 0x0809_0a0b, 0x0405_0607, 0x0001_0203);
        let mut rows = [big_endian; 4];
        for (lane, row) in rows.iter_mut().enumerate() {
            let half = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(window(lane)), window(lane + 4));
            let all = _mm512_inserti32x4::<3>(_mm512_inserti32x4::<2>(half, window(lane + 8)), window(lane + 12));
            *row = _mm512_shuffle_epi8(all, big_endian);
        }
        transpose_words(rows)
    }

    /// Drops as many bits as the low five of `by` say.
    #[inline]
    fn shift([a, b, c, d]: [__m512i; 4], by: __m512i) -> [__m512i; 4] {
        // What comes in at the end is never part of a symbol that counts.
        let last = _mm512_rolv_epi32(d, by);
        [_mm512_shldv_epi32(a, b, by), _mm512_shldv_epi32(b, c, by), _mm512_shldv_epi32(c, d, by), last]
    }

    /// Transposes the 4x4 words in each quarter.
    #[inline]
    fn transpose_words([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
        let (ab_low, ab_high) = (_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b));
        let (cd_low, cd_high) = (_mm512_unpacklo_epi32(c, d), _mm512_unpackhi_epi32(c, d));
        [
            _mm512_unpacklo_epi64(ab_low, cd_low),
            _mm512_unpackhi_epi64(ab_low, cd_low),
            _mm512_unpacklo_epi64(ab_high, cd_high),
            _mm512_unpackhi_epi64(ab_high, cd_high),
        ]
    }

    /// From the tokens of each step to those of each lane of vector `v`.
    #[inline]
    fn transpose(steps: &[[__m512i; VECTORS]; WIDTH], v: usize) -> [__m512i; WIDTH] {
        let mut fours = [[_mm512_setzero_si512(); 4]; 4];
        for (four, [a, b, c, d]) in fours.iter_mut().zip(steps.as_chunks().0) {
            *four = transpose_words([a[v], b[v], c[v], d[v]]);
        }
        let (mut lanes, [a, b, c, d]) = ([_mm512_setzero_si512(); WIDTH], fours);
        for n in 0..4 {
            [lanes[n], lanes[4 + n], lanes[8 + n], lanes[12 + n]] = transpose_quarters([a[n], b[n], c[n], d[n]]);
        }
        lanes
    }
}

/// The coefficients that a token can be placed in.
const INDICES: u32 = (64 * BURST_BLOCKS as u32).next_power_of_two();
/// How many vectors ahead tokens are fetched into the host's cache.
const PREFETCH_GROUPS: usize = 16;

/// The places of the tokens of a burst.
#[derive(Debug)]
pub struct Placer {
    /// For each token, the index of its coefficient among those of all blocks. Each is under [`INDICES`].
    indices: [__m512i; 64 * BURST_BLOCKS / WIDTH + 1],
    /// For each block, its first token.
    starts: [u32; BURST_BLOCKS + 2 * WIDTH],
}

impl Placer {
    /// One that holds nothing.
    pub fn new() -> Box<Self> {
        Box::new(Self { indices: [bytemuck::Zeroable::zeroed(); _], starts: [0; _] })
    }

    /// Fills as many whole MCUs of the zeroed `room` as the first `count` of `tokens` hold and `symbols` has
    /// room for. The first token must start one. Returns the blocks, tokens and bits that they took.
    pub fn place(
        &mut self,
        simd: Simd,
        (tokens, count): (&[Token], usize),
        mcu_blocks: usize,
        room: &mut [Block; BURST_ROOM],
        symbols: &mut [u8],
    ) -> [usize; 3] {
        assert!(simd.avx512());
        // SAFETY: `Simd::avx512` is true only if all the features were detected.
        unsafe { place(self, tokens, count, mcu_blocks, room, symbols) }
    }
}

wide! {
    fn place(
        Placer { indices, starts }: &mut Placer,
        tokens: &[Token],
        mut count: usize,
        mcu_blocks: usize,
        room: &mut [Block; BURST_ROOM],
        symbols: &mut [u8],
    ) -> [usize; 3] {
        let splat = |value: u32| _mm512_set1_epi32(value as i32);
        let mut numbers: __m512i = cast::<[u32; WIDTH], _>(std::array::from_fn(|lane| lane as u32));
        let up_to_lane: __m512i = cast::<[u32; WIDTH], _>(std::array::from_fn(|lane| (2 << lane) - 1));
        let mut found = 0;
        let groups = tokens.as_chunks::<WIDTH>().0.iter().take(count.div_ceil(WIDTH));
        for (at, (&group, indices)) in groups.zip(indices.iter_mut()).enumerate() {
            _mm_prefetch::<_MM_HINT_T0>(tokens.as_ptr().wrapping_add((at + PREFETCH_GROUPS) * WIDTH).cast());
            let places = _mm512_srli_epi32::<8>(cast(group));
            let firsts = _mm512_testn_epi32_mask(places, splat(63));
            let begun = _mm512_popcnt_epi32(_mm512_and_si512(splat(firsts.into()), up_to_lane));
            let blocks = _mm512_add_epi32(begun, splat((found as u32).wrapping_sub(1)));
            let index = _mm512_or_si512(_mm512_slli_epi32::<6>(blocks), _mm512_and_si512(places, splat(63)));
            *indices = _mm512_and_si512(index, splat(INDICES - 1));
            let packed: [u32; WIDTH] = cast(_mm512_maskz_compress_epi32(firsts, numbers));
            starts[found..][..WIDTH].copy_from_slice(&packed);
            numbers = _mm512_add_epi32(numbers, splat(WIDTH as u32));
            found += firsts.count_ones() as usize;
            let invalid = _mm512_test_epi32_mask(places, splat(Token::INVALID.into()));
            if invalid != 0 {
                count = count.min(at * WIDTH + invalid.trailing_zeros() as usize);
                break;
            }
            if found > symbols.len() {
                break;
            }
        }
        // A block is known to be whole once the next has begun.
        let begun = starts[..found].iter().rposition(|&start| (start as usize) < count).unwrap_or(0);
        let blocks = begun.min(symbols.len()) / mcu_blocks * mcu_blocks;
        let tokens = &tokens[..if blocks == 0 { 0 } else { starts[blocks] as usize }];
        for (count, [start, next]) in symbols[..blocks].iter_mut().zip(starts.array_windows()) {
            *count = (next - start) as u8;
        }
        let coefficients: &mut [i16] = &mut bytemuck::cast_slice_mut(room)[..INDICES as usize];
        let indices: &[u32] = &bytemuck::cast_slice(indices)[..tokens.len()];
        let mut store = |token: &Token, index: &u32| {
            // SAFETY: an index is under `INDICES`. The read is volatile only so that the compiler does not load
            // a vector of them and take it apart, which is twice as slow.
            unsafe { *coefficients.get_unchecked_mut(std::ptr::read_volatile(index) as usize) = token.value };
        };
        let (groups, rest) = tokens.as_chunks::<WIDTH>();
        let mut bits = _mm512_setzero_si512();
        for (group, indices) in groups.iter().zip(indices.as_chunks::<WIDTH>().0) {
            bits = _mm512_add_epi32(bits, _mm512_and_si512(cast(*group), splat(0xff)));
            for at in 0..WIDTH {
                store(&group[at], &indices[at]);
            }
        }
        let mut bits = _mm512_reduce_add_epi32(bits) as usize;
        for (token, index) in rest.iter().zip(indices.as_chunks::<WIDTH>().1) {
            bits += usize::from(token.bits);
            store(token, index);
        }
        [blocks, tokens.len(), bits]
    }
}
