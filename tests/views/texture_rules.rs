//! The texture views that are refused, each with Direct3D's message id.

use lumasim::d3d12::{Format as F, *};

use crate::rig::{Rig, UAV, refusal};

fn image(format: F) -> ResourceDesc {
    ResourceDesc::texture_2d(format, 16, 8)
}

#[test]
fn shader_resource_views() {
    use ShaderResourceViewDesc as Srv;
    let rig = Rig::new();
    let rgba = image(F::R8G8B8A8_UNORM);
    let of = |dimension| Srv::new(F::UNKNOWN, dimension);
    let mips = |mips| of(SrvDimension::Texture2D { mips, plane_slice: 0 });
    let slices = |slices| of(SrvDimension::Texture2DArray { mips: Mips::ALL, slices, plane_slice: 0 });
    let cubes = |first_face, cubes| of(SrvDimension::TextureCubeArray { mips: Mips::ALL, first_face, cubes });
    let faces = ResourceDesc::texture_2d(F::R8_UNORM, 4, 4).with_array_size(12);
    let cases = [
        (rgba, Srv::texture_2d(F::R8G8B8A8_UNORM_SRGB, 0), ""),
        (rgba, Srv::texture_2d(F::R8G8B8A8_SNORM, 0), "FORMAT"),
        (rgba, Srv::texture_2d(F::R32_UINT, 0), "FORMAT"),
        (rgba, Srv::texture_2d(F::R8G8B8A8_TYPELESS, 0), "FORMAT"),
        (image(F::R32_FLOAT), Srv::texture_2d(F::R32_UINT, 0), "FORMAT"),
        (image(F::R32_TYPELESS), Srv::texture_2d(F::R32_UINT, 0), ""),
        (image(F::R32_TYPELESS), Srv::texture_2d(F::D32_FLOAT, 0), "FORMAT"),
        (image(F::NV12), Srv::texture_2d(F::NV12, 0), "FORMAT"),
        (image(F::NV12), Srv::texture_2d(F::R16_UNORM, 0), "FORMAT"),
        (image(F::NV12), Srv::texture_2d(F::R8G8_UNORM, 0), "VIDEOPLANESLICE"),
        (image(F::NV12), Srv::texture_2d(F::R8_UNORM, 1), "VIDEOPLANESLICE"),
        (rgba, Srv::texture_2d(F::UNKNOWN, 1), "PLANESLICE"),
        (rgba.with_mip_levels(3), mips(Mips::new(2, 1)), ""),
        (rgba.with_mip_levels(3), mips(Mips::new(2, 2)), "DIMENSIONS"),
        (rgba.with_mip_levels(3), mips(Mips::new(3, u32::MAX)), "DIMENSIONS"),
        (rgba, mips(Mips::new(0, 0)), "DIMENSIONS"),
        (rgba, mips(Mips::ALL.with_min_lod_clamp(f32::NAN)), "DESC"),
        (faces, slices(Slices::new(11, 1)), ""),
        (faces, slices(Slices::new(u32::MAX, 2)), "DIMENSIONS"),
        (faces, cubes(6, 1), ""),
        (faces, cubes(7, u32::MAX), "DIMENSIONS"),
        (faces, cubes(0, 1 << 31), "DIMENSIONS"),
        (rgba.with_array_size(6), cubes(0, 1), "DIMENSIONS"),
        (rgba, of(SrvDimension::Texture3D { mips: Mips::ALL }), "RESOURCE"),
        (rgba, Srv::raw(0, 0), "RESOURCE"),
        (ResourceDesc::buffer(64), Srv::texture_2d(F::R8_UNORM, 0), "RESOURCE"),
        (ResourceDesc::buffer(64), Srv::typed(F::R8G8_B8G8_UNORM, 0, 0), "FORMAT"),
        (
            ResourceDesc::buffer(64),
            Srv::raw(0, 0).with_component_mapping(ComponentMapping([Component::R; 4])),
            "DESC",
        ),
        (
            rgba.with_sample_count(2).with_flags(ResourceFlags::ALLOW_RENDER_TARGET),
            mips(Mips::ALL),
            "RESOURCE",
        ),
        (
            image(F::D32_FLOAT)
                .with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL | ResourceFlags::DENY_SHADER_RESOURCE),
            Srv::texture_2d(F::R32_FLOAT, 0),
            "RESOURCE",
        ),
    ];
    for (resource, view, topic) in cases {
        let id =
            rig.srv(&rig.resource(resource), view).map_or_else(|error| error.message_id().name(), |()| "");
        assert_eq!(id.trim_start_matches("CREATESHADERRESOURCEVIEW_INVALID"), topic, "{resource}: {view:?}");
    }
    for resource in [ResourceDesc::buffer(64), image(F::R32_TYPELESS), image(F::NV12)] {
        let default = rig.device.try_create_shader_resource_view(
            Some(&rig.resource(resource)),
            None,
            rig.views.cpu_handle(0),
        );
        assert_eq!(refusal(default), "CREATESHADERRESOURCEVIEW_INVALIDFORMAT");
    }
}

