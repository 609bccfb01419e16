//! What the C ABI and capturing cost, each as a ratio of two times from one run.
//!
//! The two sides of a ratio take turns, and the best round of each counts.

mod caller;

use std::process::Command;
use std::time::{Duration, Instant};

use caller::Program;
use d3d12 as _;
use lumasim_runtime::d3d12::*;
use lumasim_session::{Api, SessionDevice};

const SHADER: &[u8] = include_bytes!("../../tests/abi/affine.dxil");
const BYTES_A_GROUP: u64 = 16;
const STORAGE_BYTES: u64 = 1 << 20;
const MAPPED_BYTES: usize = 256 << 20;
const DISPATCHES: u32 = 256;
/// The argument that makes this program time one round of submissions.
const ROUND: &str = "--round";

/// Dispatches work on different bytes, so they need no barriers.
fn place(dispatch: u32, groups: u32) -> u64 {
    u64::from(dispatch * groups) * BYTES_A_GROUP
}

/// [`Program`], through the Rust API. Its device is set up in the same way.
struct Native {
    queue: CommandQueue,
    list: CommandList,
    fence: Fence,
    signature: RootSignature,
    pipeline: ComputePipeline,
    storage: Resource,
    submitted: u64,
    _device: SessionDevice,
}

impl Native {
    fn new() -> Result<Self> {
        let device = lumasim_session::open_device(Api::Direct3D, |builder| builder.conformant(true))
            .expect("a device");
        let signature = device.create_root_signature(&RootSignatureDesc::new().constants(0, 2).uav(0))?;
        let desc = ResourceDesc::buffer(STORAGE_BYTES).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        Ok(Self {
            queue: device.create_command_queue(CommandListType::Compute)?,
            list: device.create_command_list(CommandListType::Compute)?,
            fence: device.create_fence(0, FenceFlags::empty())?,
            pipeline: device.create_compute_pipeline(&signature, SHADER)?,
            storage: device.create_committed_resource(
                HeapType::Default,
                HeapFlags::empty(),
                &desc,
                BarrierLayout::Undefined,
            )?,
            submitted: 0,
            signature,
            _device: device,
        })
    }

    fn submit(&mut self, dispatches: u32, groups: u32) -> Result<()> {
        let list = &mut self.list;
        list.set_compute_root_signature(&self.signature)?;
        list.set_pipeline_state(&self.pipeline)?;
        for index in 0..dispatches {
            list.set_compute_root_32bit_constants(0, &[3, index], 0)?;
            list.set_compute_root_unordered_access_view(1, &self.storage, place(index, groups))?;
            list.dispatch(groups, 1, 1)?;
        }
        self.submitted += 1;
        list.close()?;
        self.queue.execute(&[list])?;
        self.queue.signal(&self.fence, self.submitted)?;
        self.fence.wait(self.submitted)?;
        list.reset()
    }
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// Prints the best time of each side for one of `count` things, and their ratio.
fn compare(title: &str, names: [&str; 2], count: u32, rounds: u32, mut round: impl FnMut(usize) -> Duration) {
    let mut best = [Duration::MAX; 2];
    for side in (0..rounds).flat_map(|_| 0..2) {
        best[side] = best[side].min(round(side));
    }
    let [base, other] = best.map(|time| time.as_secs_f64() * 1e6 / f64::from(count));
    println!("{title}: {} {base:.2} µs, {} {other:.2} µs, ratio {:.2}", names[0], names[1], other / base);
}

fn dispatches() -> Result<()> {
    let (mut native, mut program) = (Native::new()?, Program::new());
    for groups in [1, 64] {
        compare(
            &format!("a dispatch of {groups} groups"),
            ["Rust", "C"],
            DISPATCHES,
            100,
            |side| match side {
                0 => time(|| native.submit(DISPATCHES, groups).expect("the work is valid")),
                _ => time(|| program.submit(DISPATCHES, groups)),
            },
        );
    }
    Ok(())
}

const SUBMISSIONS: u32 = 200;
/// The first of these records all of the mapped bytes.
const UNTIMED_SUBMISSIONS: u32 = 600;
/// The distances between two changes: a ring of constants, and places all over the buffer.
const STRIDES: [usize; 2] = [256, 1_000_003];

fn submissions(groups: u32, stride: usize) -> Duration {
    let mut program = Program::new();
    let mapped = program.map(MAPPED_BYTES);
    mapped.fill(1);
    let mut places = (0..).map(|index| index * stride % (MAPPED_BYTES - 8));
    let mut submit = |count: u32| {
        for place in places.by_ref().take(count as usize) {
            mapped[place..][..8].fill(2);
            program.submit(1, groups);
        }
    };
    submit(UNTIMED_SUBMISSIONS);
    time(|| submit(SUBMISSIONS))
}

/// A capture belongs to a process, so each round is a child.
fn capture() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    for (groups, stride) in
        [1, 64, 1024].into_iter().flat_map(|groups| STRIDES.map(|stride| (groups, stride)))
    {
        let title = format!("a submission of {groups} groups, 256 MiB mapped, changes {stride} bytes apart");
        compare(&title, ["plain", "captured"], SUBMISSIONS, 5, |side| {
            let mut child = Command::new(std::env::current_exe().expect("this program has a path"));
            child.args([ROUND, &groups.to_string(), &stride.to_string()]).env_remove("LUMASIM_CAPTURE");
            child.envs((side == 1).then(|| ("LUMASIM_CAPTURE", folder.path().join("bench.trace"))));
            let output = child.output().expect("this program can be started");
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            Duration::from_nanos(String::from_utf8_lossy(&output.stdout).trim().parse().expect("a time"))
        });
    }
    Ok(())
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    match &std::env::args().skip_while(|word| word != ROUND).collect::<Vec<_>>()[..] {
        [_, groups, stride] => println!("{}", submissions(groups.parse()?, stride.parse()?).as_nanos()),
        _ => {
            dispatches()?;
            capture()?;
        }
    }
    Ok(())
}
