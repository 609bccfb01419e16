//! The range of a report's figures, and whether a comparison survives it.

use std::fmt;

use serde::Serialize;

use super::{Report, results};

results! {
    /// How far the profile's assumed values can move the results.
    pub struct Uncertainty {
        /// Of [`Report::latency_ms`].
        pub latency_ms: Interval,
        /// Of [`Report::energy_mj`].
        pub energy_mj: Interval,
        /// Of [`Report::total_energy_mj`].
        pub total_energy_mj: Interval,
    }

    /// The values that a figure takes when all assumed values are drawn from their ranges.
    pub struct Interval {
        /// The lowest.
        pub low: f64,
        /// The highest.
        pub high: f64,
        /// The keys that matter most, from the first.
        pub keys: Vec<KeyEffect>,
        /// The figure in each draw. Draws of the same number can be compared between reports.
        #[doc(hidden)]
        #[serde(skip)]
        pub draws: Vec<f64>,
    }

    /// What one key does to a figure, from one end of its range to the other.
    pub struct KeyEffect {
        /// The profile key.
        pub key: &'static str,
        /// The figure's lowest value.
        pub low: f64,
        /// Its highest.
        pub high: f64,
    }

    /// Whether the order of some reports depends on the assumed values.
    pub struct Ranking {
        /// Whether both orders are the same in every draw.
        pub holds: bool,
        /// The number of draws.
        pub draws: usize,
        /// By latency.
        pub latency_ms: Order,
        /// By energy.
        pub energy_mj: Order,
    }

    /// An order by one figure.
    pub struct Order {
        /// The reports' names, best first.
        pub names: Vec<String>,
        /// The draws that give this order.
        pub draws: usize,
    }
}

impl Uncertainty {
    pub(crate) fn new(nominal: &Report, draws: impl Iterator<Item = Report>) -> Self {
        let (nominal, draws) =
            (Self::figures(nominal), draws.map(|draw| Self::figures(&draw)).collect::<Vec<_>>());
        let [latency_ms, energy_mj, total_energy_mj] = [0, 1, 2].map(|figure| {
            let draws: Vec<f64> = draws.iter().map(|figures| figures[figure]).collect();
            let [low, high] =
                [f64::min, f64::max].map(|pick| draws.iter().copied().fold(nominal[figure], pick));
            Interval { low, high, keys: Vec::new(), draws }
        });
        Self { latency_ms, energy_mj, total_energy_mj }
    }

    /// The figures that have intervals, in the order of [`Self::intervals_mut`].
    pub(crate) fn figures(report: &Report) -> [f64; 3] {
        [report.latency_ms, report.energy_mj, report.total_energy_mj]
    }

    pub(crate) fn intervals_mut(&mut self) -> [&mut Interval; 3] {
        [&mut self.latency_ms, &mut self.energy_mj, &mut self.total_energy_mj]
    }
}

impl Interval {
    /// The names of the three keys that matter most, with commas between them.
    pub fn key_names(&self) -> String {
        self.keys.iter().take(3).map(|effect| effect.key).collect::<Vec<_>>().join(", ")
    }
}

impl Ranking {
    /// Compares named reports. `None` unless there are several, and all have an uncertainty.
    pub fn of(reports: &[(&str, &Report)]) -> Option<Self> {
        let uncertain =
            reports.iter().map(|&(name, report)| Some((name, report, report.uncertainty.as_ref()?)));
        let reports: Vec<_> = uncertain.collect::<Option<_>>().filter(|_| reports.len() > 1)?;
        let latencies =
            reports.iter().map(|(name, own, all)| (*name, own.latency_ms, &all.latency_ms.draws[..]));
        let energies =
            reports.iter().map(|(name, own, all)| (*name, own.energy_mj, &all.energy_mj.draws[..]));
        let (latency_ms, energy_mj) = (Order::new(latencies.collect()), Order::new(energies.collect()));
        let draws = reports[0].2.latency_ms.draws.len();
        Some(Self { holds: latency_ms.draws.min(energy_mj.draws) == draws, draws, latency_ms, energy_mj })
    }
}

impl Order {
    /// Each entry has a name, its figure and that figure's draws.
    fn new(mut entries: Vec<(&str, f64, &[f64])>) -> Self {
        entries.sort_by(|a, b| a.1.total_cmp(&b.1));
        let agrees = |&draw: &usize| entries.is_sorted_by(|a, b| a.2.get(draw) <= b.2.get(draw));
        let draws = (0..entries[0].2.len()).filter(agrees).count();
        Self { names: entries.iter().map(|entry| entry.0.to_owned()).collect(), draws }
    }
}

/// A sentence for each order, on a line of its own.
impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentence = |figure: &str, Order { names, draws }: &Order| {
            let verdict = match self.draws {
                all if all == *draws => format!("holds in all {all} draws of the assumed values"),
                all => format!("depends on the assumed values: it comes out in {draws} of {all} draws"),
            };
            format!("The ranking by {figure} ({}) {verdict}.", names.join(" < "))
        };
        write!(f, "{}\n{}", sentence("latency", &self.latency_ms), sentence("energy", &self.energy_mj))
    }
}
