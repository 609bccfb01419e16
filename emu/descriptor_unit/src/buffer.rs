//! Structured, raw and constant buffers: from operands to addresses.

use lumasim_isa::descriptor::Problem;
use lumasim_isa::shader::{BufferAccess, LANES, Lanes, Mask, each_lane};
use lumasim_isa::{Simd, VirtAddr, VirtRange};

use crate::places::{Cluster, Places, filled};

/// Bytes with no format.
#[derive(Clone, Copy, Debug)]
pub struct Buffer {
    pub base: VirtAddr,
    /// A root descriptor has none.
    pub size: Option<u64>,
    /// A raw buffer has none.
    pub stride: Option<u32>,
    pub counter: Option<VirtAddr>,
}

/// An instruction's last places. Mostly its next are the same but for where they start.
#[derive(Debug)]
pub struct Memo {
    pub places: Places,
    /// Each lane's element, less the first lane's.
    pattern: Lanes,
    /// The stride, and how far the elements go below and above the first lane's. `None` if the places have
    /// more to them than that.
    shape: Option<(u32, u32, u32)>,
}

impl Memo {
    pub const NONE: Self = Self { places: Places::NONE, pattern: [0; LANES], shape: None };
}

impl Buffer {
    /// Where bounds checks begin to fail.
    #[inline]
    pub fn limit(&self) -> u64 {
        self.size.unwrap_or(VirtAddr::LIMIT.0)
    }

    /// The answer to a size query by a shader whose elements have `stride` bytes.
    pub fn length(&self, stride: u32) -> u32 {
        let elements = self.size.unwrap_or(0) / u64::from(self.stride.unwrap_or(stride));
        elements.try_into().unwrap_or(u32::MAX)
    }

    /// Sets `memo` to the part of each lane's bytes that is in range, and returns the first lane's problem if
    /// that is not all.
    #[inline(always)]
    pub fn places(&self, simd: Simd, access: &BufferAccess<'_>, memo: &mut Memo) -> Option<Problem> {
        let copy;
        let elements = if access.mask == Mask::ALL {
            access.element
        } else {
            copy = filled(*access.element, access.mask);
            &copy
        };
        let stride = self.stride.unwrap_or(access.stride);

        if let (Places::Clustered(cluster), Some((known_stride, below, above)), None) =
            (&mut memo.places, memo.shape, access.lane_offset)
            && (cluster.mask, cluster.len, known_stride) == (access.mask, access.bytes, stride)
            && simd.follows(elements, &memo.pattern)
            && let Some((first, last)) = elements[0].checked_sub(below).zip(elements[0].checked_add(above))
            && self.locate(access, last, access.offset.into()).1 >= access.bytes.into()
        {
            cluster.range.start = self.base + self.locate(access, first, access.offset.into()).0;
            return None;
        }
        let (first, last) = simd.bounds(elements);
        let Some(cluster) = self.cluster(simd, access, elements, (first, last)) else {
            let problem;
            ((memo.places, problem), memo.shape) = (self.listed(access), None);
            return problem;
        };
        memo.places = Places::Clustered(cluster);
        memo.pattern = each_lane(
            #[inline(always)]
            |lane| elements[lane].wrapping_sub(elements[0]),
        );
        memo.shape =
            access.lane_offset.is_none().then_some((stride, elements[0] - first, last - elements[0]));
        None
    }

    fn listed(&self, access: &BufferAccess<'_>) -> (Places, Option<Problem>) {
        let (mut lanes, mut problem) = (Vec::with_capacity(LANES), None);
        for lane in access.mask.lanes() {
            let (start, room) = self.locate(access, access.element[lane], access.offset_of(lane));
            let len = room.min(access.bytes.into());
            lanes.extend((len > 0).then(|| (lane, self.base + start, len as usize)));
            problem = problem.or_else(|| (len < access.bytes.into()).then(|| self.problem(access, lane)));
        }
        (Places::Listed(lanes), problem)
    }

    /// The distance from the base of a byte of an element, and the bytes in range from there on.
    #[inline(always)]
    fn locate(&self, access: &BufferAccess<'_>, element: u32, offset: u64) -> (u64, u64) {
        let stride = u64::from(self.stride.unwrap_or(access.stride));
        let element = u64::from(element) * stride;
        let end = if self.stride.is_some() { self.limit().min(element + stride) } else { self.limit() };
        (element + offset, end.saturating_sub(element + offset))
    }

    /// One check serves all lanes if the greatest offset is in range in the greatest element.
    #[inline(always)]
    fn cluster(
        &self,
        simd: Simd,
        access: &BufferAccess<'_>,
        elements: &Lanes,
        (first, last): (u32, u32),
    ) -> Option<Cluster> {
        let BufferAccess { mask, bytes: len, .. } = *access;
        let stride = self.stride.unwrap_or(access.stride);
        let mut span = (last - first).checked_mul(stride)?;
        let mut start = self.locate(access, first, access.offset.into()).0;
        let mut offsets = each_lane(
            #[inline(always)]
            |lane| (elements[lane] - first) * stride,
        );
        let mut farthest = 0;
        if let Some(inner) = access.lane_offset {
            let inner = filled(*inner, mask);
            farthest = simd.bounds(&inner).1;
            span.checked_add(farthest)?;
            let sums = each_lane(
                #[inline(always)]
                |lane| offsets[lane] + inner[lane],
            );
            let (low, high) = simd.bounds(&sums);
            offsets = each_lane(
                #[inline(always)]
                |lane| sums[lane] - low,
            );
            (start, span) = (start + u64::from(low), high - low);
        }
        if self.locate(access, last, u64::from(access.offset) + u64::from(farthest)).1 < len.into() {
            return None;
        }
        Some(Cluster::new(
            simd,
            VirtRange::new(self.base + start, u64::from(span) + u64::from(len)),
            offsets,
            len,
            mask,
        ))
    }

    #[cold]
    fn problem(&self, access: &BufferAccess<'_>, lane: usize) -> Problem {
        let (element, start, size) = (access.element[lane], access.offset_of(lane), self.limit());
        let end = |start: u64| start.saturating_add(access.bytes.into());
        match self.stride.map(|stride| (stride, size / u64::from(stride))) {
            Some((_, elements)) if u64::from(element) >= elements => {
                Problem::PastElements { element, elements }
            }
            Some((stride, _)) => Problem::PastStructure { start, end: end(start), stride },
            None => {
                let start = start + u64::from(element) * u64::from(access.stride);
                Problem::PastBytes { start, end: end(start), size }
            }
        }
    }
}

/// Whether a word's byte address may pass 32 bits, in a shader that gives such addresses.
#[inline]
pub fn wraps(simd: Simd, access: &BufferAccess<'_>) -> bool {
    let last_word = access.offset.saturating_add(access.bytes.saturating_sub(1) & !3);
    access.stride == 1
        && simd.bounds(&filled(*access.element, access.mask)).1.checked_add(last_word).is_none()
}

/// Gives `visit` an access for each word of one that [`wraps`], with an address of 32 bits.
#[cold]
pub fn by_word<E>(
    access: &BufferAccess<'_>,
    mut visit: impl FnMut(usize, &BufferAccess<'_>) -> Result<(), E>,
) -> Result<(), E> {
    (0..access.bytes).step_by(4).enumerate().try_for_each(|(index, start)| {
        let element = access.element.map(|address| address.wrapping_add(access.offset).wrapping_add(start));
        let bytes = (access.bytes - start).min(4);
        visit(index, &BufferAccess { element: &element, offset: 0, bytes, ..*access })
    })
}
