//! The scan header, SOS (T.81, B.2.3).

use lumasim_isa::decode::{HuffmanTable, Scan, ScanComponent};

use crate::Damage;
use crate::frame_header::FrameHeader;
use crate::tables::{Class, Tables, intern};

const CORRUPT: Damage = Damage::Segment { name: "scan header (SOS)" };

/// Parses a scan header, and adds the Huffman tables that it needs to `used`. The scan has no data yet.
pub(crate) fn parse(
    body: &[u8],
    frame: &FrameHeader,
    tables: &Tables,
    used: &mut Vec<HuffmanTable>,
) -> Result<Scan, Damage> {
    let [count, ref selectors @ .., start, end, approximation] = *body else { return Err(CORRUPT) };
    if count == 0 || selectors.len() != 2 * usize::from(count) {
        return Err(CORRUPT);
    }
    // A sequential scan has only one valid set of values, and some cameras write zeros instead.
    let (start, end, high, low) =
        if frame.progressive { (start, end, approximation >> 4, approximation & 15) } else { (0, 63, 0, 0) };
    let band_is_valid = if start == 0 { end == 0 } else { start <= end && end < 64 && count == 1 };
    if frame.progressive && !(band_is_valid && low <= 13 && (high == 0 || high == low + 1)) {
        return Err(CORRUPT);
    }
    let mut table = |class, slot| Ok(intern(used, tables.huffman(class, slot)?) as u16);
    let mut components = Vec::new();
    let selectors = selectors.as_chunks().0;
    for (component, &[_, slots]) in
        component_indices(frame, selectors).ok_or(CORRUPT)?.into_iter().zip(selectors)
    {
        components.push(ScanComponent {
            component,
            dc_table: (start == 0 && high == 0).then(|| table(Class::Dc, slots >> 4)).transpose()?,
            ac_table: (end > 0).then(|| table(Class::Ac, slots & 15)).transpose()?,
        });
    }
    Ok(Scan {
        components,
        restart_interval: 0,
        spectral_start: start,
        spectral_end: end,
        approximation_high: high,
        approximation_low: low,
        offset: 0,
        size: 0,
    })
}

/// The index of the component that each selector names. Some cameras give all components one id, and
/// some number them differently in the two headers; a scan of them all then has the frame's order.
fn component_indices(frame: &FrameHeader, selectors: &[[u8; 2]]) -> Option<Vec<u8>> {
    let mut indices = Vec::new();
    for &[id, _] in selectors {
        let mut candidates = (0..).zip(&frame.components);
        match candidates.find(|(index, component)| component.id == id && !indices.contains(index)) {
            Some((index, _)) => indices.push(index),
            None if selectors.len() == frame.components.len() => {
                return Some((0..).take(selectors.len()).collect());
            }
            None => return None,
        }
    }
    Some(indices)
}
