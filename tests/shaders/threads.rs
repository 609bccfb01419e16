//! Groups on several host threads give the bytes and the report of one.

use lumasim::d3d12::*;
use lumasim::{Profile, Report};

const BYTES: u64 = 1 << 19;

/// `offset` is that of the second view, in the same buffer.
fn run(kernel: u32, offset: u64, threads: usize) -> Result<(Vec<u8>, Report)> {
    let mut profile = Profile::default();
    profile.set("shader.watchdog_instructions", "100000").unwrap();
    let device = Device::builder().profile(profile).threads(threads).build()?;
    let desc = ResourceDesc::buffer(BYTES).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    let data = device.create_committed_resource(
        HeapType::SYSTEM,
        HeapFlags::empty(),
        &desc,
        BarrierLayout::Undefined,
    )?;
    let signature = device.create_root_signature(&RootSignatureDesc::new().uav(0).uav(1).constants(0, 1))?;
    let pipeline = device.create_compute_pipeline(&signature, include_bytes!("threads.spv"))?;
    let queue = device.create_command_queue(CommandListType::Compute)?;
    let mut list = device.create_command_list(CommandListType::Compute)?;
    list.set_compute_root_signature(&signature)?;
    list.set_pipeline_state(&pipeline)?;
    list.set_compute_root_unordered_access_view(0, &data, 0)?;
    list.set_compute_root_unordered_access_view(1, &data, offset)?;
    list.set_compute_root_32bit_constants(2, &[kernel], 0)?;
    list.dispatch(1000, 1, 1)?;
    list.close()?;
    queue.execute(&[&list])?;
    queue.wait_idle()?;
    Ok((data.map(0)?.read(0, BYTES)?, device.report()?))
}

#[test]
fn groups_that_meet_in_memory_run_as_if_in_turn() {
    for (kernel, offset) in (0..7).chain(8..12).map(|kernel| (kernel, 0)).chain([(1, BYTES / 2 + 4), (3, 8)])
    {
        let [one, three] = [1, 3].map(|threads| run(kernel, offset, threads).unwrap());
        assert!(one.0.iter().any(|&byte| byte != 0) && one.0 == three.0, "kernel {kernel}");
        assert_eq!(one.1, three.1, "kernel {kernel}");
    }
}

#[test]
fn a_late_fault_is_the_same_fault() {
    let [one, three] = [1, 3].map(|threads| run(7, 0, threads).unwrap_err().to_string());
    assert_eq!(one, three);
}
