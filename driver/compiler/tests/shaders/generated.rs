//! Random shaders, full of loops, early exits and indexed variables, against an interpreter of their syntax.
//!
//! They also take ballots. Two lanes meet in one if they reach it by the same calls, in the same turn of each
//! loop around it.

use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::process::Command;
use std::{array, fs};

use lumasim_isa::shader::Program;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::harness::{inputs, rng, run_program};
use crate::mock::Mock;

/// Each has four scalars of its own, and all share an array of four.
const FUNCTIONS: usize = 3;

type Operator = (&'static str, fn(u32, u32) -> u32);

const OPERATORS: [Operator; 7] = [
    ("(A + B)", u32::wrapping_add),
    ("(A - B)", u32::wrapping_sub),
    ("(A * (B | 1u))", |a, b| a.wrapping_mul(b | 1)),
    ("(A ^ B)", |a, b| a ^ b),
    ("(A >> (B & 7u))", |a, b| a >> (b & 7)),
    ("(A / (B % 5u + 1u))", |a, b| a / (b % 5 + 1)),
    ("(A < B ? 3u : 4u)", |a, b| if a < b { 3 } else { 4 }),
];

enum Expression {
    Constant(u32),
    Scalar(usize),
    Element(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
}

enum Statement {
    Assign(usize, Expression),
    AssignElement(Expression, Expression),
    Swap(usize, usize),
    Call(usize, usize),
    Ballot,
    If(Expression, Block, Block),
    /// Its depth names its counter. If the flag is set, the test follows the body.
    Loop(usize, bool, Expression, Block),
    Switch(Expression, [Block; 3]),
    /// If the expression and the thread's salt add up to a multiple of three. Were that known to hold, a
    /// compiler would take the code before it out of the loop, and so change which lanes meet there.
    Leave(Expression, Flow),
}

struct Block(Vec<Statement>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Flow {
    Break,
    Continue,
    Return,
}

struct Generator(TestRng);

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    fn expression(&mut self, depth: usize) -> Expression {
        match self.below(if depth == 0 { 4 } else { 9 }) {
            0 => Expression::Constant(self.below(20) as u32),
            1..4 => Expression::Scalar(self.below(4)),
            4 => Expression::Element(self.expression(depth - 1).into()),
            _ => Expression::Binary(
                OPERATORS[self.below(7)],
                array::from_fn(|_| self.expression(depth - 1)).into(),
            ),
        }
    }

    /// It may call the functions below `callable`, and leave in the ways that `exits` lists.
    fn block(&mut self, depth: usize, callable: usize, exits: &[Flow]) -> Block {
        Block((0..=self.below(4)).map(|_| self.statement(depth, callable, exits)).collect())
    }

    fn statement(&mut self, depth: usize, callable: usize, exits: &[Flow]) -> Statement {
        let value = self.expression(2);
        let (inner, in_loop) = (depth.saturating_sub(1), [Flow::Break, Flow::Continue, Flow::Return]);
        match self.below(if depth == 0 { 7 } else { 13 }) {
            0 => Statement::AssignElement(self.expression(1), value),
            1 => Statement::Swap(self.below(4), self.below(4)),
            2 => Statement::Leave(value, exits[self.below(exits.len())]),
            3 if callable > 0 && depth > 0 => Statement::Call(self.below(callable), self.below(4)),
            4 => Statement::Ballot,
            3..7 => Statement::Assign(self.below(4), value),
            7 | 8 => {
                Statement::If(value, self.block(inner, callable, exits), self.block(inner, callable, exits))
            }
            9 => Statement::Switch(value, array::from_fn(|_| self.block(inner, callable, exits))),
            _ => Statement::Loop(depth, self.below(2) == 0, value, self.block(inner, callable, &in_loop)),
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}u"),
            Self::Scalar(index) => write!(f, "v{index}"),
            Self::Element(index) => write!(f, "list[{index} % 4u]"),
            Self::Binary((text, _), operands) => f.write_str(
                &text.replace('A', &operands[0].to_string()).replace('B', &operands[1].to_string()),
            ),
        }
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|statement| match statement {
            Statement::Assign(index, value) => writeln!(f, "v{index} = {value};"),
            Statement::AssignElement(index, value) => writeln!(f, "list[{index} % 4u] = {value};"),
            Statement::Swap(a, b) => writeln!(f, "{{ uint old = v{a}; v{a} = v{b}; v{b} = old; }}"),
            Statement::Ballot => writeln!(f, "ballots = ballots * 31 + WaveActiveBallot(true).x;"),
            Statement::Call(function, index) => writeln!(f, "v{index} = f{function}(v0, v1, v2, v3, list);"),
            Statement::If(test, then, otherwise) => writeln!(f, "if ({test} % 2u == 0) {{\n{then}}} else {{\n{otherwise}}}"),
            Statement::Loop(n, false, count, body) => {
                writeln!(f, "{{ for (uint i{n} = {count} % 4u; i{n} > 0; i{n}--) {{\n{body}v0 += i{n}; }} }}")
            }
            Statement::Loop(n, true, count, body) => {
                writeln!(f, "{{ uint i{n} = {count} % 4u + 1; do {{\n{body}v0 += i{n}; }} while (--i{n} > 0); }}")
            }
            Statement::Switch(selector, [a, b, c]) => writeln!(
                f,
                "switch ({selector} % 4u) {{\ncase 0: {{ {a} }} break;\ncase 2: {{ {b} }} break;\ndefault: {{ {c} }} break; }}"
            ),
            Statement::Leave(test, Flow::Return) => writeln!(f, "if (({test} + salt) % 3u == 0) return v1;"),
            Statement::Leave(test, flow) => writeln!(f, "if (({test} + salt) % 3u == 0) {};", format!("{flow:?}").to_lowercase()),
        })
    }
}

