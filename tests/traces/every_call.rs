//! Every call of the runtime survives capture and replay.

use std::collections::BTreeSet;

use anyhow::Result;
use lumasim::d3d11on12::{ComputeBindings, D3D11On12Device, D3D11ResourceFlags, MiscFlags};
use lumasim::d3d12::*;
use lumasim::trace::{Capture, Trace};
use lumasim_traces::calls::Call;

use crate::common::{contents, pattern, poke, record, run, upload};
use crate::programs::{self, BYTE_OFFSETS_SHADER};
use crate::rig::{build, calls, captured, device_on, dump, open, readbacks};

const UAV: ResourceFlags = ResourceFlags::ALLOW_UNORDERED_ACCESS;

fn visible(device: &Device, desc: ResourceDesc) -> Result<Resource> {
    Ok(device.create_committed_resource(
        HeapType::SYSTEM,
        HeapFlags::empty(),
        &desc,
        BarrierLayout::Common,
    )?)
}

/// The samples, and then all that they leave out.
fn program(capture: &Capture) -> Result<()> {
    programs::ALL.iter().try_for_each(|(_, program)| program(capture))?;
    let device = device_on(capture);
    [queries, memory, descriptors, formats, wrapping, odd_numbers, pointers, commands]
        .iter()
        .try_for_each(|part| part(&device))?;
    device.report()?;
    device.remove();
    Ok(())
}

fn queries(device: &Device) -> Result<()> {
    let nv12 = ResourceDesc::texture_2d(Format::NV12, 64, 64).with_layout_guid(LayoutGuid::ROW_MAJOR);
    device.texture_layouts(Some(&TextureLayoutFilter::new(nv12, FormatSupport1::DECODER_OUTPUT)))?;
    device.resource_allocation_info(&[nv12, ResourceDesc::buffer(7)])?;
    device.check_video_encoder_support(&VideoEncoderQuery::new(VideoEncoderCodec::Av1, Format::NV12))?;
    let input = VideoProcessInputDesc::new(Format::YUY2, ColorSpace::JPEG);
    device.check_video_process_support(&VideoProcessQuery::new(
        input,
        (64, 48),
        Format::NV12,
        ColorSpace::JPEG,
    ))?;
    device.options22()?;
    let fence = device.create_fence(u64::MAX - 1, FenceFlags::empty())?;
    fence.completed_value()?;
    fence.wait(u64::MAX).unwrap_err();
    device.continue_frame(0)?;
    Ok(device.model_cpu_work(CpuWork::Compute { cycles: 1234 })?)
}

fn memory(device: &Device) -> Result<()> {
    device.create_reserved_resource(&ResourceDesc::buffer(1 << 16), BarrierLayout::Undefined)?;
    let shared = SharedMemory::new(1 << 16)?;
    shared.write(3, b"before")?;
    let heap = device.open_existing_heap_from_address(&shared)?;
    shared.write(9, b"after")?;
    let placed =
        device.create_placed_resource(&heap, 0, &ResourceDesc::buffer(64), BarrierLayout::Undefined)?;
    // One payload for each way to store one: as it is, compressed, and by reference.
    let mut state = 1u64;
    let noise = std::iter::repeat_with(|| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    });
    let noise: Vec<u8> = noise.take(9000).collect();
    let sources = [&noise, &pattern(100, 1).repeat(200), &noise].map(|bytes| upload(device, bytes));
    run(device, CommandListType::Copy, |list| {
        (0..)
            .zip(&sources)
            .try_for_each(|(i, source)| list.copy_buffer_region(&placed, 16 + 8 * i, source, 8990 - i, 8))
    })?;
    contents(&placed);
    Ok(shared.read(1, &mut [0; 50])?)
}

