//! The range of results over the assumed values.

use lumasim_timing::report::Ranking;
use lumasim_timing::{Profile, Report, Simulator, Source};

use crate::workload::*;

fn uncertain(profile: &Profile) -> Report {
    let mut simulator = Simulator::new(profile).with_uncertainty();
    camera(5, 30.0, 4).iter().for_each(|event| simulator.feed(event));
    simulator.report()
}

/// The default profile as a user's own, but for one assumed key.
fn only_assuming(assumed: &str) -> Profile {
    let mut profile = Profile::default();
    for setting in
        profile.settings().iter().filter(|setting| setting.range.is_some() && setting.key != assumed)
    {
        profile.set(setting.key, &setting.value.to_string()).unwrap();
    }
    profile
}

#[test]
fn the_range_holds_the_result_and_changes_nothing_else() {
    let report = uncertain(&Profile::default());
    assert_eq!(report, uncertain(&Profile::default()));
    let mut bare = report.clone();
    let range = bare.uncertainty.take().unwrap();
    assert_eq!(bare, run("discrete", &camera(5, 30.0, 4)));
    assert!(range.latency_ms.low < report.latency_ms && report.latency_ms < range.latency_ms.high);
    assert!(range.energy_mj.low < 0.9 * report.energy_mj && 1.1 * report.energy_mj < range.energy_mj.high);
    assert_eq!(range.energy_mj.keys[0].key, "cpu.active_mw");
}

#[test]
fn one_assumed_key_gives_the_results_at_the_ends_of_its_range() {
    assert_eq!(Profile::default().get("cpu.wake_us").unwrap().range, Some([15.0, 60.0]));
    let latency = uncertain(&only_assuming("cpu.wake_us")).uncertainty.unwrap().latency_ms;
    let ends = [15, 60].map(|us| run(&format!("discrete cpu.wake_us={us}"), &camera(5, 30.0, 4)).latency_ms);
    assert_eq!(([latency.low, latency.high], &*latency.key_names()), (ends, "cpu.wake_us"));
    assert_near(latency.keys[0].high, ends[1], 1e-3);

    let report = uncertain(&only_assuming(""));
    let energy = report.uncertainty.unwrap().energy_mj;
    assert_eq!((energy.low, energy.high, energy.keys.len()), (report.energy_mj, report.energy_mj, 0));
}

#[test]
fn an_assumed_stage_of_the_decoder_is_named() {
    let mut profile = Profile::default();
    profile.set_with_source("decoder.cycles_per_symbol", "3", Source::Assumed(String::new())).unwrap();
    assert_eq!(uncertain(&profile).uncertainty.unwrap().latency_ms.keys[0].key, "decoder.cycles_per_symbol");
}

#[test]
fn a_ranking_holds_only_if_every_draw_agrees() {
    let usual = uncertain(&Profile::default());
    let against = |spec| Ranking::of(&[("other", &uncertain(&profile(spec))), ("usual", &usual)]).unwrap();
    // The ranges overlap, but the slower decoder loses whatever the other values are.
    let slower = against("discrete decoder.cycles_per_symbol=1.05");
    assert!(slower.holds && slower.latency_ms.names == ["usual", "other"], "{slower}");
    // The usual wake-up time is assumed, and may be on either side of this one.
    let close = against("discrete cpu.wake_us=31");
    assert!(!close.holds && (8..24).contains(&close.latency_ms.draws), "{close}");
    assert_eq!(Ranking::of(&[("a", &usual), ("b", &run("discrete", &[]))]), None);
}
