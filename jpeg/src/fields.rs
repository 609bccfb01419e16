//! Frames that are coded as two fields, each a JPEG image of half the height.

use lumasim_isa::decode::{Frame, Picture};

use crate::frame_header::check_size;
use crate::{Outline, ParseError, Polarity, Walker, picture};

/// Parses the first two images in `bytes` as the fields of one frame. The first is the top field, unless
/// its `AVI1` segment says otherwise.
///
/// A second field that is missing or unusable becomes one with no data, which the engine conceals.
pub fn parse_fields(bytes: &[u8]) -> Result<Frame, ParseError> {
    let first = picture::parse(bytes, 0)?;
    check_size(first.width.into(), 2 * u32::from(first.height))?;
    let last_scan_end = first.scans.last().map_or(0, |scan| (scan.offset + scan.size) as usize);
    let end = Walker::after_scan(last_scan_end).finish(bytes).at;
    let second = picture::parse(bytes, end).ok().filter(|second| shape(second) == shape(&first));
    let second = second.unwrap_or_else(|| without_data(&first));
    let (picture, bottom) = match Outline::of(bytes).and_then(|outline| outline.polarity) {
        Some(Polarity::Bottom) => (second, first),
        Some(Polarity::Top) | None => (first, second),
    };
    Ok(Frame { picture, bottom_field: Some(bottom) })
}

/// What the two fields must share.
fn shape(field: &Picture) -> impl PartialEq {
    let sampling: Vec<_> = field.components.iter().map(|component| (component.h, component.v)).collect();
    (field.width, field.height, field.rgb, sampling)
}

fn without_data(field: &Picture) -> Picture {
    let mut empty = field.clone();
    empty.scans.iter_mut().for_each(|scan| scan.size = 0);
    empty
}
