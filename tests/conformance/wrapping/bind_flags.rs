//! `BindFlags`.

use lumasim::d3d11on12::BindFlags as Bind;

use super::*;

const TARGET: ResourceFlags = ResourceFlags::ALLOW_RENDER_TARGET;

fn nv12() -> ResourceDesc {
    ResourceDesc::texture_2d(Format::NV12, 16, 16)
}

#[test]
fn the_flags_have_direct3d_11s_values() {
    assert_eq!(
        Bind::all().iter().map(|flag| flag.bits()).collect::<Vec<_>>(),
        [1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80, 0x200, 0x400]
    );
}

#[test]
fn shader_resource_is_assumed_unless_it_is_denied() {
    assert_eq!(outcome(texture(NONE), inferred()).bind_flags, Bind::SHADER_RESOURCE);
    let denied = depth().with_flags(depth().flags | ResourceFlags::DENY_SHADER_RESOURCE);
    assert_eq!(outcome(denied, inferred()).bind_flags, Bind::DEPTH_STENCIL);
    assert_not_wrapped(denied, bind(Bind::SHADER_RESOURCE));
}

#[test]
fn render_target_depth_stencil_and_unordered_access_follow_their_resource_flags() {
    let cases = [
        (texture(TARGET), Bind::RENDER_TARGET),
        (depth(), Bind::DEPTH_STENCIL),
        (texture(UNORDERED), Bind::UNORDERED_ACCESS),
    ];
    for (desc, flag) in cases {
        assert_eq!(outcome(desc, inferred()).bind_flags, flag | Bind::SHADER_RESOURCE);
        assert_not_wrapped(desc.with_flags(NONE), bind(flag));
    }
}

#[test]
fn a_render_target_or_unordered_access_buffer_needs_no_override() {
    let all = Bind::SHADER_RESOURCE | Bind::RENDER_TARGET | Bind::UNORDERED_ACCESS;
    assert_eq!(outcome(buffer(256, TARGET | UNORDERED), inferred()).bind_flags, all);
}

#[test]
fn specified_flags_replace_all_inferred_ones() {
    let rig = Rig::new();
    let wrapped = rig.make(texture(TARGET | UNORDERED), bind(Bind::RENDER_TARGET)).unwrap();
    assert_eq!(wrapped.flags().bind_flags, Bind::RENDER_TARGET);
    assert_invalid(
        rig.on12.create_shader_resource_view(&wrapped, None),
        MessageId::LUMASIM_D3D11_INVALID_VIEW,
    );
    assert_invalid(
        rig.on12.create_unordered_access_view(&wrapped, None),
        MessageId::LUMASIM_D3D11_INVALID_VIEW,
    );
}

#[test]
fn the_four_buffer_flags_are_never_assumed_and_only_for_buffers() {
    assert_eq!(outcome(buffer(256, NONE), inferred()).bind_flags, Bind::SHADER_RESOURCE);
    for flag in [Bind::VERTEX_BUFFER, Bind::INDEX_BUFFER, Bind::CONSTANT_BUFFER, Bind::STREAM_OUTPUT] {
        assert_eq!(outcome(buffer(256, NONE), bind(flag)).bind_flags, flag);
        assert_not_wrapped(texture(NONE), bind(flag));
    }
}

#[test]
fn a_constant_buffer_must_be_specified_and_is_nothing_else() {
    let mut rig = Rig::new();
    let shader = rig.on12.create_compute_shader(include_bytes!("weigh.spv")).unwrap();
    let mut bound = |flags| {
        let constants = rig.make(buffer(256, NONE), flags).unwrap();
        rig.on12.dispatch(&shader, &ComputeBindings::default().constant_buffers(&[&constants]), [1; 3])
    };
    bound(bind(Bind::CONSTANT_BUFFER)).unwrap();
    assert_invalid(bound(inferred()), MessageId::LUMASIM_D3D11_INVALID_VIEW);
    for other in [Bind::VERTEX_BUFFER, Bind::INDEX_BUFFER, Bind::STREAM_OUTPUT, Bind::SHADER_RESOURCE] {
        assert_not_wrapped(buffer(256, NONE), bind(Bind::CONSTANT_BUFFER | other));
    }
}

#[test]
fn decoder_is_never_assumed_and_needs_a_texture_that_it_can_write() {
    assert_eq!(outcome(nv12(), inferred()).bind_flags, Bind::SHADER_RESOURCE);
    assert_eq!(outcome(nv12(), bind(Bind::DECODER)).bind_flags, Bind::DECODER);
    assert_not_wrapped(texture(NONE), bind(Bind::DECODER));
    let row_major = nv12().with_layout_guid(LayoutGuid::ROW_MAJOR);
    outcome(row_major, bind(Bind::DECODER));
    assert_invalid(
        Rig::on(crate::rig::built_in("fpga")).make(row_major, bind(Bind::DECODER)),
        MessageId::LUMASIM_D3D11_INVALID_FLAGS,
    );
}

#[test]
fn a_flag_that_the_resource_does_not_support_is_an_error() {
    assert_not_wrapped(nv12(), bind(Bind::VIDEO_ENCODER));
    assert_not_wrapped(buffer(256, NONE), bind(Bind::from_bits_retain(0x100)));
    assert_not_wrapped(buffer(16, NONE), bind(Bind::CONSTANT_BUFFER));
    let rig = Rig::new();
    let read_only = rig.device.create_buffer(HeapType::Upload, 256).unwrap();
    assert_invalid(rig.wrap(&read_only, bind(Bind::STREAM_OUTPUT)), MessageId::LUMASIM_D3D11_INVALID_FLAGS);
}
