//! Parsers of option values.

use std::ops::Range;

use lumasim::d3d12::Rect;

/// `WIDTHxHEIGHT`.
pub fn size(text: &str) -> Result<(u32, u32), String> {
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some((w.parse().ok()?, h.parse().ok()?)));
    sides.ok_or_else(|| "write it as WIDTHxHEIGHT, such as 1280x720".into())
}

/// `X,Y,WIDTHxHEIGHT`.
pub fn rectangle(text: &str) -> Result<Rect, String> {
    let parse = || {
        let [x, y, sides] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else { return None };
        let (left, top, (width, height)): (u32, u32, _) =
            (x.parse().ok()?, y.parse().ok()?, size(sides).ok()?);
        Some(Rect { left, top, right: left.checked_add(width)?, bottom: top.checked_add(height)? })
    };
    parse().ok_or_else(|| "write it as X,Y,WIDTHxHEIGHT, such as 320,180,1280x720".into())
}

/// A number such as `29.97`, or a fraction such as `30000/1001`.
pub fn frame_rate(text: &str) -> Result<f64, String> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let fps = above.parse::<f64>().ok().zip(below.parse::<f64>().ok()).map(|(above, below)| above / below);
    fps.filter(|fps| fps.is_finite() && *fps > 0.0)
        .ok_or_else(|| "write a positive number or fraction, such as 30 or 30000/1001".into())
}

/// `KEY=VALUE`.
pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write it as KEY=VALUE; `lumasim profile show discrete` lists the keys")?;
    Ok((key.trim().into(), value.trim().into()))
}

/// `A..B`, `A..=B`, `A..`, `..B` or one number.
pub fn frame_range(text: &str) -> Result<Range<u64>, String> {
    let number = |text: &str| text.trim().parse::<u64>().ok();
    let bound = |text: &str, open| if text.trim().is_empty() { Some(open) } else { number(text) };
    let (first, end) = match text.split_once("..") {
        None => (number(text), number(text).map(|last| last.saturating_add(1))),
        Some((first, end)) => match end.strip_prefix('=') {
            Some(last) => (bound(first, 0), number(last).map(|last| last.saturating_add(1))),
            None => (bound(first, 0), bound(end, u64::MAX)),
        },
    };
    match first.zip(end) {
        Some((first, end)) if first < end => Ok(first..end),
        Some(_) => Err("it has no frames: A..B stops before B, and A..=B includes it".into()),
        None => Err("write it as A..B, such as 100..110".into()),
    }
}
