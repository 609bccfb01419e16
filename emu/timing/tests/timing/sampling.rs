//! Sampled DRAM simulation against the same controller with every request.

use lumasim_isa::Span;
use lumasim_isa::activity::{Engine, Transfer, Work};
use lumasim_timing::{Event, SurfaceWalk};
use proptest::prelude::*;

use crate::robustness::seeded;
use crate::workload::*;

/// By windows, and by channels.
const SAMPLED: [&str; 2] = ["model.dram_sample_requests=1024", "model.dram_sample_requests=16777215"];
const UNSAMPLED: &str = "model.dram_sample_requests=16777216";

/// The errors in the memory's time and energy, by each way of sampling.
fn errors(spec: &str, events: &[Event]) -> [f64; 4] {
    let memory = |setting| run(&format!("{spec} {setting}"), events).l0;
    let whole = memory(UNSAMPLED);
    let [[a, b], [c, d]] = SAMPLED
        .map(memory)
        .map(|sampled| [sampled.busy_ms / whole.busy_ms, sampled.energy_mj / whole.energy_mj]);
    [a, b, c, d].map(|ratio| ratio - 1.0)
}

fn any_memory() -> impl Strategy<Value = String> {
    let preset = prop::sample::select(&["none", "ddr4", "lpddr4", "gddr6"][..]);
    (preset, 0..4u32)
        .prop_map(|(preset, log)| format!("integrated l0.preset={preset} l0.channels={}", 1 << log))
}

/// Up to three streams that take turns, each with one stride or with random addresses.
fn any_phase() -> impl Strategy<Value = Vec<Transfer>> {
    let stride =
        prop_oneof![2 => Just(1u64), 3 => (1..14u32).prop_map(|log| 1 << log), 1 => 1..600u64, 2 => Just(0)];
    let streams = prop::collection::vec((any::<bool>(), 0..1u64 << 20, stride), 1..4);
    (streams, 0..8u32, 9..16u32, 0..1000u64).prop_map(|(streams, turn, size, more)| {
        let (turn, lines) = (1u64 << turn, (1 << size) + (more << size) / 1000);
        let transfer = |line: u64| {
            let (writes, start, stride) = streams[(line / turn) as usize % streams.len()];
            let nth = line / turn / streams.len() as u64 * turn + line % turn;
            let scattered = (nth + start).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let step = if stride == 0 {
                (scattered ^ scattered >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 44
            } else {
                nth * stride
            };
            let span = Span::linear(SYSTEM + (start + step) % (1 << 20) * 64, 64);
            if writes { write(span) } else { read(span) }
        };
        (0..lines).map(transfer).collect()
    })
}

fn any_walk() -> impl Strategy<Value = SurfaceWalk> {
    let pitch = prop::sample::select(&[1536u32, 2048, 3840, 4096, 7680, 8192, 32768][..]);
    let streams = prop::sample::select(&["r", "w", "rw", "rr", "ww", "rrw", "rww"][..]);
    (streams, pitch, 100..1100u32, 6..13u32, 0..11u32).prop_map(|(streams, pitch, height, across, down)| {
        let (width, tile_width, tile_height) = (pitch.min(3840), 1 << across, 1 << down);
        SurfaceWalk { streams: streams.into(), pitch, width, height, tile_width, tile_height }
    })
}

fn shader(phases: Vec<Vec<Transfer>>) -> Event {
    submit(0, [job(Engine::Shader, phases.into_iter().map(|phase| (Work::Copy { bytes: 0 }, phase)))])
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_job_of_random_phases_is_within_3_percent(
        spec in any_memory(),
        phases in prop::collection::vec(any_phase(), 1..5),
    ) {
        let errors = errors(&spec, &[shader(phases)]);
        prop_assert!(errors.iter().all(|error| error.abs() < 0.03), "{errors:?}");
    }

    #[test]
    fn a_random_walk_is_within_3_percent(spec in any_memory(), walk in any_walk()) {
        let errors = errors(&spec, &[walk.event().unwrap()]);
        prop_assert!(errors.iter().all(|error| error.abs() < 0.03), "{errors:?}");
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_errors_of_many_cases() {
    use proptest::strategy::ValueTree;
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let phases = prop::collection::vec(any_phase(), 1..5).prop_map(|phases| (String::new(), shader(phases)));
    let walks = any_walk().prop_map(|walk| (format!("{walk:?}"), walk.event().unwrap()));
    let cases = (any_memory(), prop_oneof![phases, walks]);
    let mut all = Vec::new();
    for _ in 0..600 {
        let (spec, (name, event)) = cases.new_tree(&mut runner).unwrap().current();
        let errors = errors(&spec, &[event]);
        if errors.iter().any(|error| error.abs() > 0.02) {
            println!("{errors:.4?} {spec} {name}");
        }
        all.push(errors.map(f64::abs));
    }
    for (index, figure) in
        ["windows, time", "windows, energy", "channels, time", "channels, energy"].into_iter().enumerate()
    {
        let errors = || all.iter().map(|errors| errors[index] * 100.0);
        let (mean, worst) = (errors().sum::<f64>() / all.len() as f64, errors().fold(0.0, f64::max));
        println!("{figure}: mean {mean:.2}%, worst {worst:.2}%");
        assert!(worst < 3.0);
    }
}

#[test]
fn a_short_late_phase_is_not_missed() {
    let linear = vec![read(Span::linear(SYSTEM, 8 << 20))];
    let one_bank = vec![read(Span::strided(SYSTEM, 64, 1 << 18, 250)); 20];
    let alone = run("integrated", &[shader(vec![linear.clone()])]).l0.busy_ms;
    let both = [shader(vec![linear, one_bank])];
    assert!(run("integrated", &both).l0.busy_ms > 1.5 * alone);
    assert!(errors("integrated", &both)[0].abs() < 0.01);
}

#[test]
fn jobs_of_one_shape_in_other_places_get_their_own_rates() {
    let copies = [16 * MIB, 16 * MIB + (1 << 15), 16 * MIB + (1 << 17)].map(|apart| {
        let rows = (0..1024)
            .flat_map(|row| [0, apart].map(|base| read(Span::linear(SYSTEM + base + row * 512, 512))));
        submit(0, [job(Engine::Copy, [(Work::Copy { bytes: 0 }, rows.collect())])])
    });
    let spec = "integrated l0.preset=ddr4";
    let alone: Vec<f64> = copies.chunks(1).map(|copy| run(spec, copy).l0.busy_ms).collect();
    assert!(alone[0] > 1.1 * alone[2], "{alone:?}");
    // Alone, each also reads the page tables.
    assert_near(run(spec, &copies).l0.busy_ms, alone.iter().sum(), 1e-3);
}

#[test]
fn a_pitch_that_is_a_power_of_two_reaches_every_channel() {
    let walk = SurfaceWalk {
        streams: "r".into(),
        pitch: 8192,
        width: 1920,
        height: 540,
        tile_width: 256,
        tile_height: 16,
    };
    let events = [walk.event().unwrap()];
    let [few, many] = [8, 32].map(|n| run(&format!("integrated l0.channels={n}"), &events).l0.busy_ms);
    assert!(many < few / 3.0, "{few} {many}");
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn more_channels_are_never_slower(walk in any_walk()) {
        let events = [walk.event().unwrap()];
        let times =
            [1, 2, 4, 8, 16, 32].map(|n| run(&format!("integrated l0.channels={n}"), &events).l0.busy_ms);
        prop_assert!(times.is_sorted_by(|a, b| a >= b), "{times:?}");
    }
}
