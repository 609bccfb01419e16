//! Whole commands measured against each other. It needs GNU time.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

const ROUNDS: usize = 7;

/// What one run took.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_mb: f64,
}

/// One of its fields.
pub type Figure = fn(&Cost) -> f64;
pub const WALL: Figure = |cost| cost.wall_seconds;
pub const CPU: Figure = |cost| cost.cpu_seconds;
pub const MEMORY: Figure = |cost| cost.peak_mb;

/// What a command took in each round.
#[derive(Clone, Copy, Default)]
pub struct Rounds([Cost; ROUNDS]);

impl Rounds {
    pub fn median(&self, figure: Figure) -> f64 {
        median(self.0.each_ref().map(figure))
    }

    /// The median ratio. Each is taken within a round, since a shared host's speed drifts.
    pub fn against(&self, other: &Self, figure: Figure) -> f64 {
        median(std::array::from_fn(|round| figure(&self.0[round]) / figure(&other.0[round])))
    }
}

fn median(mut values: [f64; ROUNDS]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[ROUNDS / 2]
}

/// Runs each command once a round, so that a busy spell hits all alike.
pub fn in_turn<T, const N: usize>(commands: [T; N], run: impl Fn(&T) -> Result<Cost>) -> Result<[Rounds; N]> {
    let mut all = [Rounds::default(); N];
    for round in 0..ROUNDS {
        for (command, rounds) in commands.iter().zip(&mut all) {
            rounds.0[round] = run(command)?;
        }
    }
    Ok(all)
}

/// Runs a program with its arguments in `folder`, where it leaves the file `cost`.
pub fn measure<'a>(folder: &Path, words: impl IntoIterator<Item = &'a str>) -> Result<Cost> {
    let mut command = Command::new("time");
    command.args(["-f", "%U %S %M", "-o", "cost"]).args(words).current_dir(folder);
    // GNU time's own wall clock counts only hundredths.
    let start = Instant::now();
    let output = command.stdout(Stdio::null()).output().context("cannot run GNU time")?;
    let wall_seconds = start.elapsed().as_secs_f64();
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    let figures = std::fs::read_to_string(folder.join("cost"))?;
    let figures = figures.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let [user, system, peak_kb] = figures.try_into().ok().context("GNU time gives three figures")?;
    Ok(Cost { wall_seconds, cpu_seconds: user + system, peak_mb: peak_kb / 1024.0 })
}

/// The same for the program itself, with arguments that have no spaces in them.
pub fn measure_lumasim(folder: &Path, words: &str) -> Result<Cost> {
    measure(folder, [env!("CARGO_BIN_EXE_lumasim")].into_iter().chain(words.split_whitespace()))
}
