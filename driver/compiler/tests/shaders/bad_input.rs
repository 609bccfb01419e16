//! Modules and machine code that are wrong, damaged or hostile.

use lumasim_compiler::container::{self, Container, ContainerError, Part};
use lumasim_compiler::{CompileError, compile};
use lumasim_isa::Simd;
use lumasim_isa::shader::Program;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;
use spirv::Op;

use crate::harness::{binaries, rng};
use crate::mock::Mock;

const VOID: u32 = 1;
const SIGNATURE: u32 = 2;
const UINT: u32 = 3;
const MAIN: u32 = 10;

fn instruction(op: Op, operands: &[u32]) -> Vec<u32> {
    [&[(operands.len() as u32 + 1) << 16 | op as u32], operands].concat()
}

fn function(id: u32, body: &[u32]) -> Vec<u32> {
    let start = [instruction(Op::Function, &[VOID, id, 0, SIGNATURE]), instruction(Op::Label, &[id + 500])];
    [&start.concat(), body, &instruction(Op::Return, &[]), &instruction(Op::FunctionEnd, &[])].concat()
}

fn module(group: [u32; 3], rest: &[Vec<u32>]) -> Vec<u8> {
    let start = [
        vec![spirv::MAGIC_NUMBER, 0x1_0300, 0, 10_000, 0],
        instruction(Op::EntryPoint, &[spirv::ExecutionModel::GLCompute as u32, MAIN, 0]),
        instruction(
            Op::ExecutionMode,
            &[MAIN, spirv::ExecutionMode::LocalSize as u32, group[0], group[1], group[2]],
        ),
        instruction(Op::TypeVoid, &[VOID]),
        instruction(Op::TypeFunction, &[SIGNATURE, VOID]),
        instruction(Op::TypeInt, &[UINT, 32, 0]),
    ];
    start.iter().chain(rest).flatten().flat_map(|word| word.to_le_bytes()).collect()
}

fn message(spirv: &[u8]) -> String {
    compile(spirv).unwrap_err().to_string()
}

#[test]
fn an_unsupported_instruction_is_named() {
    assert_eq!(
        message(&binaries("unsupported.")[0].1),
        "the shader uses OpAtomicFAddEXT, which is not supported"
    );
}

#[test]
fn a_counter_without_its_buffer_names_the_flag() {
    assert!(message(&binaries("unreflected.")[0].1).contains("compile with -fspv-reflect"));
}

#[test]
fn a_module_may_ask_to_keep_subnormals() {
    let keeps = |bits| {
        let mode = instruction(Op::ExecutionMode, &[MAIN, spirv::ExecutionMode::DenormPreserve as u32, bits]);
        let code = compile(&module([1; 3], &[mode, function(MAIN, &[])])).unwrap().code;
        Program::decode(&code).unwrap().header().modes.keep_subnormals
    };
    assert_eq!([16, 32, 64].map(keeps), [false, true, false]);
}

#[test]
fn other_files_are_told_apart() {
    assert_eq!(compile(b""), Err(CompileError::UnknownFormat));
    assert_eq!(compile(b"DXBC and so on"), Err(ContainerError::CutShort.into()));
    assert_eq!(compile(&module([1; 3], &[])[..20]), Err(CompileError::NoEntryPoint));
    let undefined = function(MAIN, &instruction(Op::IAdd, &[UINT, 20, 21, 22]));
    assert_eq!(
        message(&module([1; 3], &[undefined])),
        "malformed SPIR-V: an id is used but not defined (at OpIAdd)"
    );
}

#[test]
fn groups_have_direct3d_limits() {
    let with_group = |size| compile(&module(size, &[function(MAIN, &[])]));
    assert!(with_group([1024, 1, 1]).is_ok() && with_group([4, 4, 64]).is_ok());
    for size in [[0, 1, 1], [33, 32, 1], [1, 1, 65], [1 << 16, 1 << 16, 1]] {
        assert!(matches!(with_group(size), Err(CompileError::Limit(_))), "{size:?}");
    }
}

/// A module that loads a whole array of `words` words.
fn array_module(class: spirv::StorageClass, words: u32) -> Vec<u8> {
    let parts = [
        instruction(Op::Constant, &[UINT, 20, words]),
        instruction(Op::TypeArray, &[21, UINT, 20]),
        instruction(Op::TypePointer, &[22, class as u32, 21]),
        instruction(Op::Variable, &[22, 23, class as u32]),
        function(MAIN, &instruction(Op::Load, &[21, 24, 23])),
    ];
    module([1; 3], &parts)
}

