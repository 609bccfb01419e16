//! Leases: a readers-writer lock on ranges of host memory, granted in the order asked.
//!
//! There is one table for the process, keyed by host address, because two GPUs can map the same memory.
#![allow(unsafe_code, reason = "physical memory")]

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::block::Block;

/// Bytes that lie inside a mapping, which it keeps alive.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    map: Arc<Block>,
    start: usize,
    end: usize,
}

impl Piece {
    pub fn new(map: &Arc<Block>, offset: usize, len: usize) -> Option<Self> {
        let base = map.range.start;
        let end = offset.checked_add(len).filter(|&end| end <= map.range.len())?;
        Some(Self { map: map.clone(), start: base + offset, end: base + end })
    }

    /// The host addresses.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Takes in `next` if it starts within or right after this piece, in the same mapping.
    pub fn absorb(&mut self, next: &Self) -> bool {
        let joins = Arc::ptr_eq(&self.map, &next.map) && (self.start..=self.end).contains(&next.start);
        if joins {
            self.end = self.end.max(next.end);
        }
        joins
    }
}

/// The memory that a lease covers. Each list is sorted and disjoint, and `written` is part of `all`.
#[derive(Debug, Default)]
pub(crate) struct Claim {
    all: Vec<Piece>,
    written: Vec<Piece>,
}

impl Claim {
    pub fn single(piece: Piece, write: bool) -> Self {
        Self::new(vec![piece.clone()], if write { vec![piece] } else { Vec::new() })
    }

    pub fn new(mut read: Vec<Piece>, written: Vec<Piece>) -> Self {
        let merged = |mut pieces: Vec<Piece>| {
            pieces.sort_unstable_by_key(|piece| (piece.start, piece.end));
            pieces.dedup_by(|next, kept| kept.absorb(next));
            pieces
        };
        let written = merged(written);
        read.extend_from_slice(&written);
        Self { all: merged(read), written }
    }

    fn conflicts(&self, other: &Self) -> bool {
        intersect(&self.written, &other.all) || intersect(&other.written, &self.all)
    }
}

fn intersect(mut a: &[Piece], mut b: &[Piece]) -> bool {
    while let ([x, rest_a @ ..], [y, rest_b @ ..]) = (a, b) {
        if x.end <= y.start {
            a = rest_a;
        } else if y.end <= x.start {
            b = rest_b;
        } else {
            return true;
        }
    }
    false
}

#[inline]
fn covers(pieces: &[Piece], range: &Range<usize>) -> bool {
    let index = pieces.partition_point(|piece| piece.end < range.end);
    range.is_empty() || pieces.get(index).is_some_and(|piece| piece.start <= range.start)
}

#[inline]
pub(crate) fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// A lease brings the shadows up to date once it has written this many ranges, which bounds its memory.
const MAX_TOUCHED: usize = 1 << 16;

type Grant = Box<dyn FnOnce(Lease) + Send>;

struct Request {
    claim: Arc<Claim>,
    /// Earlier requests in the table that conflict with this one.
    blockers: usize,
    /// Taken when the lease is granted.
    grant: Option<Grant>,
}

fn table() -> MutexGuard<'static, Vec<Request>> {
    static TABLE: Mutex<Vec<Request>> = Mutex::new(Vec::new());
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The right to the memory of a claim: no other lease that conflicts with it exists.
#[derive(Debug)]
pub(crate) struct Lease {
    claim: Arc<Claim>,
    /// What it has handed out for writing, if any of its memory has a shadow to bring up to date.
    touched: Option<Vec<Range<usize>>>,
}

impl Lease {
    fn granted(claim: Arc<Claim>) -> Self {
        let shadowed = claim.written.iter().any(|piece| piece.map.shadow.get().is_some());
        Self { claim, touched: shadowed.then(Vec::new) }
    }

    /// Keeps its writes out of the shadows.
    pub fn stop_mirroring(&mut self) {
        self.touched = None;
    }

    /// Notes ranges that are about to be written. Those noted before have been written by now.
    fn touch(&mut self, writes: &[Range<usize>]) {
        if self.touched.as_ref().is_some_and(|touched| touched.len() >= MAX_TOUCHED) {
            let done = self.touched.replace(Vec::new());
            self.mirror(&done.unwrap_or_default());
        }
        let Some(touched) = &mut self.touched else { return };
        for range in writes {
            match touched.last_mut() {
                Some(last) if (last.start..=last.end).contains(&range.start) => {
                    last.end = last.end.max(range.end)
                }
                _ => touched.push(range.clone()),
            }
        }
    }

    fn mirror(&self, touched: &[Range<usize>]) {
        for piece in &self.claim.written {
            let Some(mut shadow) = piece.map.shadow() else { continue };
            for range in touched.iter().map(|range| range.start.max(piece.start)..range.end.min(piece.end)) {
                if !range.is_empty() {
                    shadow.mirror(range.start - piece.map.range.start, self.bytes(range));
                }
            }
        }
    }

    /// Joins the queue. `grant` runs at once, or on the thread that drops the last lease in the way.
    pub fn request(claim: Arc<Claim>, grant: impl FnOnce(Self) + Send + 'static) {
        let mut table = table();
        let blockers = table.iter().filter(|earlier| earlier.claim.conflicts(&claim)).count();
        if blockers > 0 {
            table.push(Request { claim, blockers, grant: Some(Box::new(grant)) });
        } else {
            table.push(Request { claim: claim.clone(), blockers, grant: None });
            drop(table);
            grant(Self::granted(claim));
        }
    }

    /// `None` if it would have to wait.
    pub fn try_acquire(claim: &Arc<Claim>) -> Option<Self> {
        let mut table = table();
        (!table.iter().any(|earlier| earlier.claim.conflicts(claim))).then(|| {
            table.push(Request { claim: claim.clone(), blockers: 0, grant: None });
            Self::granted(claim.clone())
        })
    }

