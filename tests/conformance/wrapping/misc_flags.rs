//! `MiscFlags` and `StructureByteStride`.

use lumasim::d3d11on12::MiscFlags as Misc;

use super::*;

const SHARING: Misc = Misc::SHARED.union(Misc::SHARED_NTHANDLE);

/// A texture that could have any of the flags for textures.
fn versatile() -> ResourceDesc {
    texture(ResourceFlags::ALLOW_RENDER_TARGET).with_array_size(6).with_mip_levels(0)
}

fn shared(rig: &Rig, flags: Misc) -> Result<Misc> {
    let resource = rig.device.create_committed_resource(
        HeapType::Default,
        HeapFlags::SHARED,
        &versatile(),
        BarrierLayout::Common,
    )?;
    Ok(rig.wrap(&resource, misc(flags))?.flags().misc_flags)
}

#[test]
fn the_flags_have_direct3d_11s_values() {
    assert_eq!(Misc::all().bits(), 0x6_fbf7);
    assert_eq!(
        [Misc::BUFFER_STRUCTURED, Misc::SHARED_NTHANDLE, Misc::GUARDED, Misc::TILED].map(|flag| flag.bits()),
        [0x40, 0x800, 0x8000, 0x4_0000]
    );
}

#[test]
fn seven_flags_are_never_assumed_and_can_be_added_to_their_kind_of_resource() {
    let kinds = [
        (
            versatile(),
            Misc::GENERATE_MIPS | Misc::TEXTURECUBE | Misc::RESOURCE_CLAMP | Misc::SHARED_KEYEDMUTEX,
        ),
        (
            buffer(256, UNORDERED),
            Misc::DRAWINDIRECT_ARGS | Misc::BUFFER_ALLOW_RAW_VIEWS | Misc::BUFFER_STRUCTURED,
        ),
    ];
    for (index, (desc, flags)) in kinds.into_iter().enumerate() {
        assert_eq!(outcome(desc, inferred()).misc_flags, Misc::empty());
        for flag in flags {
            assert_eq!(outcome(desc, misc(flag).with_structure_byte_stride(4)).misc_flags, flag);
            assert_not_wrapped(kinds[1 - index].0, misc(flag).with_structure_byte_stride(4));
        }
    }
}

#[test]
fn specified_flags_are_added_to_the_assumed_ones() {
    assert_eq!(shared(&Rig::new(), Misc::TEXTURECUBE), Ok(SHARING | Misc::TEXTURECUBE));
}

#[test]
fn sharing_is_assumed_on_a_shared_heap_and_cannot_be_masked_out() {
    for asked in [Misc::empty(), Misc::SHARED, Misc::SHARED_NTHANDLE] {
        assert_eq!(shared(&Rig::new(), asked), Ok(SHARING));
    }
}

#[test]
fn an_assumed_flag_that_the_resource_does_not_support_fails() {
    for flag in
        SHARING | Misc::RESTRICT_SHARED_RESOURCE | Misc::GDI_COMPATIBLE | Misc::TILED | Misc::TILE_POOL
    {
        assert_not_wrapped(versatile(), misc(flag));
    }
}

#[test]
fn tiled_is_assumed_for_a_reserved_resource() {
    let rig = Rig::new();
    let reserved =
        rig.device.create_reserved_resource(&buffer(1 << 16, NONE), BarrierLayout::Undefined).unwrap();
    for asked in [Misc::empty(), Misc::TILED] {
        assert_eq!(rig.wrap(&reserved, misc(asked)).unwrap().flags().misc_flags, Misc::TILED);
    }
}

#[test]
fn tile_pool_is_assumed_for_a_heap() {
    let mut rig = Rig::new();
    let wrap = |heap_flags, flags| {
        let heap =
            rig.device.create_heap(&HeapDesc::new(1 << 16, HeapType::Default).with_flags(heap_flags))?;
        rig.on12.create_wrapped_heap(&heap, &flags)
    };
    let pool = wrap(HeapFlags::empty(), inferred()).unwrap();
    assert_eq!(pool.flags(), misc(Misc::TILE_POOL));
    assert_eq!(
        wrap(HeapFlags::SHARED, misc(Misc::TILE_POOL)).unwrap().flags(),
        misc(Misc::TILE_POOL | SHARING)
    );
    for flags in [bind(BindFlags::SHADER_RESOURCE), cpu(CpuAccessFlags::READ), misc(Misc::TILED)] {
        assert_invalid(wrap(HeapFlags::empty(), flags), MessageId::LUMASIM_D3D11_INVALID_FLAGS);
    }
    assert_eq!(rig.read(&pool, MapFlags::empty()), Err(WrapError::TilePool.into()));
}

