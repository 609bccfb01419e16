//! Descriptor heaps, handles, copies, and what a failed call leaves behind.

use lumasim::d3d12::DescriptorHeapType::{CbvSrvUav, Dsv, Rtv, Sampler};
use lumasim::d3d12::*;

use crate::rig::{Rig, Shader, VIEW_SLOTS, at, refusal};

/// Writes a view whose one word is `word`, of a buffer that counts up from 0.
pub fn view_of_word(rig: &Rig, words: &Resource, word: u64, target: CpuDescriptorHandle) -> Result<()> {
    rig.device.try_create_shader_resource_view(
        Some(words),
        Some(&ShaderResourceViewDesc::structured(4 * word, 4, 4)),
        target,
    )
}

pub fn counting(rig: &Rig) -> Resource {
    rig.buffer(bytemuck::cast_slice(&(0..16u32).collect::<Vec<_>>()))
}

fn words_seen(rig: &Rig) -> Vec<u32> {
    rig.run(Shader::Arguments, 1, &(0..VIEW_SLOTS).map(at).collect::<Vec<_>>())
        .iter()
        .map(|result| result[0])
        .collect()
}

#[test]
fn heaps_have_limits() {
    let device = Device::new().unwrap();
    let create = |heap_type, count| {
        device.create_descriptor_heap(&DescriptorHeapDesc::new(heap_type, count).shader_visible())
    };
    assert!(create(CbvSrvUav, 1_000_000).is_ok() && create(Sampler, 2048).is_ok());
    for (heap_type, count) in [(CbvSrvUav, 1_000_001), (Sampler, 2049), (Sampler, 0), (Rtv, 1), (Dsv, 1)] {
        assert_eq!(refusal(create(heap_type, count)), "CREATE_DESCRIPTOR_HEAP_INVALID_DESC");
    }
    assert!(device.create_descriptor_heap(&DescriptorHeapDesc::new(Sampler, 2049)).is_ok());
    let huge = device.create_descriptor_heap(&DescriptorHeapDesc::new(Rtv, u32::MAX));
    assert_eq!(huge.unwrap_err().hresult(), HResult::E_OUTOFMEMORY);
}

#[test]
fn a_failed_call_leaves_the_slot_as_it_was() {
    let rig = Rig::new();
    let words = counting(&rig);
    view_of_word(&rig, &words, 3, rig.views.cpu_handle(0)).unwrap();
    assert!(view_of_word(&rig, &words, 16, rig.views.cpu_handle(0)).is_err());
    assert_eq!(words_seen(&rig), [3, 0, 0, 0]);
}

#[test]
fn bad_handles_are_refused() {
    let (rig, twin) = (Rig::new(), Rig::new());
    let (words, dropped) = (counting(&rig), rig.heap(CbvSrvUav, 1).cpu_handle(0));
    let past_the_end = rig.views.cpu_handle(1).offset(VIEW_SLOTS - 1);
    for handle in [
        past_the_end,
        past_the_end.offset(u32::MAX),
        rig.samplers.cpu_handle(0),
        dropped,
        twin.views.cpu_handle(0),
    ] {
        assert_eq!(refusal(view_of_word(&rig, &words, 0, handle)), "INVALID_DESCRIPTOR_HANDLE", "{handle:?}");
    }
    assert!(view_of_word(&twin, &words, 0, twin.views.cpu_handle(0)).is_err());
}

#[test]
fn the_older_calls_remove_the_device() {
    let calls: [fn(&Device, CpuDescriptorHandle); 7] = [
        |device, bad| device.create_shader_resource_view(None, Some(&ShaderResourceViewDesc::raw(0, 0)), bad),
        |device, bad| device.create_unordered_access_view(None, None, None, bad),
        |device, bad| device.create_constant_buffer_view(None, bad),
        |device, bad| device.create_sampler2(&SamplerDesc::default(), bad),
        |device, bad| device.create_render_target_view(None, None, bad),
        |device, bad| device.create_depth_stencil_view(None, None, bad),
        |device, bad| device.create_sampler_feedback_unordered_access_view(None, None, bad),
    ];
    for call in calls {
        let rig = Rig::on(Device::builder().debug_layer(true));
        rig.device.create_constant_buffer_view(None, rig.views.cpu_handle(0));
        assert_eq!(rig.device.removed_reason(), None);
        call(&rig.device, rig.views.cpu_handle(VIEW_SLOTS));
        assert_eq!(rig.device.removed_reason().unwrap().hresult(), HResult::DXGI_ERROR_INVALID_CALL);
        assert_eq!(rig.message_ids(), ["INVALID_DESCRIPTOR_HANDLE", "DEVICE_REMOVAL_PROCESS_AT_FAULT"]);
        assert_eq!(
            rig.sampler(SamplerDesc::default()).unwrap_err().hresult(),
            HResult::DXGI_ERROR_DEVICE_REMOVED
        );
    }
}

