//! Shaders on lumasim, with its timing model on, against Mesa's lavapipe on the same SPIR-V.
//!
//! `cargo bench --bench lavapipe [-- KERNEL...]`. It needs Linux, taskset and lavapipe (Debian's
//! mesa-vulkan-drivers).

mod emulated;
mod lavapipe;

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cpu_time::ProcessTime;
use emulated::Emulated;

/// A figure is the best of this many rounds.
const ROUNDS: usize = 15;
/// The two planes of the frame that every kernel can read: their sizes, and the bytes of a texel.
const PLANES: [(u32, u32, u32); 2] = [(1920, 1080, 1), (960, 540, 2)];

/// How near the two outputs must be.
#[derive(Clone, Copy)]
enum Output {
    Exact,
    Floats,
    /// Filters differ in their precision.
    Pixels,
}

#[derive(Clone, Copy)]
struct Kernel {
    name: &'static str,
    spirv: &'static [u8],
    groups: [u32; 2],
    dispatches: u32,
    /// The size of an element, of the input and of the output.
    stride: u32,
    bytes: [usize; 2],
    /// Memory that is mapped, and that no shader uses.
    unused_bytes: u64,
    output: Output,
}

macro_rules! kernel {
    ($name:literal, $groups:expr, $stride:expr, $bytes:expr, $output:ident) => {
        Kernel {
            name: $name,
            spirv: include_bytes!(concat!("kernels/", $name, ".spv")),
            groups: $groups,
            dispatches: 1,
            stride: $stride,
            bytes: $bytes,
            unused_bytes: 0,
            output: Output::$output,
        }
    };
}

const TINY: Kernel = Kernel { dispatches: 1000, ..kernel!("tiny", [1, 1], 4, [256; 2], Exact) };
const KERNELS: [Kernel; 8] = [
    kernel!("multiply", [16, 16], 4, [1 << 19, 1 << 18], Floats),
    kernel!("structures", [1 << 15, 1], 12, [12 << 21; 2], Floats),
    kernel!("histogram", [2048, 1], 4, [16 << 20, 1024], Exact),
    kernel!("bodies", [32, 1], 16, [1 << 15; 2], Floats),
    TINY,
    Kernel { name: "tiny-1gb", unused_bytes: 1 << 30, ..TINY },
    kernel!("atomics", [1 << 13, 1], 4, [8 << 20, 1 << 14], Exact),
    kernel!("nv12", [160, 90], 4, [4, 1280 * 720 * 4], Pixels),
];

/// A device that is ready to run one kernel.
trait Machine {
    /// Records the dispatches, submits them and waits.
    fn run(&mut self) -> Result<()>;
    fn output(&mut self) -> Result<Vec<u8>>;
}

/// The bytes of floats from 1 to 2 that look random.
fn noise(bytes: usize) -> Vec<u8> {
    let words = (0..bytes as u64 / 4).map(|index| (index * index).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 41);
    words.flat_map(|word| (word as u32 | 1_f32.to_bits()).to_le_bytes()).collect()
}

fn agree(output: Output, ours: &[u8], theirs: &[u8]) -> bool {
    let floats =
        |bytes: &[u8]| bytes.as_chunks().0.iter().map(|word| f32::from_le_bytes(*word)).collect::<Vec<_>>();
    match output {
        Output::Exact => ours == theirs,
        Output::Floats => {
            floats(ours).iter().zip(floats(theirs)).all(|(a, b)| (a - b).abs() <= 1e-3 * b.abs().max(1.0))
        }
        Output::Pixels => ours.iter().zip(theirs).all(|(a, &b)| a.abs_diff(b) <= 6),
    }
}

/// Two devices of one thread each, which share nothing. They show what a second core is worth on this host.
struct Pair([Emulated; 2]);

impl Machine for Pair {
    fn run(&mut self) -> Result<()> {
        let [first, second] = &mut self.0;
        std::thread::scope(|scope| {
            let other = scope.spawn(|| second.run());
            first.run().and(other.join().expect("it does not panic"))
        })
    }

    fn output(&mut self) -> Result<Vec<u8>> {
        self.0[0].output()
    }
}

/// Prints the CPU time and the wall time of each, in turn: lumasim, lavapipe and, with several threads, lumasim
/// on one and a [`Pair`].
fn measure(kernel: &Kernel, threads: usize) -> Result<()> {
    let mut machines: Vec<Box<dyn Machine>> =
        vec![Box::new(Emulated::new(kernel, threads)?), Box::new(lavapipe::Lavapipe::new(kernel)?)];
    if threads > 1 {
        machines.push(Box::new(Emulated::new(kernel, 1)?));
        machines.push(Box::new(Pair([Emulated::new(kernel, 1)?, Emulated::new(kernel, 1)?])));
    }
    let mut best = vec![[f64::MAX; 2]; machines.len()];
    for _ in 0..ROUNDS {
        for (machine, best) in machines.iter_mut().zip(&mut best) {
            let (cpu, wall) = (ProcessTime::now(), Instant::now());
            machine.run()?;
            *best = [best[0].min(cpu.elapsed().as_secs_f64()), best[1].min(wall.elapsed().as_secs_f64())];
        }
    }
    let (ours, theirs) = (machines[0].output()?, machines[1].output()?);
    ensure!(ours.iter().any(|&byte| byte != 0) && agree(kernel.output, &ours, &theirs), "the outputs differ");
    println!("{}", best.as_flattened().iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    Ok(())
}

/// [`measure`] in a process that has so many cores.
fn on_cores(kernel: &Kernel, cores: usize) -> Result<Vec<f64>> {
    let mut command = Command::new("taskset");
    command.arg("-c").arg(format!("0-{}", cores - 1)).arg(std::env::current_exe()?);
    command.args(["--measure", kernel.name, &cores.to_string()]).env("LP_NUM_THREADS", cores.to_string());
    let output = command.output().context("cannot run taskset")?;
    ensure!(output.status.success(), "{}: {}", kernel.name, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout)?.split_whitespace().map(|word| Ok(word.parse()?)).collect()
}

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let find = |name: &str| {
        KERNELS.iter().find(|kernel| kernel.name == name).with_context(|| format!("no kernel `{name}`"))
    };
    if let [mode, name, threads] = &words[..]
        && mode == "--measure"
    {
        return measure(find(name)?, threads.parse()?);
    }
    let chosen: Vec<_> = words.iter().map(|word| find(word)).collect::<Result<_>>()?;
    println!(
        "| Kernel | lavapipe, ms | CPU time on one core | Wall time on two | Two cores against one | Two devices against one |\n|---|---|---|---|---|---|"
    );
    let mut ratios = Vec::new();
    for kernel in if chosen.is_empty() { KERNELS.iter().collect() } else { chosen } {
        let (one, two) = (on_cores(kernel, 1)?, on_cores(kernel, 2)?);
        let (ms, cpu, wall, speed_up) = (one[2] * 1e3, one[0] / one[2], two[1] / two[3], two[5] / two[1]);
        let host = 2.0 * two[5] / two[7];
        println!("| {} | {ms:.1} | {cpu:.2}x | {wall:.2}x | {speed_up:.2}x | {host:.2}x |", kernel.name);
        ratios.push([cpu, wall]);
    }
    let mean =
        |column: usize| (ratios.iter().map(|row| row[column].ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("| Geometric mean | | {:.2}x | {:.2}x | | |", mean(0), mean(1));
    Ok(())
}
