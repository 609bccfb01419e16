//! What the conformance tests share.

use std::fmt::Debug;

use lumasim::Profile;
use lumasim::d3d12::*;

use crate::common::{device, pattern, run};

/// The two private layouts of the default profile.
pub const PRIVATE: [LayoutGuid; 2] = [
    LayoutGuid::from_u128(0x6c756d61_7331_4d0a_9b1e_5f3a0c41d701),
    LayoutGuid::from_u128(0x6c756d61_7332_4d0a_9b1e_5f3a0c41d702),
];
pub const PUBLIC: [LayoutGuid; 2] = [LayoutGuid::ROW_MAJOR, LayoutGuid::ROW_MAJOR_8];
pub const STRANGER: LayoutGuid = LayoutGuid::from_u128(0x1234);
pub const RGBA: Format = Format::R8G8B8A8_UNORM;
pub const YUV_FORMATS: [Format; 8] = {
    use Format::*;
    [AYUV, YUY2, Y210, Y216, NV12, P010, P016, NV11]
};

pub fn gpu() -> Device {
    device(&[])
}

pub fn built_in(profile: &str) -> Device {
    Device::builder()
        .profile(Profile::builtin(profile).unwrap())
        .debug_layer(true)
        .threads(2)
        .build()
        .unwrap()
}

pub fn row_major(format: Format, width: u32, height: u32) -> ResourceDesc {
    ResourceDesc::texture_2d(format, width, height).with_layout_guid(LayoutGuid::ROW_MAJOR)
}

/// The texture of the documents' samples.
pub fn full_hd() -> ResourceDesc {
    row_major(Format::NV12, 1920, 1080)
}

/// A committed resource that the CPU can reach.
pub fn create(device: &Device, desc: &ResourceDesc) -> Result<Resource> {
    device.create_committed_resource(HeapType::SYSTEM, HeapFlags::empty(), desc, BarrierLayout::Common)
}

/// Checks that a call failed with `E_INVALIDARG` and this message.
#[track_caller]
pub fn assert_invalid<T: Debug>(result: Result<T>, id: MessageId) {
    let error = result.expect_err("the call should fail");
    assert_eq!((error.hresult(), error.message_id()), (HResult::E_INVALIDARG, id), "{error}");
}

/// Checks that committed and placed creation, and the question of its size, all refuse a description.
#[track_caller]
pub fn assert_refused(device: &Device, desc: &ResourceDesc, id: MessageId) {
    let heap = device.create_heap(&HeapDesc::new(16 << 20, HeapType::Default)).unwrap();
    assert_invalid(create(device, desc), id);
    assert_invalid(device.create_placed_resource(&heap, 0, desc, BarrierLayout::Common), id);
    assert_invalid(device.resource_allocation_info(&[*desc]), id);
}

#[track_caller]
pub fn assert_quiet(device: &Device) {
    assert_eq!(device.take_messages(), []);
}

/// Every subresource's texels, one after the other.
pub fn texels(texture: &Resource) -> Vec<u8> {
    let indices = 0..texture.desc().subresource_count();
    indices.map(|index| texture.read_from_subresource(index, None).unwrap()).collect::<Vec<_>>().concat()
}

/// The inverse of [`texels`].
pub fn store(texture: &Resource, mut bytes: &[u8]) {
    for index in 0..texture.desc().subresource_count() {
        let len = texture.read_from_subresource(index, None).unwrap().len();
        texture.write_to_subresource(index, None, bytes.split_off(..len).unwrap()).unwrap();
    }
    assert!(bytes.is_empty());
}

/// A texture of noise, and that noise.
pub fn noisy(device: &Device, desc: &ResourceDesc, seed: u32) -> (Resource, Vec<u8>) {
    let texture = create(device, desc).unwrap();
    let bytes = pattern(texels(&texture).len(), seed);
    store(&texture, &bytes);
    (texture, bytes)
}

pub fn whole(texture: &Resource) -> Rect {
    Rect::of_size(texture.desc().width as u32, texture.desc().height)
}

/// Records `body` between barriers that take each texture from the common layout to its own and back.
pub fn in_layouts(
    list: &mut CommandList,
    textures: &[(&Resource, BarrierLayout)],
    body: impl FnOnce(&mut CommandList) -> Result<()>,
) -> Result<()> {
    let common = BarrierLayout::Common;
    textures
        .iter()
        .try_for_each(|&(texture, layout)| list.barrier(&[Barrier::texture(texture, common, layout)]))?;
    body(list)?;
    textures
        .iter()
        .try_for_each(|&(texture, layout)| list.barrier(&[Barrier::texture(texture, layout, common)]))
}

/// The colour space in which [`record_blit`] takes a format to be.
pub fn plain_space(format: Format) -> ColorSpace {
    if format.is_yuv() { ColorSpace::JPEG } else { ColorSpace::RGB_FULL_G22_NONE_P709 }
}

/// Records the processor's copy of one whole texture to another, alpha included.
pub fn record_blit(
    device: &Device,
    list: &mut CommandList,
    output: &Resource,
    input: &Resource,
) -> Result<()> {
    let [to, from] = [output, input].map(|texture| texture.desc().format);
    let desc =
        VideoProcessOutputDesc::new(to, plain_space(to)).with_alpha_fill_mode(AlphaFillMode::SourceStream(0));
    let desc = VideoProcessorDesc::new(desc, [VideoProcessInputDesc::new(from, plain_space(from))]);
    let (processor, arguments) =
        (device.create_video_processor(&desc)?, VideoProcessArguments::new(whole(input), whole(output)));
    let layouts = [(input, BarrierLayout::VideoProcessRead), (output, BarrierLayout::VideoProcessWrite)];
    in_layouts(list, &layouts, |list| {
        list.process_frames(
            &processor,
            VideoProcessOutput::new(output),
            &[VideoProcessInput::new(input, arguments)],
        )
    })
}

pub fn blit(device: &Device, output: &Resource, input: &Resource) {
    run(device, CommandListType::VideoProcess, |list| record_blit(device, list, output, input)).unwrap();
}
