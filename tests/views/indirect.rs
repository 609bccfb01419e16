//! Indirect dispatches, and the count of shader threads.

use lumasim::d3d12::*;

use crate::arguments::with_table;
use crate::rig::{Rig, Shader, at, refusal};

/// Records that choose a probe count, a place for the results and a group count.
fn signature(rig: &Rig, root: &RootSignature) -> CommandSignature {
    let members = [
        IndirectArgument::Constants { parameter: 0, first: 1, count: 1 },
        IndirectArgument::Uav { parameter: 2 },
        IndirectArgument::Dispatch,
    ];
    rig.device.create_command_signature(&CommandSignatureDesc::new(28, members), Some(root)).unwrap()
}

#[test]
fn records_and_their_count_are_read_by_the_gpu_and_change_root_arguments() {
    let rig = Rig::on(Device::builder().debug_layer(true));
    let root = rig.device.create_root_signature(&with_table(1).srv(0).constants(1, 4)).unwrap();
    let (pipeline, signature) = (
        rig.device.create_compute_pipeline(&root, Shader::Arguments.spirv()).unwrap(),
        signature(&rig, &root),
    );
    let (probes, results) = (rig.buffer(bytemuck::cast_slice(&[at(0); 64])), rig.buffer(&[0; 3 * 1024]));
    let record = |probes: u32, offset: u64, groups: u32| {
        let address = results.gpu_virtual_address() + offset;
        [probes, address as u32, (address >> 32) as u32, groups, 1, 1, 0]
    };
    let source =
        rig.buffer(bytemuck::cast_slice(&[record(3, 0, 1), record(40, 1024, 2), record(1, 2048, 1)]));
    let (records, count, totals) = (rig.buffer(&[0; 84]), rig.buffer(&[0; 4]), rig.buffer(&[0; 88]));
    let statistics = rig.device.create_query_heap(QueryType::PipelineStatistics, 1).unwrap();

    let mut list = rig.list();
    let recorded = (|| {
        list.copy_resource(&records, &source)?;
        list.write_buffer_immediate(&[(&count, 0, 2)])?;
        list.barrier(&[Barrier::global()])?;
        list.set_descriptor_heaps(&[&rig.views])?;
        list.set_compute_root_signature(&root)?;
        list.set_pipeline_state(&pipeline)?;
        list.set_compute_root_32bit_constants(0, &[4], 0)?;
        list.set_compute_root_shader_resource_view(1, &probes, 0)?;
        list.set_compute_root_descriptor_table(3, rig.views.gpu_handle(0))?;
        list.set_compute_root_null_descriptor(4)?;
        list.set_compute_root_32bit_constants(5, &[5, 6, 7, 8], 0)?;
        list.begin_query(&statistics, 0)?;
        list.execute_indirect(&signature, 3, (&records, 0), Some((&count, 0)))?;
        // What the records set is zero and null now, so this one writes nothing.
        list.dispatch(1, 1, 1)?;
        list.end_query(&statistics, 0)?;
        list.resolve_query_data(&statistics, 0, 1, &totals, 0)
    })();
    recorded.and_then(|()| rig.finish(list)).unwrap();

    let words: Vec<[u32; 4]> =
        crate::common::contents(&results).chunks(16).map(bytemuck::pod_read_unaligned).collect();
    let expected = |index| if index < 3 || (64..104).contains(&index) { [5, 6, 7, 8] } else { [0; 4] };
    assert_eq!(words, (0..192).map(expected).collect::<Vec<_>>());
    assert_eq!(
        crate::common::contents(&totals),
        [&[0; 80][..], &(32u64 * (1 + 2 + 1)).to_le_bytes()].concat()
    );
    assert_eq!(rig.message_ids(), [""; 0]);
}

#[test]
fn signatures_and_records_that_do_not_fit_are_refused() {
    use IndirectArgument::{Constants, Dispatch, Srv};
    let rig = Rig::new();
    let make = |stride, members: &[IndirectArgument], root| {
        rig.device.create_command_signature(&CommandSignatureDesc::new(stride, members), root)
    };
    let root = Some(&rig.signature);
    for (stride, members, root) in [
        (8, &[Dispatch][..], None),
        (14, &[Dispatch], None),
        (12, &[Dispatch], root),
        (32, &[Srv { parameter: 1 }, Dispatch], None),
        (32, &[Dispatch, Srv { parameter: 1 }], root),
        (32, &[Srv { parameter: 2 }, Dispatch], root),
        (32, &[Constants { parameter: 0, first: 1, count: 2 }, Dispatch], root),
    ] {
        assert_eq!(refusal(make(stride, members, root)), "CREATECOMMANDSIGNATURE_INVALID", "{members:?}");
    }
    let (plain, records) = (make(16, &[Dispatch], None).unwrap(), rig.buffer(&[0; 28]));
    let execute =
        |count, offset| rig.bound(Shader::Buffers).execute_indirect(&plain, count, (&records, offset), None);
    execute(2, 0).unwrap();
    assert_eq!([refusal(execute(2, 4)), refusal(execute(1, 2))], ["EXECUTE_INDIRECT_INVALID_PARAMETERS"; 2]);
}
