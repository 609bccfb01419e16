//! Render-target and depth-stencil clears.

use lumasim::d3d12::*;

use crate::common::contents;
use crate::formats::colours;
use crate::rig::{Rig, Shader, refusal};
use crate::texel_model::colour_formats;
use crate::textures::{mip_size, positions};

const TARGET: ResourceFlags = ResourceFlags::ALLOW_RENDER_TARGET;

fn clear(rig: &Rig, target: &Resource, desc: Option<RenderTargetViewDesc>, colour: [f32; 4], rects: &[Rect]) {
    let (heap, mut list) = (rig.heap(DescriptorHeapType::Rtv, 1), rig.list());
    rig.device.try_create_render_target_view(Some(target), desc.as_ref(), heap.cpu_handle(0)).unwrap();
    list.clear_render_target_view(heap.cpu_handle(0), colour, rects).unwrap();
    // The descriptor went into the list, so its heap can go.
    drop(heap);
    rig.finish(list).unwrap();
}

#[test]
fn every_format_is_cleared_to_the_nearest_colour() {
    let rig = Rig::new();
    for model in colour_formats() {
        let target = rig.resource(ResourceDesc::texture_2d(model.format, 3, 2).with_flags(TARGET));
        for colour in colours(6) {
            clear(&rig, &target, None, colour, &[]);
            let texels = target.read_from_subresource(0, None).unwrap();
            assert!(
                texels.chunks(model.bytes()).all(|texel| model.holds(texel, colour.map(f64::from))),
                "{} {colour:?}: {texels:x?}",
                model.format
            );
        }
    }
}

#[test]
fn only_the_rectangles_of_the_views_mip_and_slices_are_cleared() {
    let (rig, slices) = (Rig::scattered(), Slices::new(1, 2));
    let rects = [
        Rect { left: 3, top: 5, right: 140, bottom: 70 },
        Rect { left: 149, top: 1, right: 999, bottom: 999 },
    ];
    let array = ResourceDesc::texture_2d(Format::R8_UINT, 600, 150).with_array_size(4);
    let cases = [
        (array, RtvDimension::Texture2DArray { mip_slice: 1, slices, plane_slice: 0 }),
        (
            ResourceDesc::texture_3d(Format::R8_UINT, 300, 20, 8),
            RtvDimension::Texture3D { mip_slice: 1, slices },
        ),
    ];
    for (desc, dimension) in cases {
        let desc = desc.with_mip_levels(2).with_flags(TARGET);
        let target = rig.resource(desc);
        clear(&rig, &target, Some(RenderTargetViewDesc::new(Format::UNKNOWN, dimension)), [7.0; 4], &rects);
        let read = |mip| {
            (0..desc.array_size())
                .flat_map(|slice| {
                    target.read_from_subresource(desc.subresource_index(mip, slice, 0), None).unwrap()
                })
                .collect::<Vec<_>>()
        };
        let covered = |[x, y, z]: [u32; 3]| {
            (1..3).contains(&z)
                && rects
                    .iter()
                    .any(|rect| (rect.left..rect.right).contains(&x) && (rect.top..rect.bottom).contains(&y))
        };
        assert!(positions(mip_size(&desc, 1)).map(|position| 7 * u8::from(covered(position))).eq(read(1)));
        assert!(read(0).iter().all(|&texel| texel == 0));
    }
}

#[test]
fn buffers_and_video_planes_are_targets_too() {
    let rig = Rig::new();
    let buffer = rig.resource(ResourceDesc::buffer(8).with_flags(TARGET));
    let elements = RtvDimension::Buffer { first_element: 1, num_elements: 2 };
    clear(
        &rig,
        &buffer,
        Some(RenderTargetViewDesc::new(Format::R8G8_UINT, elements)),
        [1.0, 2.0, 3.0, 4.0],
        &[],
    );
    assert_eq!(contents(&buffer), [0, 0, 1, 2, 1, 2, 0, 0]);

    let frame = rig.resource(ResourceDesc::texture_2d(Format::NV12, 4, 2).with_flags(TARGET));
    let chroma = RtvDimension::Texture2D { mip_slice: 0, plane_slice: 1 };
    clear(
        &rig,
        &frame,
        Some(RenderTargetViewDesc::new(Format::R8G8_UNORM, chroma)),
        [0.5, 1.0, 0.0, 0.0],
        &[],
    );
    assert_eq!(
        [0, 1].map(|plane| frame.read_from_subresource(plane, None).unwrap()),
        [vec![0; 8], vec![128, 255, 128, 255]]
    );
}

