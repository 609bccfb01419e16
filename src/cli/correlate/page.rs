//! What `lumasim correlate --report` shows.

use lumasim::Profile;
use lumasim_report::{Case, Errors, Metric, Page, count};

use super::results::{Comparison, Correlation, Summary};

/// `profile` is the one that gave the results: after a fit, the fitted one.
pub fn page<'a>(results: &'a Correlation, profile: &'a Profile) -> Page<'a> {
    let errors =
        |summary: &Summary| Errors { mean_pct: summary.mean_error_pct, max_pct: summary.max_error_pct };
    let metrics = results.metrics.iter().map(|(&name, summary)| {
        let cases = results.cases.iter().filter_map(|case| {
            let &Comparison { reference, model, error_pct } = case.metrics.get(name)?;
            Some(Case { name: &case.name, reference, model, error_pct })
        });
        let errors_before_fit = results.fit.as_ref().and_then(|fit| fit.metrics_before.get(name)).map(errors);
        let errors_held_out = results.fit.as_ref().and_then(|fit| fit.held_out(name)).map(errors);
        Metric { name, errors: errors(summary), errors_before_fit, errors_held_out, cases: cases.collect() }
    });
    let fitted =
        results.fit.iter().flat_map(|fit| &fit.values).map(|(key, value)| format!("fitted {key} = {value}"));
    Page::correlation(&results.table, metrics.collect())
        .facts([count(results.cases.len() as u64, "case")])
        .facts(fitted)
        .profiles([profile])
}