#[test]
fn three_flags_are_invalid_even_on_a_shared_heap() {
    for flag in Misc::RESTRICTED_CONTENT | Misc::RESTRICT_SHARED_RESOURCE_DRIVER | Misc::GUARDED {
        assert_invalid(shared(&Rig::new(), flag), MessageId::LUMASIM_D3D11_INVALID_FLAGS);
    }
}

#[test]
fn generate_mips_conflicts_with_clamp_and_needs_a_render_target() {
    assert_not_wrapped(versatile(), misc(Misc::GENERATE_MIPS | Misc::RESOURCE_CLAMP));
    assert_not_wrapped(versatile().with_flags(NONE), misc(Misc::GENERATE_MIPS));
}

#[test]
fn texturecube_needs_six_square_slices_and_allows_cube_views() {
    assert_not_wrapped(versatile().with_array_size(5), misc(Misc::TEXTURECUBE));
    assert_not_wrapped(ResourceDesc::texture_2d(RGBA, 16, 8).with_array_size(6), misc(Misc::TEXTURECUBE));
    let (rig, cube) =
        (Rig::new(), ShaderResourceViewDesc::new(RGBA, SrvDimension::TextureCube { mips: Mips::ALL }));
    let view = |flags| {
        rig.on12.create_shader_resource_view(&rig.make(versatile(), misc(flags)).unwrap(), Some(&cube))
    };
    view(Misc::TEXTURECUBE).unwrap();
    assert_invalid(view(Misc::empty()), MessageId::LUMASIM_D3D11_INVALID_VIEW);
}

#[test]
fn indirect_arguments_exclude_a_constant_buffer() {
    assert_not_wrapped(
        buffer(256, NONE),
        misc(Misc::DRAWINDIRECT_ARGS).with_bind_flags(BindFlags::CONSTANT_BUFFER),
    );
}

#[test]
fn raw_and_structured_buffers_exclude_the_other_kinds_of_view() {
    assert_not_wrapped(
        buffer(256, UNORDERED),
        structured(4).with_misc_flags(Misc::BUFFER_STRUCTURED | Misc::BUFFER_ALLOW_RAW_VIEWS),
    );
    assert_not_wrapped(buffer(256, UNORDERED), structured(4).with_bind_flags(BindFlags::VERTEX_BUFFER));
    use UnorderedAccessViewDesc as View;
    let (rig, views) = (
        Rig::new(),
        [
            View::typed(Format::R32_UINT, 0, 0),
            View::raw(0, 0),
            View::structured(0, 0, 8),
            View::structured(0, 0, 4),
        ],
    );
    let cases = [
        (inferred(), [true, false, false, false]),
        (misc(Misc::BUFFER_ALLOW_RAW_VIEWS), [true, true, false, false]),
        (structured(8), [false, false, true, false]),
    ];
    for (flags, allowed) in cases {
        let wrapped = rig.make(buffer(256, UNORDERED), flags).unwrap();
        assert_eq!(
            views.map(|view| rig.on12.create_unordered_access_view(&wrapped, Some(&view)).is_ok()),
            allowed
        );
    }
}

#[test]
fn the_stride_counts_only_for_a_structured_buffer() {
    assert_eq!(outcome(buffer(4104, NONE), structured(12)).structure_byte_stride, 12);
    assert_eq!(
        outcome(buffer(4104, NONE), inferred().with_structure_byte_stride(7)).structure_byte_stride,
        0
    );
    [0, 6, 16, 2052]
        .into_iter()
        .for_each(|stride| assert_not_wrapped(buffer(4104, NONE), structured(stride)));
}
