//! Root signatures, pipelines and root arguments.

use lumasim::d3d12::DescriptorRangeType::{Sampler, Srv, Uav};
use lumasim::d3d12::*;

use crate::heaps::{counting, view_of_word};
use crate::rig::{Rig, Shader, aliases, at, probe_parameters, refusal};
use crate::textures::filled;

/// The probe parameters, then a table with all that `arguments.hlsl` needs but `t0` and `b1`.
pub fn with_table(array_size: u32) -> RootSignatureDesc {
    probe_parameters().table(aliases(Uav, 2).chain([DescriptorRange::new(
        Srv,
        Register::new(0, 2),
        array_size,
    )]))
}

/// A list with its own root signature, whose parameter 3 is a table of views.
pub fn bound(rig: &Rig, desc: &RootSignatureDesc, shader: Shader) -> (CommandList, ComputePipeline) {
    let signature = rig.device.create_root_signature(desc).unwrap();
    let (mut list, pipeline) =
        (rig.list(), rig.device.create_compute_pipeline(&signature, shader.spirv()).unwrap());
    list.set_descriptor_heaps(&[&rig.views]).unwrap();
    list.set_compute_root_signature(&signature).unwrap();
    list.set_pipeline_state(&pipeline).unwrap();
    list.set_compute_root_descriptor_table(3, rig.views.gpu_handle(0)).unwrap();
    (list, pipeline)
}

#[test]
fn root_descriptors_and_constants_reach_the_shader() {
    let rig = Rig::new();
    let words = rig.buffer(bytemuck::cast_slice(&(0..128u32).collect::<Vec<_>>()));
    let run = |desc: &RootSignatureDesc, operation, set: &dyn Fn(&mut CommandList) -> Result<()>| {
        let (mut list, _pipeline) = bound(&rig, desc, Shader::Arguments);
        set(&mut list).and_then(|()| rig.run_list(list, operation, &[at(1)])).unwrap()[0]
    };
    let (constants, cbv) = (with_table(1).srv(0).constants(1, 3), with_table(1).srv(0).cbv(1));
    assert_eq!(run(&cbv, 0, &|list| list.set_compute_root_shader_resource_view(4, &words, 4)), [4, 5, 6, 0]);
    assert_eq!(
        run(&cbv, 4, &|list| list.set_compute_root_constant_buffer_view(5, &words, 256)),
        [64, 65, 66, 67]
    );
    let in_parts = |list: &mut CommandList| {
        list.set_compute_root_32bit_constants(5, &[7, 8], 1)?;
        list.set_compute_root_32bit_constants(5, &[9], 1)
    };
    assert_eq!(run(&constants, 4, &in_parts), [0, 9, 8, 0]);
}

#[test]
fn only_the_mmu_stops_a_root_descriptor() {
    let rig = Rig::new();
    let (words, (mut list, _pipeline)) =
        (counting(&rig), bound(&rig, &with_table(1).srv(0).cbv(1), Shader::Arguments));
    words.set_name("words");
    list.set_compute_root_shader_resource_view(4, &words, 0).unwrap();
    let error = rig.run_list(list, 0, &[at(10_000)]).unwrap_err();
    assert_eq!(error.hresult(), HResult::DXGI_ERROR_DEVICE_REMOVED);
    assert!(error.to_string().contains("page fault") && error.to_string().contains("\"words\""), "{error}");
}

#[test]
fn an_appended_range_starts_after_the_one_before() {
    let rig = Rig::new();
    let words = counting(&rig);
    (0..4).for_each(|slot| {
        view_of_word(&rig, &words, u64::from(slot) + 10, rig.views.cpu_handle(slot)).unwrap()
    });
    let (mut list, _pipeline) = bound(&rig, &with_table(2).srv(0).cbv(1), Shader::Arguments);
    list.set_compute_root_descriptor_table(3, rig.views.gpu_handle(0).offset(1)).unwrap();
    assert_eq!(rig.run_list(list, 1, &[1, 0, 2].map(at)).unwrap(), [[13; 4], [12; 4], [0; 4]]);
}

#[test]
fn a_static_sampler_needs_no_heap() {
    let rig = Rig::new();
    let texture = filled(&rig, ResourceDesc::texture_2d(Format::R32G32B32A32_UINT, 1, 1), |_, _| [1; 4]);
    rig.device.try_create_shader_resource_view(Some(&texture), None, rig.views.cpu_handle(0)).unwrap();
    let sampler = SamplerDesc::new(Filter::MIN_MAG_MIP_POINT, AddressMode::Border)
        .with_border_color(BorderColor::Uint([5, 6, 7, 8]));
    let desc = probe_parameters()
        .table(aliases(Srv, 9).chain(aliases(Uav, 5)))
        .static_sampler(0, sampler)
        .static_sampler(1, sampler);
    let (list, _pipeline) = bound(&rig, &desc, Shader::Textures);
    assert_eq!(rig.run_list(list, 22, &[at(0), at(2f32.to_bits())]).unwrap(), [[1; 4], [5, 6, 7, 8]]);
}

