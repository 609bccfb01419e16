//! What reaches the descriptor unit, and what the compiler reports of it.

use lumasim_isa::shader::{Dimension, SlotKind};

use crate::arithmetic::halves;
use crate::harness::{check, fused, inputs, program, row, run};
use crate::mock::Mock;

#[test]
fn buffers_keep_direct3d_strides_down_to_16_bits() {
    let noise = inputs(256)[100..].concat();
    let mut mock = Mock::default().with("t0", noise[..140].to_vec()).with("t1", noise[200..300].to_vec());
    for table in 0..3 {
        mock = mock.with(&format!("t{}.1", 2 + table), (0..32).map(|index| 100 * table + index));
    }
    let mock = mock.with("u0", [!0; 140]).with("u1", [!0; 6 * 32]).with("u2", [0; 128]);
    for (name, after) in run("buffers", [1, 1, 1], &mock) {
        let (bytes, copies) = (&mock.buffers["t1"], &after.buffers["u0"]);
        for thread in 0..32 {
            let mut vertex = mock.buffers["t0"][14 * thread..][..14].to_vec();
            let weight = i16::from_le_bytes([vertex[12], vertex[13]]).wrapping_neg();
            vertex[12..].copy_from_slice(&weight.to_le_bytes());
            vertex[6 + 2 * (thread % 3)..][..2].copy_from_slice(&[7, 0]);
            assert_eq!(copies[14 * thread..][..14], vertex, "{name}");

            let (key, normal, tag) =
                (&bytes[8 * thread..][..8], &bytes[4 * thread..][..12], &bytes[2 * thread..][..2]);
            let untouched_padding = &[0xff; 2];
            assert_eq!(
                after.buffers["u1"][24 * thread..][..24],
                [key, normal, tag, untouched_padding].concat()
            );
            let picked = (100 * (thread % 3) + thread) as u32;
            assert_eq!(after.words("u2")[4 * thread..][..4], [40, 14, 400, picked], "{name}");
        }
        assert!(copies[14 * 32..].iter().all(|&byte| byte == 0xff), "{name} wrote past its threads");
    }
}

fn slots(shader: &str) -> Vec<(String, Option<u32>, SlotKind, bool, bool)> {
    let program = program(shader);
    let slots = program.interface().slots.iter();
    slots.map(|slot| (slot.to_string(), slot.count, slot.kind, slot.written, slot.counter)).collect()
}

#[test]
fn the_interface_lists_the_resources_in_use() {
    let buffer = |stride, maybe_raw| SlotKind::Buffer { stride, maybe_raw };
    let expected = [
        ("t0, space0", 1, buffer(14, false), false),
        ("u0, space0", 1, buffer(14, false), true),
        ("t1, space0", 1, buffer(4, true), false),
        ("t1, space0", 1, buffer(2, true), false),
        ("t2, space1", 3, buffer(4, true), false),
        ("u1, space0", 1, buffer(24, false), true),
        ("u2, space0", 1, buffer(4, true), true),
    ];
    let expected =
        expected.map(|(name, count, kind, written)| (name.into(), Some(count), kind, written, false));
    assert_eq!(slots("buffers"), expected);

    let has = |shader, name: &str, kind, written, counter| {
        assert!(
            slots(shader).contains(&(name.into(), Some(1), kind, written, counter)),
            "{:?}",
            slots(shader)
        );
    };
    has("atomics", "u5, space0", buffer(4, true), false, true);
    has("matrices", "b0, space0", SlotKind::Constants { bytes: 268 }, false, false);
    has("textures", "t4, space0", SlotKind::Texels(Dimension::Texture2DArray), false, false);
    has("textures", "s1, space0", SlotKind::Sampler, false, false);

    let group = program("group");
    assert_eq!((group.interface().group_size, group.interface().shared_bytes), ([8, 4, 3], 96 * 16 + 28));
}

