//! The programs behind the sample traces.

use anyhow::{Context, Result, ensure};
use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use lumasim::Profile;
use lumasim::camera::{Camera, CameraOptions, CameraPath, CodedFrame};
use lumasim::d3d11on12::{CpuAccessFlags, D3D11On12Device, D3D11ResourceFlags, MapFlags, MapType};
use lumasim::d3d12::{self, *};
use lumasim::trace::Capture;

pub type Program = fn(&Capture) -> Result<()>;

pub const ALL: [(&str, Program); 8] = [
    ("camera-staging", |capture| camera(capture, CameraPath::Staging)),
    ("camera-vpblit", |capture| camera(capture, CameraPath::VpBlit)),
    ("camera-direct", |capture| camera(capture, CameraPath::Direct)),
    ("byte-offset-views", byte_offset_views),
    ("scaled-rotated-blit", scaled_rotated_blit),
    ("two-adapters", two_adapters),
    ("wrapped-resource", wrapped_resource),
    ("page-fault", page_fault),
];

pub const BYTE_OFFSETS_SHADER: &[u8] = include_bytes!("byte_offsets.spv");
const WIDTH: u32 = 96;
const HEIGHT: u32 = 64;

fn device(capture: &Capture) -> d3d12::Result<Device> {
    Device::builder().capture(capture).debug_layer(true).build()
}

/// A sample should be a program that the debug layer has nothing against.
fn ensure_clean(device: &Device) -> Result<()> {
    let messages = device.take_messages();
    ensure!(messages.is_empty(), "the debug layer objects: {messages:?}");
    Ok(())
}

/// RGBA: colour ramps, with a white disc that moves right from frame to frame.
fn picture(frame: u32) -> Vec<u8> {
    let pixel = |x: u32, y: u32| match x.abs_diff(20 + 16 * frame).pow(2) + y.abs_diff(20).pow(2) {
        ..144 => [255; 4],
        _ => [x * 255 / WIDTH, y * 255 / HEIGHT, 128, 255].map(|value| value as u8),
    };
    (0..HEIGHT).flat_map(|y| (0..WIDTH).flat_map(move |x| pixel(x, y))).collect()
}

fn camera(capture: &Capture, path: CameraPath) -> Result<()> {
    let device = device(capture)?;
    let mut camera = Camera::new(&device, path, CameraOptions::default())?;
    for frame in 0..3 {
        let mut jpeg = Vec::new();
        let mut encoder = Encoder::new(&mut jpeg, 85);
        encoder.set_sampling_factor(SamplingFactor::R_4_2_2);
        encoder.encode(&picture(frame), WIDTH as u16, HEIGHT as u16, ColorType::Rgba)?;
        camera.push(&CodedFrame::from_jpeg(jpeg)?)?;
    }
    while camera.pop()?.is_some() {}
    ensure_clean(&device)
}

/// A resource that the CPU can reach.
fn visible(device: &Device, desc: ResourceDesc, layout: BarrierLayout) -> d3d12::Result<Resource> {
    device.create_committed_resource(HeapType::SYSTEM, HeapFlags::empty(), &desc, layout)
}

/// A buffer whose byte at each offset is that offset.
fn counting(device: &Device, size: u8) -> d3d12::Result<Resource> {
    let buffer = visible(device, ResourceDesc::buffer(size.into()), BarrierLayout::Undefined)?;
    buffer.map(0)?.write(0, &(0..size).collect::<Vec<_>>())?;
    Ok(buffer)
}

fn submit(
    queue: &CommandQueue,
    device: &Device,
    record: impl FnOnce(&mut CommandList) -> d3d12::Result<()>,
) -> d3d12::Result<()> {
    let mut list = device.create_command_list(queue.kind())?;
    record(&mut list)?;
    list.close()?;
    queue.execute(&[&list])
}