#[test]
fn views_that_write_need_their_flag_and_a_format_to_suit() {
    let rig = Rig::new();
    let (rtvs, dsvs) = (rig.heap(DescriptorHeapType::Rtv, 1), rig.heap(DescriptorHeapType::Dsv, 1));
    let uav =
        |resource, format| rig.uav(&rig.resource(resource), UnorderedAccessViewDesc::texture_2d(format, 0));
    assert_eq!(uav(image(F::R8G8B8A8_TYPELESS).with_flags(UAV), F::R32_UINT), Ok(()));
    assert_eq!(refusal(uav(image(F::R8_UNORM), F::UNKNOWN)), "CREATEUNORDEREDACCESSVIEW_INVALIDRESOURCE");
    let srgb = uav(image(F::R8G8B8A8_TYPELESS).with_flags(UAV), F::R8G8B8A8_UNORM_SRGB);
    assert_eq!(refusal(srgb), "CREATEUNORDEREDACCESSVIEW_INVALIDFORMAT");

    let plain = rig.resource(image(F::R32_FLOAT));
    let rtv = rig.device.try_create_render_target_view(Some(&plain), None, rtvs.cpu_handle(0));
    assert_eq!(refusal(rtv), "CREATERENDERTARGETVIEW_INVALIDRESOURCE");

    let depth = rig.resource(image(F::R32_TYPELESS).with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL));
    let dsv = |resource, format, mip_slice, flags| {
        let desc = DepthStencilViewDesc::new(format, DsvDimension::Texture2D { mip_slice }).with_flags(flags);
        refusal(rig.device.try_create_depth_stencil_view(Some(resource), Some(&desc), dsvs.cpu_handle(0)))
    };
    assert_eq!(dsv(&plain, F::D32_FLOAT, 0, DsvFlags::empty()), "CREATEDEPTHSTENCILVIEW_INVALIDRESOURCE");
    assert_eq!(dsv(&depth, F::R32_FLOAT, 0, DsvFlags::empty()), "CREATEDEPTHSTENCILVIEW_INVALIDFORMAT");
    assert_eq!(dsv(&depth, F::D32_FLOAT, 1, DsvFlags::empty()), "CREATEDEPTHSTENCILVIEW_INVALIDDIMENSIONS");
    assert_eq!(
        dsv(&depth, F::D32_FLOAT, 0, DsvFlags::READ_ONLY_STENCIL),
        "CREATEDEPTHSTENCILVIEW_INVALIDFLAGS"
    );
}

#[test]
fn a_feedback_map_must_match_its_texture() {
    let rig = Rig::new();
    let mut desc = image(F::SAMPLER_FEEDBACK_MIN_MIP_OPAQUE).with_flags(UAV);
    desc.sampler_feedback_mip_region = MipRegion { width: 4, height: 4, depth: 1 };
    let [map, texture, larger] =
        [desc, image(F::R8_UNORM), image(F::R8_UNORM).with_mip_levels(2)].map(|desc| rig.resource(desc));
    let create = |targeted, feedback| {
        rig.device.try_create_sampler_feedback_unordered_access_view(
            targeted,
            feedback,
            rig.views.cpu_handle(0),
        )
    };
    assert_eq!((create(Some(&texture), Some(&map)), create(None, None)), (Ok(()), Ok(())));
    assert_eq!(refusal(create(None, Some(&map))), "SAMPLER_FEEDBACK_CREATE_UAV_NULL_ARGUMENTS");
    assert_eq!(
        refusal(create(Some(&map), Some(&texture))),
        "SAMPLER_FEEDBACK_CREATE_UAV_REQUIRES_FEEDBACK_MAP_FORMAT"
    );
    assert_eq!(
        refusal(create(Some(&larger), Some(&map))),
        "SAMPLER_FEEDBACK_CREATE_UAV_MISMATCHING_TARGETED_RESOURCE"
    );
}
