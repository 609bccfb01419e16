//! What `lumasim camera` prints.

use std::fmt;

use lumasim::Report;
use lumasim::camera::{CameraPath, Frame};
use lumasim::d3d12::ColorRange;
use lumasim::report::{Interval, Ranking, Uncertainty};
use lumasim_media::{FieldOrder, PixelAspect, Showing};
use serde::{Serialize, Serializer};

use crate::cli::terminal;

#[derive(Debug, Default, Serialize)]
pub struct Results {
    #[serde(skip)]
    pub input: String,
    pub profile: String,
    pub fps: f64,
    pub streams: u32,
    /// Those of one stream.
    pub frames: u64,
    pub damaged_frames: u64,
    /// Those of the first frame put out.
    pub width: u32,
    pub height: u32,
    range: &'static str,
    pixel_aspect: String,
    field_order: &'static str,
    #[serde(serialize_with = "by_path")]
    pub paths: Vec<(CameraPath, Report)>,
    /// With the reason for each.
    #[serde(serialize_with = "by_path")]
    pub unsupported_paths: Vec<(CameraPath, String)>,
    /// Whether the paths' order depends on the assumed values, if that was asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    ranking: Option<Ranking>,
    /// What became of the snapshot, if one was named.
    pub snapshot: Option<&'static str>,
    pub failed_checks: Vec<String>,
    /// What the file says of its picture that the output does not keep.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

type Figure = fn(&Uncertainty) -> &Interval;

fn by_path<S: Serializer>(
    entries: &[(CameraPath, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(path, value)| (path.name(), value)))
}

impl Results {
    /// The numeric fields that the JSON has beyond a path's.
    pub const FIELDS: &[&str] = &["fps", "streams", "damaged_frames", "width", "height", "ranking.holds"];

    pub fn new(input: &str, profile: &str, fps: f64, streams: u32) -> Self {
        Self { input: input.into(), profile: profile.into(), fps, streams, ..Self::default() }
    }

    pub fn count(&mut self, frame: &Frame, showing: Showing) {
        if self.frames == 0 {
            (self.width, self.height) = (frame.width, frame.height);
            self.range = if frame.color_space.range == ColorRange::Studio { "studio" } else { "full" };
            self.pixel_aspect = showing.pixel_aspect.unwrap_or(PixelAspect::SQUARE).to_string();
            self.field_order = match showing.field_order {
                None => "progressive",
                Some(FieldOrder::TopFirst) => "top first",
                Some(FieldOrder::BottomFirst) => "bottom first",
            };
        }
        self.frames += 1;
        self.damaged_frames += u64::from(frame.damaged_mcus > 0);
    }

    /// Compares the paths, once all have their reports.
    pub fn rank(&mut self) {
        self.ranking =
            Ranking::of(&self.paths.iter().map(|(path, report)| (path.name(), report)).collect::<Vec<_>>());
    }

