//! Finds a shader's binaries, runs them, and checks the rows that `harness.hlsli` writes.

use std::fs;
use std::path::Path;

use lumasim_isa::Simd;
use lumasim_isa::shader::Program;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::mock::Mock;

const ROW: usize = 128;
const UNWRITTEN: u32 = 0xcdcd_cdcd;

/// Results that have no instruction, and for which FXC or DXC writes code that gives something else: a signed
/// division by 0, polynomials for the inverse trigonometric functions, and a `frexp` that drops the sign.
const EXPANDED: [(&str, &[usize]); 4] = [
    ("integers.5_0.dxbc", &[5]),
    ("floats.5_0.dxbc", &[33, 34, 35, 36]),
    ("special_floats.5_0.dxbc", &[14]),
    ("special_floats.6_0.dxil", &[14]),
];

/// The name and bytes of every binary whose name starts with `prefix`.
pub fn binaries(prefix: &str) -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/shaders/hlsl");
    let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> =
        names.filter(|name| name.starts_with(prefix) && !name.contains(".hlsl")).collect();
    names.sort();
    assert!(!names.is_empty(), "no binary starts with {prefix}");
    names.into_iter().map(|name| (name.clone(), fs::read(folder.join(name)).unwrap())).collect()
}

pub fn compile(name: &str, blob: &[u8]) -> Program {
    let compiled = lumasim_compiler::compile(blob).unwrap_or_else(|error| panic!("{name}: {error}"));
    Program::decode(&compiled.code).unwrap()
}

/// Slang's unoptimised binary of a shader.
pub fn program(shader: &str) -> Program {
    let (name, blob) = &binaries(&format!("{shader}.spv"))[0];
    compile(name, blob)
}

/// What a program leaves in the mock.
pub fn run_program(program: &Program, groups: [u32; 3], mock: &Mock) -> Mock {
    let [portable, best] = [Simd::PORTABLE, Simd::detect()].map(|simd| {
        let mut mock = Mock { slots: program.interface().slots.clone(), ..mock.clone() };
        lumasim_shader_core::dispatch(program, groups, 1 << 24, simd, &mut mock).unwrap();
        mock
    });
    assert!(portable == best, "the results depend on the host's instruction set");
    best
}

/// Runs each compiler's binary of a shader, and returns its name with what it left in the mock.
pub fn run(shader: &str, groups: [u32; 3], mock: &Mock) -> Vec<(String, Mock)> {
    let run_one = |(name, blob): (String, Vec<u8>)| {
        let after = run_program(&compile(&name, &blob), groups, mock);
        (name, after)
    };
    binaries(&format!("{shader}.")).into_iter().map(run_one).collect()
}

pub fn rng() -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32])
}

/// Four words for each thread: every pair of awkward integers and floats, then random ones.
pub fn inputs(threads: usize) -> Vec<[u32; 4]> {
    const AWKWARD: [u32; 9] =
        [0, 1, 33, 0x8000, 0x7f80_0000, 0x7fff_ffff, 0x8000_0000, 0xbf80_0000, u32::MAX];
    let mut rng = rng();
    let pairs = AWKWARD.into_iter().flat_map(|a| AWKWARD.map(|b| [a, b, b, a]));
    let random = std::iter::repeat_with(|| [(); 4].map(|()| rng.next_u32()));
    pairs.chain(random).take(threads).collect()
}

/// What a thread should write.
#[derive(Debug)]
pub enum Expected {
    Bits(u32),
    /// A float, to within rounding.
    Near(f64),
}

impl Expected {
    fn accepts(&self, word: u32) -> bool {
        match *self {
            Self::Bits(bits) => word == bits,
            Self::Near(value) => {
                (f64::from(f32::from_bits(word)) - value).abs() <= 1e-5 * value.abs().max(1.0)
            }
        }
    }
}

macro_rules! expected_from {
    ($($ty:ty => |$value:ident| $expected:expr),*) => {$(
        impl From<$ty> for Expected {
            fn from($value: $ty) -> Self {
                $expected
            }
        }
    )*};
}

expected_from!(
    u32 => |value| Self::Bits(value),
    i32 => |value| Self::Bits(value as u32),
    bool => |value| Self::Bits(value.into()),
    f32 => |value| Self::Bits(if value.is_nan() { 0x7fc0_0000 } else { value.to_bits() }),
    f64 => |value| Self::Near(value)
);

/// A list of [`Expected`]: exact for integers, truth values and `f32`, close for `f64`.
macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::harness::Expected::from($value)),*] };
}

pub(crate) use row;

/// Runs a shader with one thread for each input, and checks each thread's whole row against `model`.
pub fn check(
    shader: &str,
    groups: [u32; 3],
    inputs: &[[u32; 4]],
    mock: Mock,
    model: impl Fn(usize) -> Vec<Expected>,
) -> Vec<(String, Mock)> {
    check_by_name(shader, groups, inputs, mock, |_, thread| model(thread))
}

/// [`check`] for a shader whose binaries differ on purpose.
pub fn check_by_name(
    shader: &str,
    groups: [u32; 3],
    inputs: &[[u32; 4]],
    mock: Mock,
    model: impl Fn(&str, usize) -> Vec<Expected>,
) -> Vec<(String, Mock)> {
    let mock = mock.with("t0", inputs.concat()).with("u0", vec![UNWRITTEN; inputs.len() * ROW]);
    let results = run(shader, groups, &mock);
    for (name, mock) in &results {
        let excused =
            |column| EXPANDED.iter().any(|(binary, columns)| binary == name && columns.contains(&column));
        for (thread, words) in mock.words("u0").chunks(ROW).enumerate() {
            let mut expected = model(name, thread);
            expected.resize_with(ROW, || UNWRITTEN.into());
            for (column, (expected, &word)) in expected.iter().zip(words).enumerate() {
                let (input, float) = (inputs[thread], f32::from_bits(word));
                assert!(
                    expected.accepts(word) || excused(column),
                    "{name}, thread {thread}, input {input:?}: result {column} is {word} ({float}), not {expected:?}"
                );
            }
        }
    }
    results
}

/// [`check`] for a shader whose threads are independent.
pub fn check_threads(shader: &str, model: impl Fn([u32; 4]) -> Vec<Expected>) {
    let threads = program(shader).interface().group_size[0] as usize;
    let inputs = inputs(3 * threads);
    check(shader, [3, 1, 1], &inputs, Mock::default(), |thread| model(inputs[thread]));
}

/// `x * y + x` with one rounding, for whole numbers of eighths. MinGW's `fma` rounds more than once.
pub fn fused(x: f64, y: f64) -> f64 {
    ((8.0 * x) as i128 * ((8.0 * y) as i128 + 8)) as f64 / 64.0
}