fn byte_offset_views(capture: &Capture) -> Result<()> {
    use ShaderResourceViewDesc as View;
    let device = device(capture)?;
    let (source, queue) = (counting(&device, 100)?, device.create_command_queue(CommandListType::Compute)?);
    let heap = DescriptorHeapDesc::new(DescriptorHeapType::CbvSrvUav, 3).shader_visible();
    let heap = device.create_descriptor_heap(&heap)?;
    let create = |slot, view| {
        device.try_create_shader_resource_view(Some(&source), Some(&view), heap.cpu_handle(slot))
    };
    create(0, View::structured(4, 72, 12))?;
    create(1, View::typed(Format::R16G16_UINT, 20, 28))?;
    create(2, View::raw(80, 0))?;
    ensure_clean(&device)?;
    ensure!(create(2, View::raw(4, 0)).is_err(), "a raw view must start at a multiple of 16");

    let signature =
        RootSignatureDesc::new().table([DescriptorRange::new(DescriptorRangeType::Srv, 0, 3)]).uav(0);
    let signature = device.create_root_signature(&signature)?;
    let pipeline = device.create_compute_pipeline(&signature, BYTE_OFFSETS_SHADER)?;
    let results = ResourceDesc::buffer(128).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    let results = visible(&device, results, BarrierLayout::Undefined)?;
    submit(&queue, &device, |list| {
        list.set_descriptor_heaps(&[&heap])?;
        list.set_compute_root_signature(&signature)?;
        list.set_pipeline_state(&pipeline)?;
        list.set_compute_root_descriptor_table(0, heap.gpu_handle(0))?;
        list.set_compute_root_unordered_access_view(1, &results, 0)?;
        list.dispatch(1, 1, 1)
    })?;
    queue.wait_idle()?;
    results.map(0)?.read(0, 128)?;
    Ok(())
}

fn row_major_nv12(width: u32, height: u32) -> ResourceDesc {
    pad_to_layout(
        &ResourceDesc::texture_2d(Format::NV12, width, height).with_layout_guid(LayoutGuid::ROW_MAJOR),
    )
}

/// Reads the top left of a row-major NV12 texture as a frame.
fn read_frame(device: &Device, texture: &Resource, width: u32, height: u32) -> Result<()> {
    let info = device.row_major_texture_layout_info(&texture.desc(), 0, 2)?.context("it is row-major")?;
    let planes =
        [0, 1].map(|plane| PlaneRegion { offset: info[plane].offset, row_pitch: info[plane].row_pitch });
    Ok(texture
        .map(0)?
        .read_frame(&FrameRegion::new(width, height, planes, ColorSpace::JPEG), &mut Vec::new())?)
}

/// Has VPBlit put the first picture into `area` of an NV12 `target`, and gives the source, which must
/// outlive the work.
fn blit_picture(
    queue: &CommandQueue,
    device: &Device,
    (target, area): (&Resource, Rect),
    orientation: Orientation,
) -> d3d12::Result<Resource> {
    let format = Format::R8G8B8A8_UNORM;
    let source =
        visible(device, ResourceDesc::texture_2d(format, WIDTH, HEIGHT), BarrierLayout::VideoProcessRead)?;
    source.write_to_subresource(0, None, &picture(0))?;
    let processor = device.create_video_processor(&VideoProcessorDesc::new(
        VideoProcessOutputDesc::new(Format::NV12, ColorSpace::JPEG),
        [VideoProcessInputDesc::new(format, ColorSpace::RGB_FULL_G22_NONE_P709)],
    ))?;
    let arguments =
        VideoProcessArguments::new(Rect::of_size(WIDTH, HEIGHT), area).with_orientation(orientation);
    submit(queue, device, |list| {
        list.barrier(&[Barrier::texture(target, BarrierLayout::Common, BarrierLayout::VideoProcessWrite)])?;
        list.process_frames(
            &processor,
            VideoProcessOutput::new(target),
            &[VideoProcessInput::new(&source, arguments)],
        )?;
        list.barrier(&[Barrier::texture(target, BarrierLayout::VideoProcessWrite, BarrierLayout::Common)])
    })?;
    Ok(source)
}