fn descriptors(device: &Device) -> Result<()> {
    use DescriptorHeapType::{CbvSrvUav, Dsv, Rtv, Sampler};
    let [views, samplers, rtvs, dsvs] = [CbvSrvUav, Sampler, Rtv, Dsv]
        .map(|kind| device.create_descriptor_heap(&DescriptorHeapDesc::new(kind, 2)).unwrap());
    let words = visible(device, ResourceDesc::buffer(512).with_flags(UAV))?;
    device.try_create_constant_buffer_view(
        Some(&ConstantBufferViewDesc::new(&words, 256, 256)),
        views.cpu_handle(1),
    )?;
    device.try_create_sampler_feedback_unordered_access_view(None, None, views.cpu_handle(0))?;
    device.try_create_sampler2(
        &SamplerDesc::default().with_lod_range(0.1, f32::INFINITY),
        samplers.cpu_handle(1),
    )?;

    let image = |format, flags| visible(device, ResourceDesc::texture_2d(format, 3, 2).with_flags(flags));
    let colour = image(Format::R32G32_FLOAT, ResourceFlags::ALLOW_RENDER_TARGET)?;
    let depth = image(Format::D16_UNORM, ResourceFlags::ALLOW_DEPTH_STENCIL)?;
    device.try_create_render_target_view(Some(&colour), None, rtvs.cpu_handle(1))?;
    device.try_create_depth_stencil_view(Some(&depth), None, dsvs.cpu_handle(0))?;
    let signature = device.create_root_signature(&RootSignatureDesc::new().constants(0, 3).cbv(1).srv(0))?;
    run(device, CommandListType::Direct, |list| {
        list.clear_render_target_view(rtvs.cpu_handle(1), [-0.0, 1e-40, 0.0, 0.0], &[Rect::of_size(2, 1)])?;
        list.clear_depth_stencil_view(dsvs.cpu_handle(0), Some(0.3), None, &[])?;
        list.set_compute_root_signature(&signature)?;
        list.set_compute_root_32bit_constants(0, &[7, u32::MAX], 1)?;
        list.set_compute_root_constant_buffer_view(1, &words, 256)?;
        list.set_compute_root_shader_resource_view(2, &words, 16)
    })?;
    colour.read_from_subresource(0, None)?;
    depth.read_from_subresource(0, Some(TexelBox::flat(1, 0, 3, 2)))?;
    Ok(())
}

fn pointers(device: &Device) -> Result<()> {
    let heap = device.create_heap(&HeapDesc::new(1 << 16, HeapType::SYSTEM).with_alignment(4 << 20))?;
    device.evict_heap(&heap)?;
    device.make_heap_resident(&heap)?;
    let buffer = device
        .resource(&ResourceDesc::buffer(64))
        .initial_state(ResourceStates::COPY_DEST)
        .placed(&heap, 0)?;
    let mapping = buffer.map_pointer(0, Some(16..64))?;
    poke(&mapping, 3, b"poked");
    let (queue, fence) =
        (device.create_command_queue(CommandListType::Copy)?, device.create_fence(0, FenceFlags::empty())?);
    let event = device.event_on_completion(&[(&fence, 1)], WaitFor::Any)?;
    queue.begin_event("outer")?;
    queue.set_marker("here")?;
    queue.execute(&[&record(device, CommandListType::Copy, |list| {
        list.copy_buffer_region(&buffer, 32, &buffer, 0, 8)
    })])?;
    queue.end_event()?;
    queue.signal(&fence, 1)?;
    event.wait();
    Ok(())
}

