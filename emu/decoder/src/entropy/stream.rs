//! A scan's bytes with stuffing and markers taken out, divided into restart intervals.

use std::ops::Range;

use super::bits::Bits;

/// The data of one restart interval.
#[derive(Clone, Debug)]
pub struct Segment {
    /// Which of the scan's intervals it is.
    pub interval: u32,
    /// Where it lies in the unstuffed bytes.
    pub bytes: Range<u32>,
    /// Where it starts in the scan as coded.
    pub coded_start: u32,
    /// The number of the restart marker before it.
    marker: u8,
}

/// An unstuffed scan. Its buffers serve again for the next one.
#[derive(Debug, Default)]
pub struct Stream {
    bytes: Vec<u8>,
    segments: Vec<Segment>,
}

impl Stream {
    /// Takes in the `coded` bytes of a scan that should have so many restart `intervals`.
    pub fn load(&mut self, coded: &[u8], intervals: usize) {
        self.bytes.clear();
        self.bytes.reserve(coded.len() + Bits::PADDING);
        self.segments.clear();
        // What a far larger scan needed is given back, or a stream of odd frames could pile it up.
        self.bytes.shrink_to(4 * coded.len() + Bits::PADDING);
        self.segments.shrink_to(4 * intervals.min(coded.len()));
        // Damage can add false markers, but a flood of them must not take memory.
        let most = if intervals == 1 { 1 } else { 2 * intervals + 8 };
        let mut next = Some((0, 7));
        while let Some((start, marker)) = next.filter(|_| self.segments.len() < most) {
            let first = self.bytes.len() as u32;
            let end = self.unstuff(coded, start);
            let bytes = first..self.bytes.len() as u32;
            self.segments.push(Segment { interval: 0, bytes, coded_start: start as u32, marker });
            next = next_restart(coded, end);
        }
        self.bytes.extend([0; Bits::PADDING]);
        self.number_segments();
    }

    /// The bytes of all segments, with the padding that [`Bits`] needs.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The segments, by rising interval. Those of lost intervals are missing.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Appends the data from `at` to the next marker, and returns where that marker starts.
    fn unstuff(&mut self, coded: &[u8], mut at: usize) -> usize {
        loop {
            let end = memchr::memchr(0xff, &coded[at..]).map_or(coded.len(), |found| at + found);
            let fill = coded[end..].iter().take_while(|&&byte| byte == 0xff).count();
            if coded.get(end + fill) != Some(&0) {
                self.bytes.extend_from_slice(&coded[at..end]);
                return end;
            }
            self.bytes.extend_from_slice(&coded[at..=end]);
            at = end + fill + 1;
        }
    }

    /// Gives each segment its interval from the markers' numbers, and drops those after false markers.
    ///
    /// A marker out of sequence is judged by those after it, which tell lost intervals from a marker
    /// that damage made up or renumbered.
    fn number_segments(&mut self) {
        let (mut kept, mut interval) = (1, 0);
        for index in 1..self.segments.len() {
            let ahead = |segment: &Segment| u32::from(segment.marker).wrapping_sub(interval) % 8;
            let skips = [0, 1, 2].map(|later| self.segments.get(index + later).map(ahead));
            let lost = match skips {
                [Some(0), ..] | [_, Some(1), _] => 0,
                [Some(lost), next, _] if next.is_none_or(|next| next > lost) => lost,
                _ => continue,
            };
            interval += lost + 1;
            self.segments[kept] = Segment { interval, ..self.segments[index].clone() };
            // Of two markers with the right number either may be false, so neither is trusted.
            kept += usize::from(!matches!(skips, [Some(0), Some(0), Some(1) | None]));
        }
        self.segments.truncate(kept);
    }
}

/// The end and the number of the first restart marker from `at` on.
fn next_restart(coded: &[u8], at: usize) -> Option<(usize, u8)> {
    let found = coded[at..].windows(2).position(|pair| matches!(pair, [0xff, 0xd0..=0xd7]))?;
    Some((at + found + 2, coded[at + found + 1] % 8))
}
