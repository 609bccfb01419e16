//! The code that comes out, and how the core accounts for running it.

use lumasim_isa::Simd;
use lumasim_isa::shader::{Op, Program, ResourceOp};
use lumasim_shader_core::{DispatchError, Watchdog, dispatch};

use crate::harness::{binaries, compile, program};
use crate::mock::Mock;

#[test]
fn the_disassembly_shows_the_whole_program() {
    let expected = "\
; group 64x1x1, 3 registers, 0 shared bytes, 0 private words, 0 table words
; slot0 = u0, space0: Buffer { stride: 4, maybe_raw: true }
   0  r1 = group(0)
   1  r2 = slot0.load[0..4] 0, r1, 0
   2  r2 = eq.u32 r2, 0
   3  branch @6 unless r2
   4  barrier
   5  jump @1
   6  exit
";
    assert_eq!(program("endless").to_string(), expected);
}

#[test]
fn encoding_and_compiling_are_repeatable() {
    for (name, blob) in binaries("").into_iter().filter(|(name, _)| !name.starts_with("un")) {
        let program = compile(&name, &blob);
        assert_eq!(program, compile(&name, &blob), "{name}");
        assert_eq!(Program::decode(&program.encode().unwrap()).unwrap(), program, "{name}");
    }
}

#[test]
fn a_structure_is_loaded_with_one_request() {
    let program = program("buffers");
    let loads = program.instructions().iter().filter_map(|instruction| match instruction.op {
        Op::Resource { slot: 0, op: ResourceOp::Load(field) } => Some((field.offset, field.bytes)),
        _ => None,
    });
    assert_eq!(loads.collect::<Vec<_>>(), [(0, 14)]);
}

#[test]
fn only_arrays_that_change_take_private_memory() {
    for (name, blob) in binaries("arrays.") {
        let mut table = compile(&name, &blob).header().table.clone();
        // FXC gives each number a vector of its own, after those of an identity matrix.
        table.retain(|&word| !name.ends_with(".dxbc") || word != 0 && word != 1_f32.to_bits());
        assert_eq!(table, [2, 3, 5, 7, 11, 13, 17, 19], "{name}");
    }
    for (name, blob) in binaries("control_flow.") {
        assert_eq!(compile(&name, &blob).header().private_words, 0, "{name}");
    }
}

/// Runs the shader that loops for ever in each group whose word of `exits` is 0.
fn run_endless(groups: [u32; 3], exits: &[u32], limit: u64) -> (Option<Watchdog>, Mock) {
    let program = program("endless");
    let mut mock =
        Mock { slots: program.interface().slots.clone(), ..Mock::default() }.with("u0", exits.to_vec());
    match dispatch(&program, groups, limit, Simd::detect(), &mut mock) {
        Ok(_) => (None, mock),
        Err(DispatchError::Watchdog(watchdog)) => (Some(watchdog), mock),
    }
}

#[test]
fn the_watchdog_names_the_endless_group() {
    let (watchdog, _) = run_endless([4, 1, 1], &[1, 1, 0, 1], 10_000);
    assert_eq!(watchdog, Some(Watchdog::Group { group: [2, 0, 0], limit: 10_000 }));
}

#[test]
fn the_watchdog_ends_a_dispatch_of_too_many_groups() {
    let groups = [1, 1000, 1];
    assert_eq!(run_endless(groups, &[1], 1000).0, Some(Watchdog::Dispatch { groups, limit: 32_000 }));
    let (watchdog, mock) = run_endless([65535; 3], &[1], 1 << 24);
    assert!(matches!(watchdog, Some(Watchdog::Dispatch { .. })));
    assert_eq!(mock.groups, 0, "a hopeless dispatch ran");
}

#[test]
fn the_record_adds_up_to_the_dispatch() {
    let totals = |groups| {
        let program = program("endless");
        let mut mock =
            Mock { slots: program.interface().slots.clone(), ..Mock::default() }.with("u0", vec![1; 10]);
        let work = dispatch(&program, groups, 1 << 24, Simd::detect(), &mut mock).unwrap();
        (work.instructions[0].executions, work.instructions.iter().map(|work| work.executions).sum::<u64>())
    };
    // The loop's test, and the exit.
    assert_eq!(totals([1, 1, 1]), (2, 2 * 5));
    assert_eq!(totals([10, 20, 30]), (12_000, 12_000 * 5));
    assert_eq!(totals([10, 0, 30]), (0, 0));
}