#[test]
fn atomics_and_counters_take_effect_in_thread_order() {
    let inputs = inputs(128);
    let mut mock =
        Mock::default().with("t0", inputs.concat()).with("u0", [0, 0, !0, 0, 9, 0]).with("u1", [0; 2]);
    mock = mock.with("u2", [0; 4]).with("u3", [0; 4 + 256]).with("u4", [0; 256]).with("u5", 1000..1128);
    mock.counters.insert("u5".into(), 128);
    let results = run("atomics", [2, 1, 1], &mock);
    let after = &results[0].1;
    for (name, other) in &results {
        assert_eq!((&other.buffers, &other.counters), (&after.buffers, &after.counters), "{name}");
    }

    let xs = || inputs.iter().map(|v| v[0]);
    let any = inputs.iter().fold(0, |bits, v| bits | v[0] & v[1] & v[2] & 0xf0f0);
    assert_eq!(after.words("u0"), [128, any, 0xff00, xs().max().unwrap(), inputs[127][1], 128]);
    assert_eq!(after.words("u1"), [i32::MIN as u32, i32::MAX as u32]);
    let sum: u64 = xs().map(|x| u64::from(x) << 8).sum();
    assert_eq!(after.words("u2"), [sum as u32, (sum >> 32) as u32, !0, !0]);

    let bins = (0..4).map(|bin| 2 * inputs.iter().filter(|v| v[2] % 4 == bin).count() as u32);
    let previous = [9].into_iter().chain(inputs.iter().map(|v| v[1]));
    let tickets = previous.zip((1000..1128).rev()).flat_map(<[u32; 2]>::from);
    assert_eq!(after.words("u3"), bins.chain(tickets).collect::<Vec<_>>());

    let odd: Vec<_> = inputs.iter().filter(|v| v[0] % 2 == 1).flat_map(|v| [v[0], v[1]]).collect();
    assert_eq!(after.words("u4")[..odd.len()], odd);
    assert_eq!((after.counters["u4"], after.counters["u5"]), (odd.len() as u32 / 2, 0));
}

#[test]
fn counters_belong_to_their_buffers() {
    let mut mock = Mock::default().with("u0", [0; 5]).with("u1", [0; 8]);
    mock.counters.insert("u1".into(), 8);
    for (name, after) in run("counters", [1, 1, 1], &mock) {
        assert_eq!((after.words("u0"), after.counters["u0"]), (vec![1, 3, 5, 7, 0], 4), "{name}");
        assert_eq!((after.words("u1"), after.counters["u1"]), ((0..8).rev().collect(), 0), "{name}");
    }
}

#[test]
fn texture_requests_carry_their_operands() {
    let results = check("textures", [1, 1, 1], &inputs(4), Mock::default(), |thread| {
        let (id, x) = (thread as u32, thread as f32);
        let gradient_level = (64.0_f64 * 0.125).log2();
        #[rustfmt::skip]
        let expected = row![
            id, id + 1, 4, 100 * (2 + id % 2) + 2, id + 3, 603,
            x, 0.25_f32, 301.5_f32, x - 20.0, 30.25_f32, 2.0_f32, 200.0 + gradient_level, -1.0, 2200.0, 1.75,
            64_u32 >> id, 32_u32 >> id, 6, 7, 64, 4,
        ];
        expected
    });
    for (name, mock) in results {
        assert_eq!(mock.texels[&("u1".into(), [3, 7, 0])][..2], [3.0, 0.25].map(f32::to_bits), "{name}");
        assert_eq!([0, 1].map(|bin| mock.texels[&("u2".into(), [bin, 0, 0])][0]), [10, 10], "{name}");
    }
}

#[test]
fn arrays_of_resources_have_two_dimensions() {
    let inputs = inputs(192);
    let mock = (0..6).fold(Mock::default(), |mock, n| mock.with(&format!("t{}.1", 10 + n), [50 + n]));
    check("grids", [3, 1, 1], &inputs, mock, |thread| {
        let [x, y, z, w] = inputs[thread];
        row![100 * (1 + x % 2 * 3 + y % 3), 600, 50 + z % 3 * 2 + w % 2]
    });
}