fn source(functions: &[Block]) -> String {
    let define = |(index, body): (usize, &Block)| {
        format!(
            "uint f{index}(uint v0, uint v1, uint v2, uint v3, inout uint list[4]) {{\n{body}return {DIGEST};\n}}\n"
        )
    };
    format!(
        "// compilers: slang glslang slang-O2\n// dxc dxil: -T cs_6_0\n// dxc Od.dxil: -T cs_6_6 -Od
        static uint ballots = 0, salt;
        StructuredBuffer<uint4> Input : register(t0);
        RWStructuredBuffer<uint> Output : register(u0);
        RWStructuredBuffer<uint> Ballots : register(u1);
        {}
        [numthreads(48, 1, 1)] void main(uint3 id : SV_DispatchThreadID) {{
            uint4 v = Input[id.x];
            salt = v.w / 8;
            uint list[4] = {{ v.w, v.z, v.y, v.x }};
            Output[5 * id.x] = f{}(v.x, v.y, v.z, v.w, list);
            for (uint i = 0; i < 4; i++) Output[5 * id.x + 1 + i] = list[i];
            Ballots[id.x] = ballots;
        }}",
        functions.iter().enumerate().map(define).collect::<String>(),
        FUNCTIONS - 1
    )
}

const DIGEST: &str = "v0 ^ (v1 << 1) ^ (v2 << 2) ^ (v3 << 3)";

/// The calls and loops that a thread is in, each with its turn, and then a ballot.
type Occasion = Vec<(*const Statement, u32)>;

/// One call of one thread.
struct Interpreter<'a> {
    functions: &'a [Block],
    scalars: [u32; 4],
    list: &'a mut [u32; 4],
    salt: u32,
    now: Occasion,
    ballots: &'a mut Vec<Occasion>,
}

impl Interpreter<'_> {
    fn call(&mut self, function: usize) -> u32 {
        let mut callee = Interpreter {
            functions: self.functions,
            scalars: self.scalars,
            list: self.list,
            salt: self.salt,
            now: self.now.clone(),
            ballots: self.ballots,
        };
        match callee.run(&self.functions[function]) {
            Ok(()) => (0..4).fold(0, |digest, index| digest ^ callee.scalars[index] << index),
            Err(_) => callee.scalars[1],
        }
    }

    fn value(&self, expression: &Expression) -> u32 {
        match expression {
            Expression::Constant(value) => *value,
            Expression::Scalar(index) => self.scalars[*index],
            Expression::Element(index) => self.list[self.value(index) as usize % 4],
            Expression::Binary((_, apply), operands) => {
                apply(self.value(&operands[0]), self.value(&operands[1]))
            }
        }
    }

    fn run(&mut self, block: &Block) -> Result<(), Flow> {
        let depth = self.now.len();
        let result = block.0.iter().try_for_each(|statement| {
            self.now.truncate(depth);
            self.now.push((statement, 0));
            self.step(statement)
        });
        self.now.truncate(depth);
        result
    }

    fn step(&mut self, statement: &Statement) -> Result<(), Flow> {
        match statement {
            Statement::Ballot => self.ballots.push(self.now.clone()),
            Statement::Assign(index, value) => self.scalars[*index] = self.value(value),
            Statement::AssignElement(index, value) => {
                self.list[self.value(index) as usize % 4] = self.value(value)
            }
            Statement::Swap(a, b) => self.scalars.swap(*a, *b),
            Statement::Call(function, index) => self.scalars[*index] = self.call(*function),
            Statement::If(test, then, otherwise) => {
                self.run([then, otherwise][self.value(test) as usize % 2])?
            }
            Statement::Loop(_, test_last, count, body) => {
                self.repeat(self.value(count) % 4 + u32::from(*test_last), body)?
            }
            Statement::Switch(selector, cases) => {
                match self.run(&cases[[0, 2, 1, 2][self.value(selector) as usize % 4]]) {
                    Ok(()) | Err(Flow::Break) => {}
                    leaving => return leaving,
                }
            }
            Statement::Leave(test, flow) if self.value(test).wrapping_add(self.salt).is_multiple_of(3) => {
                return Err(*flow);
            }
            Statement::Leave(..) => {}
        }
        Ok(())
    }

    fn repeat(&mut self, count: u32, body: &Block) -> Result<(), Flow> {
        for counter in (1..=count).rev() {
            self.now.last_mut().unwrap().1 += 1;
            match self.run(body) {
                Ok(()) => self.scalars[0] = self.scalars[0].wrapping_add(counter),
                Err(Flow::Continue) => {}
                Err(Flow::Break) => break,
                Err(Flow::Return) => return Err(Flow::Return),
            }
        }
        Ok(())
    }
}