    /// Joins the queue and waits.
    pub fn acquire(claim: impl Into<Arc<Claim>>) -> Self {
        let claim = claim.into();
        if let Some(lease) = Self::try_acquire(&claim) {
            return lease;
        }
        let (sender, receiver) = crossbeam::channel::bounded(1);
        Self::request(claim, move |lease| drop(sender.send(lease)));
        receiver.recv().expect("a request stays in the table until it is granted")
    }

    /// Panics if the lease does not cover `range`.
    #[inline]
    pub fn bytes(&self, range: Range<usize>) -> &[u8] {
        assert!(covers(&self.claim.all, &range), "read outside the lease");
        // SAFETY: the claim covers the range, and `&self` rules out a mutable slice from this lease.
        unsafe { slice(range) }
    }

    /// The same. `piece` is a guess at the piece that has the range, which is put right.
    #[inline(always)]
    pub fn bytes_near(&self, piece: &mut usize, range: Range<usize>) -> &[u8] {
        if self
            .claim
            .all
            .get(*piece)
            .is_some_and(|piece| piece.start <= range.start && range.end <= piece.end)
        {
            // SAFETY: the claim covers the range, and `&self` rules out a mutable slice from this lease.
            return unsafe { slice(range) };
        }
        *piece = self.claim.all.partition_point(|piece| piece.end < range.end);
        self.bytes(range)
    }

    /// Panics if the lease does not cover `range` for writing.
    #[inline]
    pub fn bytes_mut(&mut self, range: Range<usize>) -> &mut [u8] {
        let ([], [bytes]) = self.split([], [range]);
        bytes
    }

    /// Several slices at once. Panics unless all are covered and no written one overlaps another.
    #[inline]
    pub fn split<const R: usize, const W: usize>(
        &mut self,
        reads: [Range<usize>; R],
        writes: [Range<usize>; W],
    ) -> ([&[u8]; R], [&mut [u8]; W]) {
        assert!(reads.iter().all(|range| covers(&self.claim.all, range)), "read outside the lease");
        for (index, range) in writes.iter().enumerate() {
            assert!(covers(&self.claim.written, range), "write outside the lease");
            let mut others = reads.iter().chain(&writes[..index]);
            assert!(!others.any(|other| overlap(range, other)), "aliased write");
        }
        if self.touched.is_some() {
            self.touch(&writes);
        }
        // SAFETY: the claim covers the ranges, the written ones overlap nothing, and `&mut self` rules out
        // other slices from this lease.
        unsafe { (reads.map(|range| slice(range)), writes.map(|range| slice_mut(range))) }
    }
}

/// # Safety
/// `range` is empty, or lies in a piece of a lease that outlives `'a`, and nothing writes it meanwhile.
#[inline]
unsafe fn slice<'a>(range: Range<usize>) -> &'a [u8] {
    if range.is_empty() {
        return &[];
    }
    // SAFETY: a piece lies in a live mapping, whose provenance `Block::lent` exposed.
    unsafe { std::slice::from_raw_parts(std::ptr::with_exposed_provenance(range.start), range.len()) }
}

/// # Safety
/// As for [`slice`], and nothing else reads the range meanwhile.
#[inline]
unsafe fn slice_mut<'a>(range: Range<usize>) -> &'a mut [u8] {
    if range.is_empty() {
        return &mut [];
    }
    // SAFETY: a piece lies in a live, writable mapping, whose provenance `Block::lent` exposed.
    unsafe { std::slice::from_raw_parts_mut(std::ptr::with_exposed_provenance_mut(range.start), range.len()) }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(touched) = self.touched.take() {
            self.mirror(&touched);
        }
        let mut table = table();
        // Of requests that share a claim, the earliest is the first to be granted.
        let index = table.iter().position(|request| Arc::ptr_eq(&request.claim, &self.claim));
        let index = index.expect("a lease stays in the table until it is dropped");
        table.remove(index);
        let mut ready = Vec::new();
        for later in &mut table[index..] {
            if later.blockers > 0 && later.claim.conflicts(&self.claim) {
                later.blockers -= 1;
                if later.blockers == 0 {
                    ready.extend(later.grant.take().map(|grant| (grant, later.claim.clone())));
                }
            }
        }
        drop(table);
        for (grant, claim) in ready {
            grant(Self::granted(claim));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::HostMemory;

    #[test]
    fn conflicting_leases_are_granted_in_order_and_others_at_once() {
        let memory = HostMemory::anonymous(4096).unwrap();
        let (sender, granted) = crossbeam::channel::unbounded();
        let request = |name: &'static str, offset, write| {
            let sender = sender.clone();
            let claim = Claim::single(memory.piece(offset, 100).unwrap(), write);
            Lease::request(claim.into(), move |lease| sender.send((name, lease)).unwrap());
        };
        request("reader 1", 0, false);
        request("reader 2", 50, false);
        request("writer", 99, true);
        request("reader behind the writer", 150, false);
        request("elsewhere", 250, true);
        let next =
            || granted.try_iter().collect::<Vec<_>>().into_iter().map(|(name, _)| name).collect::<Vec<_>>();
        assert_eq!(next(), ["reader 1", "reader 2", "elsewhere"]);
        assert_eq!(next(), ["writer"]);
        assert_eq!(next(), ["reader behind the writer"]);
    }

    #[test]
    #[should_panic(expected = "write outside the lease")]
    fn a_read_lease_cannot_write() {
        let piece = HostMemory::anonymous(4096).unwrap().piece(0, 100).unwrap();
        Lease::acquire(Claim::single(piece.clone(), false)).bytes_mut(piece.range());
    }
}
