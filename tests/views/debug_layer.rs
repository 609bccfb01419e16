//! The info queue, and GPU-based validation.

use lumasim::d3d12::*;

use crate::arguments::{bound, with_table};
use crate::heaps::{counting, view_of_word};
use crate::rig::{Probe, Rig, Shader, VIEW_SLOTS, at};

fn validating() -> Rig {
    Rig::on(Device::builder().gpu_based_validation(true))
}

/// What GPU-based validation has said, without the prefix that its ids share.
fn findings(rig: &Rig) -> Vec<&'static str> {
    rig.message_ids().into_iter().filter_map(|id| id.strip_prefix("GPU_BASED_VALIDATION_")).collect()
}

#[test]
fn a_message_has_the_id_the_rule_and_the_values() {
    let rig = Rig::on(Device::builder().debug_layer(true));
    rig.srv(&counting(&rig), ShaderResourceViewDesc::structured(6, 0, 12)).unwrap_err();
    let messages: Vec<_> = rig.device.take_messages().iter().map(ToString::to_string).collect();
    let text = "invalid shader resource view: offset 6 (plus heap offset 0) is not aligned to 4 bytes";
    assert_eq!(messages, [format!("Error CREATESHADERRESOURCEVIEW_INVALIDDESC: {text}")]);
}

#[test]
fn a_correct_program_hears_nothing() {
    let rig = validating();
    let words = counting(&rig);
    rig.srv(&words, ShaderResourceViewDesc::structured(4, 0, 12)).unwrap();
    assert_eq!(rig.run(Shader::Arguments, 0, &[at(4)]), [[13, 14, 15, 0]]);
    assert_eq!(rig.device.take_messages(), []);
}

#[test]
fn many_bad_threads_make_one_message_with_the_values() {
    let (rig, plain) = (validating(), Rig::on(Device::builder().debug_layer(true)));
    let probes: Vec<Probe> = (0..100).map(at).collect();
    let [loud, quiet] = [&rig, &plain].map(|rig| {
        let words = counting(rig);
        rig.srv(&words, ShaderResourceViewDesc::structured(4, 0, 12)).unwrap();
        let results = rig.run(Shader::Arguments, 0, &probes);
        (
            results,
            rig.device.take_messages().into_iter().map(|message| message.description).collect::<Vec<_>>(),
        )
    });
    assert_eq!(loud.1, ["t0, space0, declared as a buffer with stride 12: element 5 is past the view's 5"]);
    assert_eq!(quiet, (loud.0, Vec::new()));
}

#[test]
fn a_view_that_disagrees_with_the_shader_is_reported() {
    let rig = validating();
    let (words, texture) = (counting(&rig), rig.resource(ResourceDesc::texture_1d(Format::R8_UNORM, 4)));
    let found = |shader, operation| {
        rig.run(shader, operation, &[at(0)]);
        findings(&rig)
    };
    assert_eq!(found(Shader::Arguments, 0), ["DESCRIPTOR_UNINITIALIZED"]);
    rig.srv(&words, ShaderResourceViewDesc::structured(0, 0, 16)).unwrap();
    assert_eq!(found(Shader::Arguments, 0), ["STRUCTURED_BUFFER_STRIDE_MISMATCH"]);
    assert_eq!(found(Shader::Buffers, 2), ["DESCRIPTOR_TYPE_MISMATCH"]);
    assert_eq!(found(Shader::Buffers, 4), ["DESCRIPTOR_TYPE_MISMATCH"]);
    rig.srv(&words, ShaderResourceViewDesc::structured(0, 0, 8)).unwrap();
    assert_eq!(
        found(Shader::Arguments, 0),
        ["STRUCTURED_BUFFER_STRIDE_MISMATCH", "RESOURCE_ACCESS_OUT_OF_BOUNDS"]
    );
    rig.srv(&words, ShaderResourceViewDesc::raw(0, 0)).unwrap();
    assert_eq!(
        (found(Shader::Buffers, 1), found(Shader::Arguments, 0)),
        (vec![], vec!["DESCRIPTOR_TYPE_MISMATCH"])
    );
    rig.uav(&words, UnorderedAccessViewDesc::structured(0, 0, 4)).unwrap();
    assert_eq!(found(Shader::Arguments, 3), ["DESCRIPTOR_TYPE_MISMATCH"]);
    assert_eq!(found(Shader::Textures, 32), ["UAV_RESOURCE_DIMENSION_MISMATCH"]);
    rig.device.try_create_shader_resource_view(Some(&texture), None, rig.views.cpu_handle(0)).unwrap();
    assert_eq!(found(Shader::Textures, 2), ["SRV_RESOURCE_DIMENSION_MISMATCH"]);
    rig.sampler(SamplerDesc::default().with_comparison(ComparisonFunc::Less)).unwrap();
    assert_eq!(found(Shader::Textures, 20), ["SAMPLER_MODE_MISMATCH"]);
}

#[test]
fn indices_past_a_range_or_a_heap_and_unset_arguments_are_reported() {
    let rig = validating();
    rig.run(Shader::Arguments, 1, &[at(VIEW_SLOTS), at(1 << 31)]);
    assert_eq!(findings(&rig), ["DESCRIPTOR_HEAP_INDEX_OUT_OF_BOUNDS"]);
    for (operation, id) in
        [(1, "DESCRIPTOR_TABLE_REGISTER_INDEX_OUT_OF_BOUNDS"), (4, "ROOT_ARGUMENT_UNINITIALIZED")]
    {
        let (list, _pipeline) = bound(&rig, &with_table(1).srv(0).cbv(1), Shader::Arguments);
        assert_eq!(rig.run_list(list, operation, &[at(1)]).unwrap(), [[0; 4]]);
        assert_eq!(findings(&rig), [id]);
    }
}

#[test]
fn a_missing_barrier_is_seen_through_a_descriptor() {
    let rig = Rig::on(Device::builder().debug_layer(true));
    let (words, source) = (counting(&rig), counting(&rig));
    rig.srv(&words, ShaderResourceViewDesc::structured(4, 12, 12)).unwrap();
    for (target_offset, barrier, expected) in [(4, false, 1), (4, true, 0), (16, false, 0)] {
        let mut list = rig.bound(Shader::Textures);
        list.copy_buffer_region(&words, target_offset, &source, 0, 4).unwrap();
        list.barrier(&[Barrier::buffer(&words)][..usize::from(barrier)]).unwrap();
        rig.run_list(list, 99, &[at(0)]).unwrap();
        assert_eq!(rig.message_ids(), ["LUMASIM_MISSING_BARRIER"].repeat(expected));
    }
}

#[test]
fn a_view_of_a_dropped_resource_faults_only_if_it_is_used() {
    let rig = Rig::on(Device::builder().debug_layer(true));
    view_of_word(&rig, &counting(&rig), 0, rig.views.cpu_handle(0)).unwrap();
    rig.run(Shader::Arguments, 4, &[at(0)]);
    assert!(rig.message_ids().contains(&"DESCRIPTOR_HANDLE_WITH_INVALID_RESOURCE"));
    let error = rig.run_list(rig.bound(Shader::Arguments), 1, &[at(0)]).unwrap_err();
    assert_eq!(error.hresult(), HResult::DXGI_ERROR_DEVICE_REMOVED);
}
