//! Structured, raw and constant buffers: from operands to addresses.

use lumasim_isa::descriptor::Problem;
use lumasim_isa::shader::{BufferAccess, LANES};
use lumasim_isa::{VirtAddr, VirtRange};

use crate::places::{Cluster, Places, bounds, filled};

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

    /// The part of each lane's bytes that is in range, and the first lane's problem if that is not all.
    #[inline]
    pub fn places(&self, access: &BufferAccess<'_>) -> (Places, Option<Problem>) {
        if let Some(cluster) = self.cluster(access) {
            return (Places::Clustered(cluster), None);
        }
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
    #[inline]
    fn locate(&self, access: &BufferAccess<'_>, element: u32, offset: u64) -> (u64, u64) {
        let stride = u64::from(self.stride.unwrap_or(access.stride));
        let element = u64::from(element) * stride;
        let end = if self.stride.is_some() { self.limit().min(element + stride) } else { self.limit() };
        (element + offset, end.saturating_sub(element + offset))
    }

    /// One check serves all lanes if the greatest offset is in range in the greatest element.
    #[inline]
    fn cluster(&self, access: &BufferAccess<'_>) -> Option<Cluster> {
        let BufferAccess { mask, bytes: len, .. } = *access;
        let stride = self.stride.unwrap_or(access.stride);
        let mut offsets = filled(*access.element, mask);
        let (first, last) = bounds(&offsets);
        let inner = access.lane_offset.map(|inner| filled(*inner, mask));
        let (_, room) = self.locate(
            access,
            last,
            u64::from(access.offset) + inner.map_or(0, |inner| bounds(&inner).1.into()),
        );
        let mut span = (last - first).checked_mul(stride).filter(|_| room >= len.into())?;
        let mut start = self.locate(access, first, access.offset.into()).0;
        offsets.iter_mut().for_each(|element| *element = (*element - first) * stride);
        if let Some(inner) = inner {
            span.checked_add(bounds(&inner).1)?;
            offsets.iter_mut().zip(inner).for_each(|(offset, inner)| *offset += inner);
            let (low, high) = bounds(&offsets);
            offsets.iter_mut().for_each(|offset| *offset -= low);
            (start, span) = (start + u64::from(low), high - low);
        }
        Some(Cluster::new(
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
pub fn wraps(access: &BufferAccess<'_>) -> bool {
    let last_word = access.offset.saturating_add(access.bytes.saturating_sub(1) & !3);
    access.stride == 1 && bounds(&filled(*access.element, access.mask)).1.checked_add(last_word).is_none()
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
