//! No key is without effect.

use lumasim_isa::Span;
use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::blit::BlitWork;
use lumasim_isa::decode::DecodeWork;
use lumasim_isa::waves::DescriptorWork;
use lumasim_timing::{Ensemble, Event, Profile, Setting, SettingValue};

use crate::shaders::every_unit;
use crate::workload::*;

/// Two frames in which every engine has work, and both memories get a mix of hits, misses and turns.
fn program() -> Vec<Event> {
    let scattered = |base| {
        let line = |nth: u64| {
            Span::linear(base + (nth.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) * 64, 64 << (nth % 4))
        };
        (0..3000).map(|nth| if nth % 3 == 0 { write(line(nth)) } else { read(line(nth % 2000)) }).collect()
    };
    let mut waves = every_unit();
    let addresses = (0..97).map(|nth| SYSTEM + nth * nth % 211 * 32).collect();
    waves.descriptors = DescriptorWork { addresses, lookups: 900, switches: 300 };
    let copy = Work::Copy { bytes: 1 };
    let rows = |base| {
        (0..64).flat_map(move |row| [0, 1 << 22].map(|far| read(Span::linear(base + far + row * 512, 512))))
    };
    let dispatch = [
        (copy.clone(), scattered(SYSTEM)),
        (copy, scattered(LOCAL)),
        (Work::Waves(Box::new(waves)), rows(SYSTEM).chain(rows(LOCAL)).collect()),
    ];
    let tall =
        DecodeWork { header_bytes: 600, mcu_block_rows: 2, ..mcu_row((1..200).map(|n| n % 23).collect()) };
    let scaled = BlitWork { source_pixels: 100, output_pixels: 100, multiplies: 99_999 };
    let jobs = [
        job(Engine::Shader, dispatch),
        job(Engine::Decoder, [(Work::Decode(tall), Vec::new())]),
        job(Engine::VpBlit, [(Work::Blit(scaled), Vec::new())]),
        transfer(Engine::Copy, LOCAL, SYSTEM, 1 << 16),
        transfer(Engine::CommandProcessor, LOCAL, SYSTEM, 1 << 16),
    ];
    let mut events = camera(2, 30.0, 4);
    events.insert(2, submit(2, jobs));
    events
}

/// Other values to try, the nearest first.
fn others(Setting { key, value, .. }: &Setting) -> Vec<String> {
    let texts = match (key.split_once('.').unwrap().1, value) {
        (_, SettingValue::Flag(flag)) => return vec![(!flag).to_string()],
        ("voltage_points", _) => "1:0.5 10000:2",
        ("preset", _) => "gddr6",
        ("address_map", _) => "row-column-rank-bank-group",
        ("first_guid" | "second_guid", _) => "6c756d61-0000-4d0a-9b1e-5f3a0c41d700",
        ("first_swizzle" | "second_swizzle", _) => "yyyyxxxx",
        ("page_bytes", _) => return vec!["4096".into(), "65536".into()],
        ("row_major_rows", _) => "8",
        ("group_memory_banks", _) => "16",
        _ => {
            let value = value.number().unwrap();
            let nearest = |wanted| Profile::nearest_valid(key, wanted).unwrap().to_string();
            return [value * 2.0, value / 2.0, 0.0, 1e18].map(nearest).into();
        }
    };
    vec![texts.into()]
}

#[test]
fn every_key_moves_a_result_or_a_cap() {
    // A voltage matters only away from the nominal clock, and power-down only if it comes first.
    let clocks = ["decoder", "vpblit", "copy", "shader", "command_processor", "cpu"]
        .map(|unit| format!("{unit}.clock_mhz=700"));
    let base = profile(&format!(
        "discrete {} l0.self_refresh_after_us=9000 l1.self_refresh_after_us=9000 l1.ranks=2",
        clocks.join(" ")
    ));
    let mut events = program();
    events.push(submit(2, [transfer(Engine::Copy, LOCAL, SYSTEM, 1 << 16)]));
    // Only a long job has enough windows to leave some out, and it would take too long for every key.
    let long = [submit(0, [transfer(Engine::Copy, LOCAL, SYSTEM, 1 << 23)])];
    let moves = |setting: &Setting| {
        let events = if setting.key == "model.dram_sample_requests" { &long[..] } else { &events };
        others(setting).iter().any(|value| {
            let mut moved = base.clone();
            moved.set(setting.key, value).unwrap();
            moved.caps() != base.caps() || {
                let mut ensemble = Ensemble::new([&base, &moved]);
                events.iter().for_each(|event| ensemble.feed(event));
                let reports: Vec<_> = ensemble.reports().collect();
                reports[0] != reports[1]
            }
        })
    };
    let idle: Vec<_> =
        base.settings().into_iter().filter(|setting| !moves(setting)).map(|setting| setting.key).collect();
    assert_eq!(idle, [""; 0]);
}