#[test]
fn bad_root_signatures_are_refused() {
    let device = Device::new().unwrap();
    let (new, range) = (RootSignatureDesc::new, |range_type, first: u32, count| {
        DescriptorRange::new(range_type, first, count)
    });
    let unbounded = range(Srv, 8, DescriptorRange::UNBOUNDED);
    assert!(
        device
            .create_root_signature(&new().constants(0, 61).cbv(1).table([range(Srv, 0, 8), unbounded]))
            .is_ok()
    );
    let cases = [
        (new().constants(0, 63).cbv(1), "65 words"),
        (new().constants(0, 0), "no constants"),
        (new().table([]), "needs a range"),
        (new().table([range(Srv, 0, 0)]), "empty"),
        (new().table([range(Srv, 0, 1), range(Sampler, 0, 1)]), "share a table"),
        (new().table([unbounded, range(Uav, 0, 1)]), "needs an offset"),
        (new().table([range(Srv, u32::MAX, 2)]), "overflow"),
        (new().table([unbounded]).srv(100), "register 100 of space 0 is bound twice"),
        (new().table([range(Sampler, 0, 4)]).static_sampler(3, SamplerDesc::default()), "bound twice"),
        (new().uav(Register::new(0, 0xffff_fff0)), "reserved"),
        (new().static_sampler(0, SamplerDesc::default().with_lod_range(1.0, 0.0)), "static sampler 0"),
    ];
    for (desc, words) in cases {
        let result = device.create_root_signature(&desc);
        assert!(result.as_ref().is_err_and(|error| error.to_string().contains(words)), "{words}: {result:?}");
        assert_eq!(refusal(result), "CREATE_ROOT_SIGNATURE_INVALID_CONFIGURATION");
    }
}

#[test]
fn a_pipeline_needs_every_register_bound_in_a_way_that_suits_it() {
    let device = Device::new().unwrap();
    let create =
        |desc, spirv| device.create_compute_pipeline(&device.create_root_signature(&desc).unwrap(), spirv);
    let array = DescriptorRange::new(Srv, Register::new(0, 2), 1);
    let counter_at_root = probe_parameters().table([array]).srv(0).cbv(1).uav(0).uav(1);
    for (desc, words) in [(with_table(1).srv(0), "b1, space0: nothing"), (counter_at_root, "no counter")] {
        let error = create(desc, Shader::Arguments.spirv()).unwrap_err();
        assert_eq!(error.message_id(), MessageId::CREATECOMPUTEPIPELINESTATE_CS_ROOT_SIGNATURE_MISMATCH);
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!(
        refusal(create(probe_parameters(), b"not SPIR-V")),
        "CREATECOMPUTEPIPELINESTATE_INVALID_SHADER"
    );
}

#[test]
fn bad_commands_are_refused() {
    let rig = Rig::new();
    let (words, hidden) = (counting(&rig), rig.heap(DescriptorHeapType::CbvSrvUav, 1));
    let (upload, other) = (
        rig.device.create_buffer(HeapType::Upload, 64).unwrap(),
        rig.device.create_root_signature(&probe_parameters()).unwrap(),
    );
    let check = |id: &str, command: &dyn Fn(&mut CommandList) -> Result<()>| {
        assert_eq!(refusal(command(&mut rig.bound(Shader::Arguments))), id)
    };
    check("DESCRIPTOR_HEAP_NOT_SHADER_VISIBLE", &|list| list.set_descriptor_heaps(&[&hidden]));
    check("SET_DESCRIPTOR_HEAP_INVALID", &|list| list.set_descriptor_heaps(&[&rig.views, &rig.views]));
    check("SET_DESCRIPTOR_TABLE_INVALID", &|list| {
        list.set_compute_root_descriptor_table(3, hidden.gpu_handle(0))
    });
    check("SET_DESCRIPTOR_TABLE_INVALID", &|list| {
        list.set_compute_root_descriptor_table(0, rig.views.gpu_handle(0))
    });
    check("INVALID_DESCRIPTOR_HANDLE", &|list| {
        list.set_compute_root_descriptor_table(4, rig.views.gpu_handle(0))
    });
    check("SET_ROOT_CONSTANT_INVALID", &|list| list.set_compute_root_32bit_constants(0, &[1, 2], 1));
    check("SET_ROOT_CONSTANT_BUFFER_VIEW_INVALID", &|list| {
        list.set_compute_root_constant_buffer_view(9, &words, 0)
    });
    check("SET_ROOT_SHADER_RESOURCE_VIEW_INVALID", &|list| {
        list.set_compute_root_shader_resource_view(1, &words, 2)
    });
    check("SET_ROOT_SHADER_RESOURCE_VIEW_INVALID", &|list| {
        list.set_compute_root_shader_resource_view(1, &words, 64)
    });
    check("SET_ROOT_UNORDERED_ACCESS_VIEW_INVALID", &|list| {
        list.set_compute_root_unordered_access_view(2, &upload, 0)
    });
    check("OVERSIZED_DISPATCH", &|list| list.dispatch(1, 65536, 1));
    check("COMMAND_LIST_DISPATCH_ROOT_SIGNATURE_MISMATCH", &|list| {
        list.set_compute_root_signature(&other).and_then(|()| list.dispatch(1, 1, 1))
    });
    assert_eq!(refusal(rig.list().dispatch(1, 1, 1)), "COMMAND_LIST_PIPELINE_STATE_NOT_SET");
    let mut copies = rig.device.create_command_list(CommandListType::Copy).unwrap();
    assert_eq!(refusal(copies.dispatch(1, 1, 1)), "LUMASIM_WRONG_COMMAND_LIST_TYPE");
}