#[test]
fn a_shader_reads_each_cleared_sample() {
    let rig = Rig::new();
    let desc = ResourceDesc::texture_2d(Format::R16_UINT, 5, 3).with_array_size(2).with_sample_count(4);
    let target = rig.resource(desc.with_flags(TARGET));
    let view = |dimension| Some(RenderTargetViewDesc::new(Format::UNKNOWN, dimension));
    clear(&rig, &target, view(RtvDimension::Texture2DMsArray { slices: Slices::new(1, 1) }), [9.0; 4], &[]);
    clear(&rig, &target, view(RtvDimension::Texture2DMs), [8.0; 4], &[]);
    let probes = [[4, 2, 0, 3], [0, 0, 1, 0], [4, 2, 1, 3], [0, 0, 0, 4]].map(|position| [position, [0; 4]]);
    let red = |operation| {
        rig.run(Shader::Textures, operation, &probes).iter().map(|texel| texel[0]).collect::<Vec<_>>()
    };
    rig.device.try_create_shader_resource_view(Some(&target), None, rig.views.cpu_handle(0)).unwrap();
    assert_eq!(red(8), [8, 9, 9, 0]);
    assert_eq!(rig.run(Shader::Textures, 18, &probes[..1]), [[5, 3, 2, 4]]);
    rig.srv(&target, ShaderResourceViewDesc::new(Format::UNKNOWN, SrvDimension::Texture2DMs)).unwrap();
    assert_eq!(red(7), [8, 8, 8, 0]);
}

#[test]
fn depth_and_stencil_are_cleared_apart_and_read_by_shaders() {
    use Format as F;
    let rig = Rig::new();
    let (heap, flat) = (rig.heap(DescriptorHeapType::Dsv, 2), DsvDimension::Texture2D { mip_slice: 0 });
    let cases = [
        (F::D16_UNORM, F::R16_UNORM, None, 16384.0 / 65535.0),
        (F::D32_FLOAT, F::R32_FLOAT, None, 0.25f32),
        (
            F::D24_UNORM_S8_UINT,
            F::R24_UNORM_X8_TYPELESS,
            Some(F::X24_TYPELESS_G8_UINT),
            4_194_304.0 / 16_777_215.0,
        ),
        (F::D32_FLOAT_S8X24_UINT, F::R32_FLOAT_X8X24_TYPELESS, Some(F::X32_TYPELESS_G8X24_UINT), 0.25),
    ];
    for (format, depth, stencil, quarter) in cases {
        let target = rig.resource(
            ResourceDesc::texture_2d(format.typeless(), 2, 1).with_flags(ResourceFlags::ALLOW_DEPTH_STENCIL),
        );
        let (desc, mut list) = (DepthStencilViewDesc::new(format, flat), rig.list());
        rig.device.try_create_depth_stencil_view(Some(&target), Some(&desc), heap.cpu_handle(0)).unwrap();
        list.clear_depth_stencil_view(heap.cpu_handle(0), Some(7.0), Some(5), &[]).unwrap();
        list.clear_depth_stencil_view(heap.cpu_handle(0), Some(0.25), None, &[Rect::of_size(1, 1)]).unwrap();
        rig.finish(list).unwrap();
        let read = |format, plane| {
            rig.srv(&target, ShaderResourceViewDesc::texture_2d(format, plane)).unwrap();
            rig.run(Shader::Textures, 2, &[[[0; 4]; 2], [[1, 0, 0, 0], [0; 4]]])
        };
        assert_eq!(
            read(depth, 0),
            [quarter, 1.0].map(|depth| [depth, 0.0, 0.0, 1.0].map(f32::to_bits)),
            "{format}"
        );
        assert!(stencil.is_none_or(|stencil| read(stencil, 1) == [[0, 5, 0, 1]; 2]), "{format}");

        let read_only = desc.with_flags(DsvFlags::READ_ONLY_DEPTH);
        rig.device
            .try_create_depth_stencil_view(Some(&target), Some(&read_only), heap.cpu_handle(0))
            .unwrap();
        assert_eq!(
            refusal(rig.list().clear_depth_stencil_view(heap.cpu_handle(0), Some(0.0), None, &[])),
            "CLEARDEPTHSTENCILVIEW_INVALID"
        );
    }
    assert_eq!(
        refusal(rig.list().clear_depth_stencil_view(heap.cpu_handle(1), Some(0.0), None, &[])),
        "INVALID_DESCRIPTOR_HANDLE"
    );
}

#[test]
fn a_clear_through_a_null_descriptor_does_nothing() {
    let rig = Rig::new();
    let (heap, mut list) = (rig.heap(DescriptorHeapType::Rtv, 1), rig.list());
    let desc = RenderTargetViewDesc::new(Format::R8_UNORM, RtvDimension::Texture2DMs);
    rig.device.try_create_render_target_view(None, Some(&desc), heap.cpu_handle(0)).unwrap();
    list.clear_render_target_view(heap.cpu_handle(0), [1.0; 4], &[]).unwrap();
    assert_eq!(rig.finish(list), Ok(()));
}
