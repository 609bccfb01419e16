//! Numbers and names as they stand in a sentence.

/// A part smaller than this share of the largest is not worth a mention.
const NOTABLE_SHARE: f64 = 0.1;
const MOST_PARTS: usize = 3;

/// Three significant digits, or all the whole ones.
pub(super) fn figure(value: f64) -> String {
    let decimals = if value == 0.0 { 0.0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) };
    if decimals == 0.0 { grouped(value.round() as u64) } else { format!("{value:.*}", decimals as usize) }
}

pub(super) fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        share if share < 0.1 => "under 0.1%".to_owned(),
        share if share < 10.0 || (99.0..100.0).contains(&share) => format!("{share:.1}%"),
        share => format!("{share:.0}%"),
    }
}

/// As in `1 frame` and `10,000 frames`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub(super) fn grouped(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// As in `a, b and c`.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> Option<String> {
    let mut items: Vec<String> = items.into_iter().collect();
    let last = items.pop()?;
    Some(if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) })
}

/// The largest of some parts, as in `1.20 ms in the decoder and 0.400 ms in CPU copies`. Those far below
/// the largest, or below `floor`, are left out.
pub(super) fn largest_parts(
    parts: impl Iterator<Item = (&'static str, f64)>,
    floor: f64,
    unit: &str,
) -> Option<String> {
    let mut parts: Vec<_> = parts.filter(|&(_, value)| value > floor * NOTABLE_SHARE).collect();
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let least = parts.first()?.1 * NOTABLE_SHARE;
    let notable = parts.into_iter().take_while(|&(_, value)| value >= least).take(MOST_PARTS);
    list(notable.map(|(label, value)| format!("{} {unit} in {}", figure(value), place(label))))
}

/// A part of a report's breakdowns, or a bottleneck.
pub(super) fn place(label: &str) -> &str {
    match label {
        "decoder" => "the decoder",
        "vpblit" => "the VPBlit engine",
        "copy" => "the copy engine",
        "shader" => "the shader core",
        "command processor" | "command_processor" => "the command processor",
        "power-up" => "powering engines up",
        "dispatch" => "starting queues",
        "CPU submit" => "submitting commands",
        "CPU copy" => "CPU copies",
        "CPU compute" => "CPU computation",
        "CPU wake-up" => "waking threads",
        "queued" => "waits behind other frames",
        "link" => "the link",
        "CPU" | "cpu" => "the CPU",
        other => other,
    }
}