fn commands(device: &Device) -> Result<()> {
    use {CommandListType::Direct, ResourceStates as States};
    let (words, allocator) = (
        visible(device, ResourceDesc::buffer(256).with_flags(UAV))?,
        device.create_command_allocator(Direct)?,
    );
    let desc =
        ResourceDesc::texture_2d(Format::R32_UINT, 4, 4).with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
    let texture = device
        .resource(&desc)
        .castable_formats(&[Format::R8G8B8A8_UINT])
        .optimized_clear_format(Format::R32_UINT)
        .committed(HeapType::Default, HeapFlags::empty())?;
    let root = device.create_root_signature(
        &RootSignatureDesc::new()
            .srv(0)
            .uav(0)
            .table([
                DescriptorRange::new(DescriptorRangeType::Srv, 1, 8),
                DescriptorRange::new(DescriptorRangeType::Uav, 1, 8),
            ])
            .with_flags(RootSignatureFlags::all()),
    )?;
    let pipeline = device.create_compute_pipeline(&root, BYTE_OFFSETS_SHADER)?;
    let members = [IndirectArgument::Uav { parameter: 1 }, IndirectArgument::Dispatch];
    let signature = device.create_command_signature(&CommandSignatureDesc::new(20, members), Some(&root))?;
    let statistics = device.create_query_heap(QueryType::PipelineStatistics, 1)?;
    pipeline.set_name("weigh");

    let mut list = device.create_command_list_with(&allocator)?;
    list.refuse("DrawInstanced").and(list.close()).unwrap_err();
    list.reset()?;
    list.reject("a null pointer").and(list.close()).unwrap_err();
    let mut list = device.create_closed_command_list(Direct)?;
    list.reset_with(&allocator)?;
    list.set_name("all sorts");
    list.begin_event("event")?;
    list.set_marker("marker")?;
    list.write_buffer_immediate(&[(&words, 240, 1)])?;
    let transition =
        ResourceBarrier::transition(&texture, States::COMMON, States::RENDER_TARGET).with_subresource(0);
    list.resource_barrier(&[
        transition.begin_only(),
        transition.end_only(),
        ResourceBarrier::uav(Some(&words)),
        ResourceBarrier::aliasing(None, Some(&texture)),
    ])?;
    let all =
        SubresourceRange { first_mip: 0, mips: 1, first_slice: 0, slices: 1, first_plane: 0, planes: 1 };
    let barrier =
        Barrier::texture(&texture, BarrierLayout::RenderTarget, BarrierLayout::Common).with_subresources(all);
    list.barrier(&[barrier
        .with_sync(BarrierSync::ALL, BarrierSync::COPY)
        .with_access(BarrierAccess::RENDER_TARGET, BarrierAccess::COPY_SOURCE)])?;
    list.discard_resource(&texture)?;
    list.set_predication(Some((&words, 240, PredicationOp::EqualZero)))?;
    list.set_compute_root_signature(&root)?;
    list.set_pipeline_state(&pipeline)?;
    list.set_compute_root_null_descriptor(0)?;
    list.begin_query(&statistics, 0)?;
    list.execute_indirect(&signature, 2, (&words, 4), Some((&words, 240)))?;
    list.end_query(&statistics, 0)?;
    list.clear_state()?;
    list.end_event()?;
    list.close()?;
    let queue = device.create_command_queue(Direct)?;
    queue.execute(&[&list])?;
    queue.wait_idle()?;
    statistics.read(0, 1)?;
    Ok(allocator.reset()?)
}

fn formats(device: &Device) -> Result<()> {
    let (format, views) = (
        Format::R16_UNORM,
        device.create_descriptor_heap(&DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, 2))?,
    );
    device.format_support(Format::BC6H_SF16)?;
    device.multisample_quality_levels(format, 4)?;
    let desc = ResourceDesc::texture_2d(format, 3, 2).with_flags(UAV);
    device.castable_allocation_info(&[desc], &[vec![Format::R8G8_UINT]])?;
    let many = device
        .resource(&desc.with_sample_count(2).with_flags(UAV | ResourceFlags::ALLOW_RENDER_TARGET))
        .castable_formats(&[Format::R8G8_UINT])
        .committed(HeapType::Default, HeapFlags::empty())?;
    let one = visible(device, desc)?;
    let cast = UnorderedAccessViewDesc::new(Format::R8G8_UINT, UavDimension::Texture2DMs);
    device.try_create_unordered_access_view(Some(&many), None, None, views.cpu_handle(0))?;
    device.try_create_unordered_access_view(Some(&many), None, Some(&cast), views.cpu_handle(1))?;
    run(device, CommandListType::Direct, |list| {
        list.clear_unordered_access_view_float(
            views.gpu_handle(1),
            views.cpu_handle(0),
            &many,
            [0.3, f32::INFINITY, 0.0, 0.0],
            &[],
        )?;
        list.clear_unordered_access_view_uint(
            views.gpu_handle(0),
            views.cpu_handle(1),
            &many,
            [1, 2, 3, u32::MAX],
            &[Rect::of_size(1, 2)],
        )?;
        list.resolve_subresource_region(
            (&one, 0),
            [1, 0],
            (&many, 0),
            Some(Rect::of_size(2, 2)),
            format,
            ResolveMode::Max,
        )
    })?;
    Ok(one.read_from_subresource(0, None).map(drop)?)
}