/// What the threads of some groups write: their results, and the digests of their ballots.
fn expected(functions: &[Block], inputs: &[[u32; 4]]) -> [Vec<u32>; 2] {
    let (mut results, mut digests) = (Vec::new(), Vec::new());
    for wave in inputs.chunks(48).flat_map(|group| group.chunks(32)) {
        let mut lanes = vec![Vec::new(); wave.len()];
        for (&[x, y, z, w], ballots) in wave.iter().zip(&mut lanes) {
            let (scalars, mut list) = ([x, y, z, w], [w, z, y, x]);
            results.push(
                Interpreter { functions, scalars, list: &mut list, salt: w / 8, now: Vec::new(), ballots }
                    .call(FUNCTIONS - 1),
            );
            results.extend(list);
        }
        let mut votes: HashMap<_, u32> = HashMap::new();
        for (lane, ballots) in lanes.iter().enumerate() {
            ballots.iter().for_each(|occasion| *votes.entry(occasion).or_default() |= 1 << lane);
        }
        let add = |digest: u32, occasion| digest.wrapping_mul(31).wrapping_add(votes[occasion]);
        digests.extend(lanes.iter().map(|ballots| ballots.iter().fold(0, add)));
    }
    [results, digests]
}

fn build(command: &mut Command, folder: &Path) {
    let build = command.arg(folder).output().unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
}

/// `LUMASIM_SHADERS` sets how many. If `LUMASIM_BUILD_BLOBS` names a program that runs `tools/build-blobs`,
/// their DXIL is tested too. FXC compiles a quarter of them wrongly.
#[test]
#[ignore = "needs python3, slangpy and glslangValidator"]
fn random_shaders_match_their_interpreter() {
    let count = std::env::var("LUMASIM_SHADERS").map_or(12, |count| count.parse().unwrap());
    let (mut generator, inputs) = (Generator(rng()), &inputs(150)[54..]);
    let mut shader = || array::from_fn(|callable| generator.block(3, callable, &[Flow::Return]));
    let shaders: Vec<[Block; FUNCTIONS]> = (0..count).map(|_| shader()).collect();
    let folder = tempfile::tempdir().unwrap();
    for (index, functions) in shaders.iter().enumerate() {
        fs::write(folder.path().join(format!("{index}.hlsl")), source(functions)).unwrap();
    }
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tools/build-shaders");
    build(Command::new("python3").arg(script), folder.path());
    let mut endings = vec![".spv", ".glslang.spv", ".slang-O2.spv"];
    if let Some(program) = std::env::var_os("LUMASIM_BUILD_BLOBS") {
        build(&mut Command::new(program), folder.path());
        endings.extend([".dxil", ".Od.dxil"]);
    }

    let mock = Mock::default().with("t0", inputs.concat()).with("u0", [0; 5 * 96]).with("u1", [0; 96]);
    let mut wrong = Vec::new();
    for (index, functions) in shaders.iter().enumerate() {
        let [results, ballots] = expected(functions, inputs);
        for name in endings.iter().map(|ending| format!("{index}{ending}")) {
            let blob = fs::read(folder.path().join(&name)).unwrap();
            let program = match lumasim_compiler::compile(&blob) {
                Ok(compiled) => Program::decode(&compiled.code).unwrap(),
                Err(error) => {
                    wrong.push(format!("{name}: {error}"));
                    continue;
                }
            };
            let after = run_program(&program, [2, 1, 1], &mock);
            if after.words("u0") != results {
                wrong.push(format!("{name}: results"));
            } else if after.words("u1") != ballots {
                wrong.push(format!("{name}: ballots"));
            }
        }
    }
    assert!(wrong.is_empty(), "in {}: {wrong:#?}", folder.keep().display());
}