#[test]
fn copies_pour_source_ranges_into_target_ranges() {
    let rig = Rig::new();
    let (words, staging) = (counting(&rig), rig.heap(CbvSrvUav, 8));
    (0..8)
        .for_each(|slot| view_of_word(&rig, &words, u64::from(slot) + 1, staging.cpu_handle(slot)).unwrap());
    let (to, from) = (|slot| rig.views.cpu_handle(slot), |slot| staging.cpu_handle(slot));
    rig.device
        .copy_descriptors(&[(to(3), 1), (to(0), 3)], &[(from(6), 2), (from(0), 0), (from(1), 2)], CbvSrvUav)
        .unwrap();
    assert_eq!(words_seen(&rig), [8, 2, 3, 7]);

    let copy =
        |count, target, source| refusal(rig.device.copy_descriptors_simple(count, target, source, CbvSrvUav));
    assert_eq!(copy(1, from(0), to(0)), "COPY_DESCRIPTORS_WRITE_ONLY_DESCRIPTOR");
    assert_eq!(copy(2, from(0), from(1)), "COPY_DESCRIPTORS_INVALID_RANGES");
    assert_eq!(copy(2, to(0), from(7)), "INVALID_DESCRIPTOR_HANDLE");
    assert_eq!(
        refusal(rig.device.copy_descriptors(&[(to(0), 1)], &[(from(0), 2)], CbvSrvUav)),
        "COPY_DESCRIPTORS_INVALID_RANGES"
    );
    assert_eq!(words_seen(&rig), [8, 2, 3, 7]);
}

#[test]
fn descriptors_can_change_until_the_dispatch_runs() {
    let rig = Rig::new();
    let (words, mut list) = (counting(&rig), rig.bound(Shader::Arguments));
    let fence = rig.device.create_fence(0, FenceFlags::empty()).unwrap();
    view_of_word(&rig, &words, 1, rig.views.cpu_handle(0)).unwrap();
    rig.record(&mut list, 1, &[at(0)]).unwrap();
    list.close().unwrap();
    rig.queue.wait(&fence, 1).unwrap();
    rig.queue.execute(&[&list]).unwrap();
    view_of_word(&rig, &words, 2, rig.views.cpu_handle(0)).unwrap();
    fence.signal(1).unwrap();
    rig.queue.wait_idle().unwrap();
    assert_eq!(rig.results(1), [[2; 4]]);
}

#[test]
fn a_shader_indexes_the_heap_directly_if_its_root_signature_says_so() {
    let (rig, shader) = (Rig::new(), include_bytes!("shaders/direct.6_6.dxil"));
    let compile = |flags| {
        let root =
            rig.device.create_root_signature(&RootSignatureDesc::new().constants(0, 2).with_flags(flags))?;
        rig.device.create_compute_pipeline(&root, shader).map(|pipeline| (root, pipeline))
    };
    let refused = refusal(compile(RootSignatureFlags::SAMPLER_HEAP_DIRECTLY_INDEXED));
    assert_eq!(refused, "CREATECOMPUTEPIPELINESTATE_CS_ROOT_SIGNATURE_MISMATCH");
    let (root, pipeline) = compile(RootSignatureFlags::CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED).unwrap();
    let (source, target, mut list) = (rig.buffer(b"....word........"), rig.buffer(&[0; 16]), rig.list());
    let (read, written) = (ShaderResourceViewDesc::raw(0, 0), UnorderedAccessViewDesc::raw(0, 0));
    rig.device.try_create_shader_resource_view(Some(&source), Some(&read), rig.views.cpu_handle(3)).unwrap();
    rig.device
        .try_create_unordered_access_view(Some(&target), None, Some(&written), rig.views.cpu_handle(1))
        .unwrap();
    list.set_descriptor_heaps(&[&rig.views]).unwrap();
    list.set_compute_root_signature(&root).unwrap();
    list.set_pipeline_state(&pipeline).unwrap();
    list.set_compute_root_32bit_constants(0, &[3, 1], 0).unwrap();
    list.dispatch(1, 1, 1).and_then(|()| rig.finish(list)).unwrap();
    assert_eq!(crate::common::contents(&target)[..4], *b"word");
}