    /// What is out of the ordinary, in a few words each.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let remarks = [
            (self.streams > 1).then(|| format!("{} streams", self.streams)),
            (self.range != "full").then(|| format!("{} range", self.range)),
            (self.pixel_aspect != "1:1").then(|| format!("{} pixels", self.pixel_aspect)),
            (self.field_order != "progressive").then(|| format!("interlaced {}", self.field_order)),
            self.snapshot.map(|state| format!("snapshot {state}")),
        ];
        remarks.into_iter().flatten()
    }

    fn row(&self, label: &str, cell: impl Fn(&Report) -> String) -> Vec<String> {
        let cells = self.paths.iter().map(|(_, report)| cell(report));
        [label.to_owned()]
            .into_iter()
            .chain(cells)
            .chain(self.unsupported_paths.iter().map(|_| "n/a".into()))
            .collect()
    }

    /// A row for each of a total's parts that is not zero on every path.
    fn parts<I>(&self, parts: impl Fn(&Report) -> I, total: impl Fn(&Report) -> f64) -> Vec<Vec<String>>
    where
        I: Iterator<Item = (&'static str, f64)>,
    {
        let part = |report: &Report, index: usize| parts(report).nth(index).map_or(0.0, |part| part.1);
        let labels = parts(&Report::default()).map(|part| part.0).enumerate();
        let shown =
            labels.filter(|&(index, _)| self.paths.iter().any(|(_, report)| part(report, index) >= 0.0005));
        shown
            .map(|(index, label)| {
                self.row(&format!("  {label}"), |report| match part(report, index) {
                    0.0 => "-".into(),
                    value => format!("({:.0}%) {value:6.3}", 100.0 * value / total(report)),
                })
            })
            .collect()
    }

    /// A row with the range of a figure, if the paths have ranges.
    fn range(&self, figure: Figure) -> Option<Vec<String>> {
        self.paths.first()?.1.uncertainty.as_ref()?;
        let cell = |range: &Interval| format!("{:.3} to {:.3}", range.low, range.high);
        Some(self.row("  by the assumed values", |report| {
            report.uncertainty.as_ref().map(figure).map(cell).unwrap_or_default()
        }))
    }

    /// The keys that matter most to each path, and whether the paths' order depends on them.
    fn doubts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let uncertain =
            self.paths.iter().filter_map(|(path, report)| Some((path, report.uncertainty.as_ref()?)));
        for (index, (path, Uncertainty { latency_ms, energy_mj, .. })) in uncertain.enumerate() {
            let gap = if index == 0 { "\n" } else { "" };
            writeln!(f, "{gap}{path}: latency depends most on {}", latency_ms.key_names())?;
            writeln!(f, "{path}: energy depends most on {}", energy_mj.key_names())?;
        }
        self.ranking.iter().try_for_each(|ranking| writeln!(f, "{ranking}"))
    }

    /// What each other path saves against the first.
    fn savings(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(((base_path, base), others)) = self.paths.split_first() else { return Ok(()) };
        others.iter().try_for_each(|(path, report)| {
            let (ms, mj) = (report.latency_ms - base.latency_ms, report.energy_mj - base.energy_mj);
            let (ms_pct, mj_pct) = (100.0 * ms / base.latency_ms, 100.0 * mj / base.energy_mj);
            writeln!(f, "{path} against {base_path}: {ms:+.2} ms ({ms_pct:+.0}%) and {mj:+.2} mJ ({mj_pct:+.0}%) a frame")
        })
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { input, profile, frames, damaged_frames, width, height, .. } = self;
        let plural = if *frames == 1 { "" } else { "s" };
        let damaged =
            if *damaged_frames > 0 { format!(" ({damaged_frames} damaged)") } else { String::new() };
        let fps = (self.fps * 1000.0).round() / 1000.0;
        let remarks: String = self.remarks().map(|remark| format!(", {remark}")).collect();
        writeln!(
            f,
            "{input}: {frames} frame{plural}{damaged}, {width}x{height} at {fps} fps{remarks}, profile {profile}\n"
        )?;

        let names =
            self.paths.iter().map(|entry| entry.0).chain(self.unsupported_paths.iter().map(|entry| entry.0));
        let budget = self.paths.first().map_or(0.0, |(_, report)| report.budget_ms);
        let of_all = if self.streams > 1 { ", all streams" } else { "" };
        let percent = |rate: Option<f64>| rate.map_or("-".into(), |rate| format!("{:.1}", 100.0 * rate));
        let mut rows = vec![[String::new()].into_iter().chain(names.map(|path| path.to_string())).collect()];
        rows.push(self.row("Latency, mean (ms)", |report| format!("{:.3}", report.latency_ms)));
        rows.extend(self.range(|all| &all.latency_ms));
        rows.extend(self.parts(|report| report.latency.iter(), |report| report.latency_ms));
        rows.extend([
            self.row("Latency, p50 (ms)", |report| format!("{:.3}", report.latency_p50_ms)),
            self.row("Latency, p99 (ms)", |report| format!("{:.3}", report.latency_p99_ms)),
            self.row(&format!("Frames over {budget} ms"), |report| report.frames_over_budget.to_string()),
            self.row("Energy a frame (mJ)", |report| format!("{:.3}", report.energy_mj)),
        ]);
        rows.extend(self.range(|all| &all.energy_mj));
        rows.extend(self.parts(|report| report.energy.iter(), |report| report.energy_mj));
        rows.extend([
            self.row("Energy with standby (mJ)", |report| format!("{:.3}", report.total_energy_mj)),
            self.row("Area (mm²)", |report| format!("{:.2}", report.area_mm2)),
            self.row(&format!("Highest frame rate{of_all} (fps)"), |report| format!("{:.1}", report.max_fps)),
            self.row("Keeps up", |report| if report.keeps_up { "yes" } else { "no" }.into()),
            self.row("Bottleneck", |report| format!("{}: {}", report.bottleneck, report.bottleneck_cause)),
            self.row("TLB hits (%)", |report| percent(report.tlb.hit_rate)),
            self.row("L0 row hits (%)", |report| percent(report.l0.row_hit_rate)),
            self.row("L1 row hits (%)", |report| percent(report.l1.row_hit_rate)),
        ]);
        f.write_str(&terminal::table(rows))?;
        if self.paths.len() + self.unsupported_paths.len() > 1 {
            writeln!(f)?;
        }
        self.savings(f)?;
        self.unsupported_paths
            .iter()
            .try_for_each(|(path, reason)| writeln!(f, "{path} is not available: {reason}"))?;
        self.doubts(f)
    }
}
