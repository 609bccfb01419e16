//! Whether the model ranks kernels as a GPU does.

use lumasim::Profile;
use lumasim::d3d12::*;
use lumasim_timing::report::DispatchReport;

#[derive(Clone, Copy)]
enum Kernel {
    Add,
    Sin,
    DependentLoads,
    IndependentLoads,
    Atomics,
    GroupMemory,
    Laps,
    Barriers,
    Gather,
    Fill,
}
use Kernel::*;

/// A kernel of `timing.hlsl` with its groups, turns and size.
type Launch = (Kernel, u32, u32, u32);

/// Runs the launches in turn, on a buffer that starts `offset` bytes into its resource.
fn run_all(settings: &[(&str, &str)], offset: u64, launches: &[Launch]) -> Result<Vec<DispatchReport>> {
    let mut profile = Profile::default();
    settings.iter().for_each(|(key, value)| profile.set(&format!("shader.{key}"), value).unwrap());
    let device = Device::builder().profile(profile).build()?;
    let desc = ResourceDesc::buffer(16 << 20).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    let data = device.create_committed_resource(
        HeapType::Default,
        HeapFlags::empty(),
        &desc,
        BarrierLayout::Undefined,
    )?;
    let signature = device.create_root_signature(&RootSignatureDesc::new().uav(0).constants(0, 3))?;
    let queue = device.create_command_queue(CommandListType::Compute)?;
    let mut list = device.create_command_list(CommandListType::Compute)?;
    let pipeline = device.create_compute_pipeline(&signature, include_bytes!("timing.spv"))?;
    list.set_compute_root_signature(&signature)?;
    list.set_pipeline_state(&pipeline)?;
    list.set_compute_root_unordered_access_view(0, &data, offset)?;
    for &(kernel, groups, turns, size) in launches {
        list.set_compute_root_32bit_constants(1, &[kernel as u32, turns, size], 0)?;
        list.dispatch(groups, 1, 1)?;
    }
    list.close()?;
    queue.execute(&[&list])?;
    queue.wait_idle()?;
    Ok(device.report()?.dispatches)
}

fn run(settings: &[(&str, &str)], launch: Launch) -> DispatchReport {
    run_all(settings, 0, &[launch]).unwrap().remove(0)
}

#[track_caller]
fn assert_slower(slow: &DispatchReport, fast: &DispatchReport, factor: f64, limit: &str) {
    assert!(slow.busy_ms > factor * fast.busy_ms && slow.limited_by == limit, "{slow:#?} against {fast:#?}");
}

#[test]
fn a_sine_costs_more_than_a_sum() {
    let [sum, sine] = [Add, Sin].map(|kernel| run(&[], (kernel, 32, 400, 0)));
    assert_slower(&sine, &sum, 2.0, "transcendental");
    assert!(sine.energy_mj > 1.5 * sum.energy_mj);
}

#[test]
fn loads_overlap_unless_each_needs_the_last() {
    let [dependent, independent] =
        [DependentLoads, IndependentLoads].map(|kernel| run(&[], (kernel, 1, 2000, 0)));
    assert_slower(&dependent, &independent, 8.0, "memory_latency");
    assert!(dependent.dram_read_bytes.abs_diff(2000 * 256) < 2000 * 256 / 50);
}

#[test]
fn atomics_on_one_address_take_turns() {
    let [contended, spread] = [0, 1].map(|size| run(&[], (Atomics, 64, 40, size)));
    assert_slower(&contended, &spread, 8.0, "atomics");
}

#[test]
fn lanes_in_one_bank_take_turns() {
    let [alike, apart, paired, padded, conflicting] =
        [0, 1, 2, 31, 32].map(|size| run(&[], (GroupMemory, 32, 400, size)));
    let factors = [&alike, &apart, &paired, &padded, &conflicting]
        .map(|report| report.bank_conflict_factor.unwrap().round());
    assert_eq!(factors, [1.0, 1.0, 2.0, 1.0, 32.0]);
    assert_slower(&conflicting, &padded, 15.0, "group_memory");
    assert_eq!((padded.occupancy_limited_by, padded.resident_groups), ("group_memory", 8));
}

#[test]
fn a_barrier_stops_a_group() {
    let [free, stopped] = [Add, Barriers].map(|kernel| run(&[], (kernel, 1, 400, 0)));
    assert_slower(&stopped, &free, 2.0, "dependencies");
}

#[test]
fn a_buffer_hits_in_the_first_cache_that_holds_it() {
    let laps = |kib: u32, l2_bytes| {
        run(&[("l2_bytes", l2_bytes), ("issue_window", "8")], (Laps, 1, 10 * 4 * kib, 256 * kib))
    };
    let reports = [laps(16, "524288"), laps(256, "524288"), laps(256, "131072")];
    let hits = reports.each_ref().map(|report| {
        [&report.l1_cache, &report.l2_cache].map(|cache| (10.0 * cache.hit_rate.unwrap()).round())
    });
    assert_eq!(hits, [[9.0, 0.0], [0.0, 9.0], [0.0, 0.0]]);
    assert_slower(&reports[2], &reports[1], 1.2, "memory_latency");
}

#[test]
fn the_l2_keeps_what_the_last_dispatch_wrote_if_it_fits() {
    let hit_rate = |groups| {
        let reports = run_all(&[], 0, &[(Fill, groups, 0, 0), (Gather, groups, 0, 1)]).unwrap();
        reports[1].l2_cache.hit_rate.unwrap()
    };
    assert!(hit_rate(1024) > 0.95 && hit_rate(4096) < 0.05);
}

#[test]
fn the_cost_of_misalignment_is_the_difference_to_an_aligned_run() {
    let [aligned, misaligned] =
        [0, 4].map(|offset| run_all(&[], offset, &[(Laps, 8, 4000, 2048)]).unwrap().remove(0));
    let cost = misaligned.misalignment.unwrap();
    assert_eq!((aligned.misalignment, cost.extra_bytes as u64), (None, aligned.l1_cache.read_bytes / 4));
    let narrow =
        |offset| run_all(&[("tags_per_cycle", "0.25")], offset, &[(Laps, 8, 4000, 2048)]).unwrap().remove(0);
    let (aligned, misaligned) = (narrow(0), narrow(4));
    assert_slower(&misaligned, &aligned, 1.5, "l1_cache");
    let extra_ms = misaligned.misalignment.unwrap().extra_ms;
    assert!((misaligned.busy_ms - extra_ms - aligned.busy_ms).abs() < 0.01 * aligned.busy_ms);
}

#[test]
fn scattered_reads_cost_more_than_their_bytes() {
    let [near, far] = [16, 2048].map(|size| run(&[], (Gather, 32, 0, size)));
    assert!(far.dram_read_bytes.abs_diff(near.dram_read_bytes) < near.dram_read_bytes / 10);
    assert!(far.busy_ms > 1.2 * near.busy_ms, "{far:#?} against {near:#?}");
}