fn wrapping(device: &Device) -> Result<()> {
    let mut d3d11 = D3D11On12Device::new(&device.create_command_queue(CommandListType::Direct)?)?;
    let flags = D3D11ResourceFlags::default();
    let pool = HeapDesc::new(1 << 16, HeapType::Default);
    d3d11.create_wrapped_heap(&device.create_heap(&pool)?, &flags)?;
    let structured = |stride| -> Result<_> {
        let buffer = visible(device, ResourceDesc::buffer(192).with_flags(UAV))?;
        buffer.map(0)?.write(0, &pattern(192, stride))?;
        let flags = flags.with_misc_flags(MiscFlags::BUFFER_STRUCTURED).with_structure_byte_stride(stride);
        Ok((
            d3d11.create_wrapped_resource(
                &buffer,
                &flags,
                BarrierLayout::Undefined,
                BarrierLayout::Undefined,
            )?,
            buffer,
        ))
    };
    let ((source, _), (target, results)) = (structured(12)?, structured(16)?);
    let read = d3d11.create_shader_resource_view(&source, None)?;
    let written = d3d11.create_unordered_access_view(&target, None)?;
    let shader = d3d11.create_compute_shader(BYTE_OFFSETS_SHADER)?;
    d3d11.dispatch(
        &shader,
        &ComputeBindings::default().shader_resources(&[&read]).unordered_access(&[&written]),
        [1; 3],
    )?;
    drop(d3d11);
    contents(&results);
    Ok(())
}

/// JSON has no word for these, and a call that fails on them must be recorded all the same.
fn odd_numbers(device: &Device) -> Result<()> {
    let output = VideoProcessOutputDesc::new(Format::NV12, ColorSpace::JPEG);
    let desc = |output| {
        VideoProcessorDesc::new(output, [VideoProcessInputDesc::new(Format::NV12, ColorSpace::JPEG)])
    };
    drop(device.create_video_processor(&desc(output.with_background_color([
        f32::NAN,
        f32::INFINITY,
        0.0,
        0.0,
    ]))));
    let processor = device.create_video_processor(&desc(output))?;
    let [a, b] = [(); 2].map(|()| visible(device, ResourceDesc::texture_2d(Format::NV12, 4, 4)).unwrap());
    let arguments =
        VideoProcessArguments::new(Rect::of_size(4, 4), Rect::of_size(4, 4)).with_alpha_blending(f32::NAN);
    let mut list = record(device, CommandListType::VideoProcess, |_| Ok(()));
    list.reset()?;
    list.process_frames(&processor, VideoProcessOutput::new(&a), &[VideoProcessInput::new(&b, arguments)])
        .unwrap_err();
    Ok(())
}

/// Lets a replay's devices be captured, though the hook outlives the capture's borrow.
fn captured_again(trace: &Trace) -> Vec<u8> {
    let replay = |capture: &Capture| {
        let session: CaptureSession = capture.as_ref().clone();
        trace.replay().configure(move |_, builder| builder.capture(&session)).finish().unwrap()
    };
    captured(replay).0
}

#[test]
fn every_call_survives_capture_and_replay() {
    let (bytes, ()) = captured(|capture| program(capture).unwrap());
    let (trace, known) = (open(&bytes), Call::names().collect::<BTreeSet<_>>());
    assert_eq!(known.len(), Call::names().count(), "two calls have one name");
    let original = calls(&trace);
    let always_fails =
        |call: &serde_json::Value| call["call"] == "refuse_command" || call["call"] == "reject_command";
    let succeeded = original.iter().filter(|call| call["error"].is_null() != always_fails(call));
    // No program makes the note that `trim` adds.
    let made: BTreeSet<_> = succeeded.map(|call| call["call"].as_str().unwrap()).chain(["trimmed"]).collect();
    assert_eq!(
        known.difference(&made).collect::<Vec<_>>(),
        [&""; 0],
        "the program must make these calls too"
    );
    assert_eq!(made.len(), known.len());

    // The replay's own capture shows that each argument reached the runtime again, and not just its effects.
    let again = calls(&open(&captured_again(&trace)));
    original.iter().zip(&again).for_each(|(original, again)| assert_eq!(again, original));
    assert_eq!(again.len(), original.len());
    assert!(build(dump(&trace)).unwrap() == bytes, "text loses nothing");
    std::fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/every_call.trace"), bytes).unwrap();
}

/// The file is the capture of the test above as of format version 1. It is never to be made again.
#[test]
fn a_version_1_file_still_replays() {
    let trace = Trace::from_bytes(include_bytes!("version1.trace")).unwrap();
    let reads: String = readbacks(&trace).iter().map(|readback| format!("{readback}\n")).collect();
    insta::assert_snapshot!(reads);
}
