//! How far the model is from the measurements.

use super::words::{count, figure, list};
use super::{Answer, least};
use crate::{Errors, Metric};

pub(crate) fn errors(metrics: &[Metric<'_>]) -> Answer {
    let summaries = metrics.iter().map(|Metric { name, errors: Errors { mean_pct, max_pct }, .. }| {
        format!("{mean_pct:.2}% in {name} ({max_pct:.2}% at worst)")
    });
    let Some(summaries) = list(summaries) else { return Answer::new("The table has no measurements.", []) };
    Answer::new(format!("The model's mean error is {summaries}."), metrics.iter().map(detail))
}

fn detail(metric: &Metric<'_>) -> Option<String> {
    let Metric { name, cases, errors_before_fit, errors_held_out, .. } = metric;
    let worst = least(cases, |case| -case.error_pct.abs())?;
    let (all, model, reference) =
        (count(cases.len() as u64, "case"), figure(worst.model), figure(worst.reference));
    let high = cases.iter().filter(|case| case.error_pct > 0.0).count();
    let low = cases.iter().filter(|case| case.error_pct < 0.0).count();
    let before = errors_before_fit.map_or(String::new(), |Errors { mean_pct, max_pct }| {
        format!(" Before the fit to these same cases it was {mean_pct:.2}% ({max_pct:.2}% at worst).")
    });
    let held_out = errors_held_out.map_or(String::new(), |Errors { mean_pct, max_pct }| {
        format!(" On cases left out of the fit it is {mean_pct:.2}% ({max_pct:.2}% at worst).")
    });
    Some(format!(
        "Of {all} of {name}, the model is high in {high} and low in {low}. It is furthest off on {}, with \
         {model} against {reference}.{before}{held_out}",
        worst.name
    ))
}
