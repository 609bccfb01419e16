use lumasim_report::{Case, Design, Errors, Figures, Metric, Page, Run};
use lumasim_timing::{Profile, Report};

use crate::{between, html};

/// The headline, and then each paragraph.
fn answer(page: &Page<'_>) -> Vec<String> {
    let html = html(page);
    let reasons = between(&html, "class=\"reasons\">", "</div>").split_terminator("</p>");
    let reasons = reasons.map(|paragraph| paragraph.strip_prefix("<p>").unwrap());
    [between(&html, "<h1>", "</h1>")].into_iter().chain(reasons).map(str::to_owned).collect()
}

/// The parts are those of the decoder and of the CPU's copies.
fn report(ms: [f64; 2], mj: [f64; 2]) -> Report {
    let mut report = Report::default();
    (report.frames, report.max_fps, report.budget_ms) = (1200, 1000.0 / ms[0], 16.7);
    (report.latency_ms, report.latency.decoder_ms, report.latency.cpu_copy_ms) =
        (ms[0] + ms[1], ms[0], ms[1]);
    (report.energy_mj, report.energy.decoder_mj, report.energy.cpu_mj) = (mj[0] + mj[1], mj[0], mj[1]);
    (report.bottleneck, report.bottleneck_cause) = ("decoder".into(), "link".into());
    report
}

fn runs<'a>(profile: &'a Profile, reports: &'a [Report]) -> Vec<Run<'a>> {
    let run = |(name, report)| Run { name: String::from(name), profile, report, timeline: None };
    ['A', 'B', 'C'].into_iter().zip(reports).map(run).collect()
}

fn camera(reports: &[Report]) -> Vec<String> {
    answer(&Page::camera("clip", runs(&Profile::default(), reports)))
}

#[test]
fn the_winner_is_set_against_the_slowest_with_gains_and_losses() {
    let reports =
        [report([4.0, 6.0], [1.0, 3.0]), report([5.0, 1.0], [1.0, 1.0]), report([4.0, 4.0], [1.0, 1.5])];
    assert_eq!(
        camera(&reports),
        [
            "The B path wins: 4.00 ms (40%) less latency and 2.00 mJ (50%) less energy a frame than A.",
            "It saves 5.00 ms in CPU copies, but adds 1.00 ms in the decoder. In energy it saves 2.00 mJ in the CPU.",
            "It takes 2.00 ms (25%) less latency and 0.500 mJ (20%) less energy a frame than C. It could sustain \
             200 frames a second, limited by the decoder, whose pace is set by the bandwidth of the link.",
        ]
    );
}

#[test]
fn a_path_that_is_faster_but_hungrier_does_not_win() {
    let mut reports = [report([20.0, 0.0], [2.0, 0.0]), report([10.0, 0.0], [4.0, 0.0])];
    reports[0].frames_over_budget = 1100;
    let answer = camera(&reports);
    assert_eq!(
        answer[0],
        "The B path is fastest: 10.0 ms (50%) less latency and 2.00 mJ (100%) more energy a frame than A."
    );
    assert!(
        answer[3]
            .starts_with("The A path uses least energy: 10.0 ms (100%) more latency and 2.00 mJ (50%) less")
    );
    assert_eq!(answer[4], "On A, the 16.7 ms budget is missed in 1,100 of 1,200 frames.");
}

#[test]
fn equal_paths_tie() {
    let same = report([4.0, 1.0], [1.0, 1.0]);
    assert_eq!(camera(&[same.clone(), same])[0], "The paths tie at 5.00 ms and 2.00 mJ a frame.");
}

#[test]
fn a_replay_names_the_bottleneck_of_its_slowest_device() {
    let mut reports = [report([1.0, 0.0], [1.0, 0.0]), report([2.0, 6.0], [0.01, 3.0])];
    (reports[1].bottleneck, reports[1].bottleneck_cause) = ("cpu".into(), "consumer".into());
    let profile = Profile::default();
    assert_eq!(
        answer(&Page::replay("trace", runs(&profile, &reports)))[..2],
        [
            "The bottleneck of B is the CPU thread “consumer”. The trace takes 8.00 ms and 3.01 mJ a frame.",
            "It spends 6.00 ms in CPU copies and 2.00 ms in the decoder. It uses 3.00 mJ in the CPU.",
        ]
    );
    assert!(answer(&Page::replay("trace", Vec::new()))[0].contains("no work"));
}

#[test]
fn a_sweep_gives_the_ends_of_the_front_and_the_key_that_matters() {
    let keys = ["mhz", "tlb"].map(String::from);
    let values =
        [["100", "8"], ["100", "64"], ["400", "8"], ["400", "64"]].map(|pair| pair.map(String::from));
    let points = [(9.0, 2.0, true), (8.0, 3.0, false), (4.0, 2.5, true), (3.0, 4.0, true)];
    let designs = values.iter().zip(points).map(|(values, (latency_ms, total_energy_mj, pareto))| {
        let area_mm2 = 10.0 - latency_ms;
        let figures = Figures {
            latency_ms,
            total_energy_mj,
            area_mm2,
            keeps_up: true,
            max_fps: 1.0,
            bottleneck: "decoder",
        };
        Design { values, path: "direct", figures, pareto: Some(pareto) }
    });
    let mut designs: Vec<_> = designs.collect();
    assert_eq!(
        answer(&Page::sweep("clip", &keys, &designs)),
        [
            "3 of 4 designs are on the Pareto front, from 3.00 ms and 4.00 mJ to 9.00 ms and 2.00 mJ.",
            "The fastest is direct with mhz=400 and tlb=64. The lowest in energy is direct with mhz=100 and tlb=8: \
             it saves 50% for 6.00 ms more.",
            "The smallest is direct with mhz=100 and tlb=8, with 1.00 mm² against 7.00 for the fastest.",
            "Latency depends most on mhz: its mean runs from 3.50 ms with 400 to 8.50 ms with 100. Energy depends \
             most on tlb: its mean runs from 2.25 mJ with 8 to 3.50 mJ with 64.",
        ]
    );
    designs.iter_mut().for_each(|design| design.pareto = Some(false));
    assert!(answer(&Page::sweep("clip", &keys, &designs))[0].starts_with("Of 4 designs, none"));
    designs.iter_mut().for_each(|design| design.pareto = None);
    assert!(answer(&Page::sweep("clip", &keys, &designs))[0].starts_with("This shard has 4 designs."));
}

#[test]
fn a_correlation_gives_the_errors_and_the_worst_case() {
    let cases = [("a", 1000.0, 1010.0, 1.0), ("b", 2000.0, 1900.0, -5.0)]
        .map(|(name, reference, model, error_pct)| Case { name, reference, model, error_pct });
    let (errors, before) = (Errors { mean_pct: 3.0, max_pct: 5.0 }, Errors { mean_pct: 9.0, max_pct: 12.0 });
    let errors_held_out = Some(Errors { mean_pct: 4.0, max_pct: 6.0 });
    let metric = Metric {
        name: "cycles",
        errors,
        errors_before_fit: Some(before),
        errors_held_out,
        cases: cases.into(),
    };
    assert_eq!(
        answer(&Page::correlation("table", vec![metric])),
        [
            "The model's mean error is 3.00% in cycles (5.00% at worst).",
            "Of 2 cases of cycles, the model is high in 1 and low in 1. It is furthest off on b, with 1,900 against \
             2,000. Before the fit to these same cases it was 9.00% (12.00% at worst). On cases left out \
             of the fit it is 4.00% (6.00% at worst).",
        ]
    );
}
