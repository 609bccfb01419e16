//! A report for a terminal.

use std::fmt;

use super::{Interval, NamedJobs, Report, Uncertainty};

const MOST_NAMES: usize = 12;
const MOST_DISPATCHES: usize = 6;

fn range(interval: &Interval, unit: &str) -> String {
    let keys =
        if interval.keys.is_empty() { String::new() } else { format!(", most by {}", interval.key_names()) };
    format!("{:.3} to {:.3} {unit}{keys}", interval.low, interval.high)
}

/// Parts too small to show in three decimals are left out.
fn parts(parts: impl Iterator<Item = (&'static str, f64)>) -> String {
    let shown = parts.filter(|&(_, value)| value >= 0.0005).map(|(name, value)| format!("{name} {value:.3}"));
    shown.collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { latency_ms, latency_p50_ms: p50, latency_p99_ms: p99, frames, budget_ms, .. } = self;
        let Self { energy_mj, idle_energy_mj: idle, standby_energy_mj: standby, max_fps, .. } = self;
        let unit = if *frames > 0 { "a frame" } else { "in all" };
        write!(f, "latency    {latency_ms:.3} ms {unit}")?;
        if *frames > 0 {
            let late = self.frames_over_budget;
            write!(f, " (p50 {p50:.3}, p99 {p99:.3}); {late} of {frames} over the {budget_ms} ms budget")?;
        }
        writeln!(f, "\n           {}", parts(self.latency.iter()))?;
        let total = self.total_energy_mj;
        writeln!(
            f,
            "energy     {energy_mj:.3} mJ {unit} ({idle:.3} idle); {total:.3} with {standby:.3} of standby"
        )?;
        writeln!(f, "           {}", parts(self.energy.iter()))?;
        let cause = self.bottleneck_cause.replace('_', " ");
        let rate = if *frames > 0 { "frames" } else { "runs" };
        writeln!(f, "sustains   {max_fps:.1} {rate} a second; bottleneck: {} ({cause})", self.bottleneck)?;
        if let Some(offered) = self.source_fps.filter(|_| !self.keeps_up) {
            writeln!(f, "           it does not keep up with the {offered:.1} that arrive")?;
        }
        writeln!(f, "area       {:.2} mm²", self.area_mm2)?;
        if let Some(Uncertainty { latency_ms, energy_mj, .. }) = &self.uncertainty {
            writeln!(f, "range      {}\n           {}", range(latency_ms, "ms"), range(energy_mj, "mJ"))?;
        }
        for (index, NamedJobs { name, engine, jobs, busy_ms, energy_mj }) in
            self.jobs.iter().take(MOST_NAMES).enumerate()
        {
            let (title, name) = (if index == 0 { "jobs" } else { "" }, name.replace(char::is_control, " "));
            writeln!(f, "{title:<10} {busy_ms:.3} ms, {energy_mj:.3} mJ: {name} ({jobs} on {engine})")?;
        }
        if self.jobs.len() > MOST_NAMES {
            writeln!(f, "           and {} more names", self.jobs.len() - MOST_NAMES)?;
        }
        let mut longest: Vec<_> = self.dispatches.iter().collect();
        longest.sort_by(|a, b| b.busy_ms.total_cmp(&a.busy_ms));
        for (place, dispatch) in longest.iter().take(MOST_DISPATCHES).enumerate() {
            writeln!(f, "{:<10} {dispatch}", if place == 0 { "dispatches" } else { "" })?;
        }
        if self.dispatch_count > MOST_DISPATCHES as u64 {
            writeln!(f, "           and {} more, none longer", self.dispatch_count - MOST_DISPATCHES as u64)?;
        }
        let rates = [
            ("TLB", self.tlb.hit_rate),
            ("descriptor cache", self.descriptor_cache.hit_rate),
            ("L0 rows", self.l0.row_hit_rate),
            ("L1 rows", self.l1.row_hit_rate),
        ];
        let rates = rates.iter().filter_map(|&(name, rate)| Some(format!("{name} {:.1}%", rate? * 100.0)));
        write!(f, "hit rates  {}", rates.collect::<Vec<_>>().join(", "))?;
        if self.blocked_waits > 0 {
            write!(
                f,
                "\nwarning    {} threads or queues wait for a fence that nothing signals",
                self.blocked_waits
            )?;
        }
        Ok(())
    }
}