#[test]
fn memory_has_limits() {
    assert!(compile(&array_module(spirv::StorageClass::Workgroup, 8192)).is_ok());
    let too_much = message(&array_module(spirv::StorageClass::Workgroup, 8193));
    assert_eq!(too_much, "the shader has 32772 bytes of shared memory; the limit is 32768");
    assert!(matches!(
        compile(&array_module(spirv::StorageClass::Private, u32::MAX)),
        Err(CompileError::TooLarge(_))
    ));
}

#[test]
fn recursion_and_exponential_inlining_are_refused() {
    let call = |result, callee| instruction(Op::FunctionCall, &[VOID, result, callee]);
    assert!(message(&module([1; 3], &[function(MAIN, &call(20, MAIN))])).contains("recursion"));

    let doubling =
        (MAIN..MAIN + 30).map(|id| function(id, &[call(1000, id + 1), call(1001, id + 1)].concat()));
    let functions: Vec<_> = doubling.chain([function(MAIN + 30, &[])]).collect();
    assert!(matches!(compile(&module([1; 3], &functions)), Err(CompileError::TooLarge(_))));
}

#[test]
fn deeply_nested_types_are_refused() {
    let nested =
        (100..5000).map(|id| instruction(Op::TypeStruct, &[id, if id == 100 { UINT } else { id - 1 }]));
    assert!(matches!(compile(&module([1; 3], &nested.collect::<Vec<_>>())), Err(CompileError::TooLarge(_))));
}

/// Damages a few units of `size` bytes, mostly in ways that keep the file plausible.
fn mutate(original: &[u8], size: usize, rng: &mut TestRng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let mut below = |limit: usize| rng.next_u32() as usize % limit;
    for _ in 0..=below(2) {
        let (at, other) = (below(bytes.len() / size) * size, below(bytes.len() / size) * size);
        match below(5) {
            0 => bytes.copy_within(other..other + size, at),
            1 => bytes[at] = bytes[at].wrapping_add(1 + below(4) as u8),
            2 => bytes[at] = bytes[at].wrapping_sub(1 + below(4) as u8),
            3 => bytes[at + below(size)] ^= 1 << below(8),
            _ => bytes[at..at + size].fill([0, 0xff][below(2)]),
        }
    }
    bytes
}

/// Damages a module, or the program in a container, whose checksum is then made good.
fn damage(blob: &[u8], rng: &mut TestRng) -> Vec<u8> {
    let Ok(whole) = Container::parse(blob) else { return mutate(blob, 4, rng) };
    let code = whole.parts().iter().find(|part| [b"DXIL", b"SHEX"].contains(&&part.name)).unwrap();
    let unit = if &code.name == b"DXIL" { 1 } else { 4 };
    container::write(&[Part { bytes: &mutate(code.bytes, unit, rng), ..*code }])
}

/// Runs whatever the code does. All that matters is that it comes back.
fn runs(code: &[u8]) -> bool {
    let Ok(program) = Program::decode(code) else { return false };
    let mock = Mock { slots: program.interface().slots.clone(), ..Mock::default() };
    let mut mock = mock.with("t0", (0..512).map(|n| n * 77)).with("u0", [0; 512]);
    _ = lumasim_shader_core::dispatch(&program, [1; 3], 2000, Simd::detect(), &mut mock);
    true
}

/// `LUMASIM_MUTATIONS` sets how many times each file is damaged.
fn mutations() -> usize {
    std::env::var("LUMASIM_MUTATIONS").map_or(30, |count| count.parse().unwrap())
}

#[test]
fn damaged_modules_fail_or_compile_to_valid_code() {
    let (mut rng, mut outcomes) = (rng(), [0; 2]);
    for (name, blob) in binaries("") {
        for _ in 0..mutations() {
            let compiled = compile(&damage(&blob, &mut rng));
            outcomes[usize::from(compiled.is_ok())] += 1;
            assert!(compiled.is_err() || runs(&compiled.unwrap().code), "{name} compiled to invalid code");
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "the damage is one-sided: {outcomes:?}");
}

#[test]
fn damaged_machine_code_is_refused_or_runs() {
    let (mut rng, mut outcomes) = (rng(), [0; 2]);
    for compiled in binaries("").iter().filter_map(|(_, spirv)| compile(spirv).ok()) {
        for _ in 0..2 * mutations() {
            outcomes[usize::from(runs(&mutate(&compiled.code, 1, &mut rng)))] += 1;
        }
        assert!(!runs(&compiled.code[..compiled.code.len() - 1]));
    }
    assert!(outcomes.iter().all(|&count| count > 100), "the damage is one-sided: {outcomes:?}");
}