#[test]
fn a_variable_holds_a_different_buffer_in_each_lane() {
    let inputs = inputs(192);
    let mock = (1..=3).fold(Mock::default(), |mock, n| mock.with(&format!("t{n}"), 1000 * n..1000 * n + 192));
    let results =
        check("chosen", [3, 1, 1], &inputs, mock.with("u1", [0; 97]).with("u2", [0; 97]), |thread| {
            let [x, .., w] = inputs[thread].map(|word| word % 6);
            let sum: u32 = (0..w).map(|turn| 1000 * (turn + 1).min(3) + turn).sum();
            row![if x < 3 { 1000 } else { 2000 } + thread as u32, sum, 32]
        });
    for (name, after) in results {
        for (register, first) in [("u1", 0), ("u2", 1)] {
            let ids = || (first..192_u32).step_by(2);
            assert_eq!(
                after.words(register),
                [ids().sum()].into_iter().chain(ids()).collect::<Vec<_>>(),
                "{name}"
            );
        }
    }
}

#[test]
fn variables_hold_a_different_texture_and_sampler_in_each_lane() {
    let inputs = inputs(192);
    check("chosen_images", [3, 1, 1], &inputs, Mock::default(), |thread| {
        let [x, _, z, _] = inputs[thread].map(|word| word % 6);
        row![if x < 2 { 700 } else { 800 + x % 2 * 100 }, if z > 2 { 2.5 } else { 1.5 }]
    });
}

#[test]
fn shaders_index_the_heaps_themselves() {
    let inputs = inputs(192);
    let mock = (0..3).fold(Mock::default().with("b20.heap", [2, 3, 5, 7]), |mock, n| {
        mock.with(&format!("t1{n}.heap"), 1000 * n..1000 * n + 192).with(&format!("u3{n}.heap"), [0; 2])
    });
    let results = check("heaps", [3, 1, 1], &inputs, mock, |thread| {
        let [x, y, z, _] = inputs[thread].map(|word| word % 3);
        row![(1000 * x + thread as u32) * [2, 3, 5][y as usize], 5.5 + z as f32]
    });
    for n in 0..3 {
        let count = inputs.iter().filter(|v| v[3] % 3 == n).count() as u32;
        assert_eq!(results[0].1.words(&format!("u3{n}.heap")), [0, count]);
    }
}

#[test]
fn every_language_reads_and_writes_buffers_and_doubles_alike() {
    let (inputs, wide) = (inputs(128), 0.5_f64.to_bits());
    let mock = Mock::default().with("b2", (0..18).chain([wide as u32, (wide >> 32) as u32]));
    let mock = mock.with("t1", 0..7 * 130).with("t2", 500..700).with("u1", [0; 2 + 256]).with("u2", [0; 4]);
    let results = check("memory", [2, 1, 1], &inputs, mock, |thread| {
        let ([a, b, c, _], n) = (inputs[thread], thread as u32);
        let (x, y) = (f64::from(a as i32) / 8.0, f64::from(b) + 0.5);
        let mut expected =
            row![a % 4 * 4 + 2, 17, 7 * n, 7 * n + 3, 7 * n + 4 + b % 3, 502 + n, 500 + n, 130, 28, 800];
        expected.extend(halves(&[x + y, -x * y, fused(x, y), x.abs().max(y)].map(f64::to_bits)));
        expected.extend(row![x as f32, x as i32, x < y]);
        expected.extend(halves(&[if c % 2 == 1 { x } else { y }.to_bits()]));
        expected.extend(row![a >> 5 & 0x3ff, (a as i32) << 4 >> 20, a & !0xff0 | b << 4 & 0xff0]);
        expected
    });
    for (name, after) in results {
        let tickets = (0..).zip(&inputs).flat_map(|(n, v)| [n, v[3]]);
        assert_eq!(after.words("u1"), [128, 128].into_iter().chain(tickets).collect::<Vec<_>>(), "{name}");
        assert_eq!(after.words("u2"), [0, 0, i32::MIN as u32, i32::MAX as u32], "{name}");
    }
}