fn scaled_rotated_blit(capture: &Capture) -> Result<()> {
    let (device, width, height) = (device(capture)?, 40, 60);
    let queue = device.create_command_queue(CommandListType::VideoProcess)?;
    let target = visible(&device, row_major_nv12(width, height), BarrierLayout::Common)?;
    let _source =
        blit_picture(&queue, &device, (&target, Rect::of_size(width, height)), Orientation::Clockwise90)?;
    queue.wait_idle()?;
    read_frame(&device, &target, width, height)?;
    ensure_clean(&device)
}

/// A discrete GPU writes a frame to a cross-adapter heap, and an integrated one waits for it and copies it.
fn two_adapters(capture: &Capture) -> Result<()> {
    let discrete = device(capture)?;
    let integrated = Device::builder()
        .capture(capture)
        .debug_layer(true)
        .profile(Profile::builtin("integrated")?)
        .build()?;
    let flags = HeapFlags::SHARED | HeapFlags::SHARED_CROSS_ADAPTER;
    let heap = discrete.create_heap(&HeapDesc::new(1 << 16, HeapType::Default).with_flags(flags))?;
    let fence = discrete.create_fence(0, FenceFlags::all())?;
    let desc = row_major_nv12(WIDTH, HEIGHT);

    let opened = integrated.open_shared_heap(&heap.create_shared_handle()?)?;
    let incoming = integrated.create_placed_resource(&opened, 0, &desc, BarrierLayout::Common)?;
    let (result, consumer) = (
        visible(&integrated, desc, BarrierLayout::Common)?,
        integrated.create_command_queue(CommandListType::Copy)?,
    );
    let ready = integrated.open_shared_fence(&fence.create_shared_handle()?)?;
    consumer.wait(&ready, 1)?;
    submit(&consumer, &integrated, |list| list.copy_resource(&result, &incoming))?;

    let outgoing = discrete.create_placed_resource(&heap, 0, &desc, BarrierLayout::Common)?;
    let producer = discrete.create_command_queue(CommandListType::VideoProcess)?;
    let _source =
        blit_picture(&producer, &discrete, (&outgoing, Rect::of_size(WIDTH, HEIGHT)), Orientation::Default)?;
    producer.signal(&fence, 1)?;

    consumer.wait_idle()?;
    read_frame(&integrated, &result, WIDTH, HEIGHT)?;
    ensure_clean(&discrete).and(ensure_clean(&integrated))
}

/// Direct3D 11 copies one wrapped buffer to another, and maps that.
fn wrapped_resource(capture: &Capture) -> Result<()> {
    let device = device(capture)?;
    let mut d3d11 = D3D11On12Device::new(&device.create_command_queue(CommandListType::Direct)?)?;
    let (flags, layout) = (D3D11ResourceFlags::default(), BarrierLayout::Undefined);
    let source = d3d11.create_wrapped_resource(&counting(&device, 48)?, &flags, layout, layout)?;
    let readback = device.create_buffer(HeapType::Readback, 48)?;
    let target = d3d11.create_wrapped_resource(
        &readback,
        &flags.with_cpu_access_flags(CpuAccessFlags::READ),
        layout,
        layout,
    )?;
    d3d11.release_wrapped_resources(&[&source])?;
    d3d11.acquire_wrapped_resources(&[&source])?;
    d3d11.copy_resource(&target, &source)?;
    d3d11.map(&target, 0, MapType::Read, MapFlags::empty())?.read(0, 48)?;
    ensure_clean(&device)
}

/// A copy works, and then faults once its source is evicted.
fn page_fault(capture: &Capture) -> Result<()> {
    let device = device(capture)?;
    let (source, target) = (counting(&device, 32)?, device.create_buffer(HeapType::Readback, 32)?);
    source.set_name("evicted");
    let queue = device.create_command_queue(CommandListType::Copy)?;
    let copy = || {
        submit(&queue, &device, |list| list.copy_resource(&target, &source)).and_then(|()| queue.wait_idle())
    };
    copy()?;
    target.map(0)?.read(0, 32)?;
    device.evict(&source)?;
    ensure!(copy().is_err() && device.removed_reason().is_some(), "the copy must fault");
    Ok(())
}
