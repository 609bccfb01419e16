//! A layout works for what its support bits claim, and is refused for what they do not.

use jpeg_encoder::SamplingFactor;
use lumasim::d3d11on12::{ComputeBindings, D3D11On12Device, D3D11ResourceFlags};
use lumasim::d3d12::FormatSupport1 as Bits;
use lumasim::d3d12::*;

use crate::common::{device, jpeg, run, upload};
use crate::rig::*;

fn bits(device: &Device, desc: &ResourceDesc) -> Bits {
    device.check_guid_texture_layout(Some(desc)).unwrap().support.unwrap().support1
}

fn in_each_guid(format: Format) -> [ResourceDesc; 4] {
    [PUBLIC[0], PUBLIC[1], PRIVATE[0], PRIVATE[1]]
        .map(|guid| row_major(format, 48, 48).with_layout_guid(guid))
}

/// Checks a use against a bit, and returns what it gave if it was allowed.
#[track_caller]
fn as_claimed<T: std::fmt::Debug>(
    device: &Device,
    desc: &ResourceDesc,
    bit: Bits,
    result: Result<T>,
) -> Option<T> {
    if bits(device, desc).contains(bit) {
        return Some(result.unwrap());
    }
    assert_invalid(result, MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED);
    None
}

#[test]
fn the_bits_have_the_documented_values() {
    let one = [
        Bits::TEXTURE2D,
        Bits::SHADER_LOAD,
        Bits::MIP,
        Bits::RENDER_TARGET,
        Bits::DISPLAY,
        Bits::DECODER_OUTPUT,
    ];
    assert_eq!(one.map(|bit| bit.bits()), [0x20, 0x100, 0x1000, 0x4000, 0x8_0000, 0x800_0000]);
    let video = [Bits::VIDEO_PROCESSOR_OUTPUT, Bits::VIDEO_PROCESSOR_INPUT, Bits::VIDEO_ENCODER];
    assert_eq!(video.map(|bit| bit.bits()), [0x1000_0000, 0x2000_0000, 0x4000_0000]);
    let two = [FormatSupport2::UAV_TYPED_LOAD, FormatSupport2::UAV_TYPED_STORE, FormatSupport2::DISPLAYABLE];
    assert_eq!(two.map(|bit| bit.bits()), [0x40, 0x80, 0x1_0000]);
}

#[test]
fn a_supported_guid_has_texture2d_and_can_be_made_and_copied() {
    let device = gpu();
    for desc in Format::ALL.iter().flat_map(|&format| in_each_guid(format)) {
        let Some(support) = device.check_guid_texture_layout(Some(&desc)).unwrap().support else {
            assert!(create(&device, &desc).is_err(), "{desc} was made in a layout that is not supported");
            continue;
        };
        assert!(support.support1.contains(Bits::TEXTURE2D));
        // A feedback map needs more of its description than this one has.
        if !desc.format.name().starts_with("SAMPLER_FEEDBACK") {
            assert!(create(&device, &desc).is_ok(), "{desc} is said to be supported in {}", desc.layout_guid);
            let ((source, bytes), target) = (noisy(&device, &desc, 4), create(&device, &desc).unwrap());
            run(&device, CommandListType::Copy, |list| list.copy_resource(&target, &source)).unwrap();
            assert!(texels(&target) == bytes, "{desc}");
        }
    }
}

#[test]
fn no_layout_claims_hardware_that_the_gpu_lacks() {
    let (device, absent) =
        (gpu(), Bits::VIDEO_ENCODER | Bits::DISPLAY | Bits::DEPTH_STENCIL | Bits::TEXTURE3D);
    for desc in [Format::NV12, Format::YUY2, RGBA].into_iter().flat_map(in_each_guid) {
        assert_eq!(bits(&device, &desc) & absent, Bits::empty());
    }
}

#[test]
fn the_two_public_guids_have_the_same_capabilities() {
    let device = gpu();
    for [four, eight, ..] in YUV_FORMATS.into_iter().chain([RGBA]).map(in_each_guid) {
        assert_eq!(bits(&device, &four), bits(&device, &eight));
    }
}

#[test]
fn flags_and_mips_are_allowed_exactly_as_claimed() {
    let device = gpu();
    for desc in [RGBA, Format::NV12, Format::YUY2, Format::D32_FLOAT].into_iter().flat_map(in_each_guid) {
        let uses = [
            (Bits::RENDER_TARGET, desc.with_flags(ResourceFlags::ALLOW_RENDER_TARGET)),
            (Bits::TYPED_UNORDERED_ACCESS_VIEW, desc.with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS)),
            (Bits::MIP, desc.with_mip_levels(2)),
            (Bits::TEXTURECUBE, desc.with_array_size(6)),
        ];
        for (bit, used) in uses {
            let (claimed, works) = (bits(&device, &desc).contains(bit), create(&device, &used).is_ok());
            // An array need not be good for a cube.
            assert!(
                claimed == works || (bit == Bits::TEXTURECUBE && works),
                "{bit:?} of {desc} in {}",
                desc.layout_guid
            );
        }
    }
}

#[test]
fn unordered_access_to_a_layout_without_it_is_unsupported() {
    let desc = row_major(RGBA, 64, 64).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    assert_refused(&gpu(), &desc, MessageId::GUID_TEXTURE_LAYOUT_UNSUPPORTED);
}

#[test]
fn shaders_load_from_every_guid_and_store_to_the_private_ones() -> Result<()> {
    let device = gpu();
    let mut on12 = D3D11On12Device::new(&device.create_command_queue(CommandListType::Direct)?)?;
    let shader = on12.create_compute_shader(include_bytes!("add.spv"))?;
    for (desc, guid) in in_each_guid(Format::R32_UINT).into_iter().zip(PRIVATE.into_iter().cycle()) {
        let writable = desc.with_layout_guid(guid).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
        let ((addend, a), (sum, b)) = (noisy(&device, &desc, 1), noisy(&device, &writable, 1000));
        let (flags, layout) = (D3D11ResourceFlags::default(), BarrierLayout::Common);
        let wrap = |texture| on12.create_wrapped_resource(texture, &flags, layout, layout);
        let read = on12.create_shader_resource_view(&wrap(&addend)?, None)?;
        let written = on12.create_unordered_access_view(&wrap(&sum)?, None)?;
        on12.dispatch(
            &shader,
            &ComputeBindings::default().shader_resources(&[&read]).unordered_access(&[&written]),
            [6, 6, 1],
        )?;
        on12.flush()?;
        let words =
            |bytes: &[u8]| bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect::<Vec<_>>();
        assert!(
            words(&a).into_iter().zip(words(&b)).map(|(a, b)| a.wrapping_add(b)).eq(words(&texels(&sum)))
        );
    }
    Ok(())
}

#[test]
fn a_render_target_in_every_guid_is_cleared() -> Result<()> {
    let device = gpu();
    let heap = device.create_descriptor_heap(&DescriptorHeapDesc::new(DescriptorHeapType::Rtv, 1))?;
    for desc in in_each_guid(RGBA) {
        let (target, view) =
            (create(&device, &desc.with_flags(ResourceFlags::ALLOW_RENDER_TARGET))?, heap.cpu_handle(0));
        device.try_create_render_target_view(Some(&target), None, view)?;
        let clear = |list: &mut CommandList| list.clear_render_target_view(view, [1.0, 0.2, 0.0, 0.4], &[]);
        run(&device, CommandListType::Direct, |list| {
            in_layouts(list, &[(&target, BarrierLayout::RenderTarget)], clear)
        })?;
        assert!(texels(&target) == [255, 51, 0, 102].repeat(48 * 48));
    }
    assert_quiet(&device);
    Ok(())
}

#[test]
fn a_view_bit_is_claimed_only_where_that_view_can_be_made() -> Result<()> {
    let device = gpu();
    let heaps = [DescriptorHeapType::CbvSrvUav, DescriptorHeapType::Rtv];
    let [shader, target] =
        heaps.map(|kind| device.create_descriptor_heap(&DescriptorHeapDesc::new(kind, 1)).unwrap());
    // The other formats are viewed in one that is not their own.
    let is_typed = |format: &&Format| {
        !format.is_yuv() && !["TYPELESS", "OPAQUE"].iter().any(|word| format.name().contains(word))
    };
    let mut false_claims = Vec::new();
    for desc in Format::ALL.iter().filter(is_typed).flat_map(|&format| in_each_guid(format)) {
        let with = |flags| create(&device, &desc.with_flags(flags));
        let views = [
            (
                Bits::SHADER_LOAD,
                with(ResourceFlags::empty()).and_then(|texture| {
                    device.try_create_shader_resource_view(Some(&texture), None, shader.cpu_handle(0))
                }),
            ),
            (
                Bits::RENDER_TARGET,
                with(ResourceFlags::ALLOW_RENDER_TARGET).and_then(|texture| {
                    device.try_create_render_target_view(Some(&texture), None, target.cpu_handle(0))
                }),
            ),
            (
                Bits::TYPED_UNORDERED_ACCESS_VIEW,
                with(ResourceFlags::ALLOW_UNORDERED_ACCESS).and_then(|texture| {
                    device.try_create_unordered_access_view(Some(&texture), None, None, shader.cpu_handle(0))
                }),
            ),
        ];
        let claimed = device.check_guid_texture_layout(Some(&desc))?.support.unwrap_or_default().support1;
        let broken = views.into_iter().filter(|(bit, view)| claimed.contains(*bit) && view.is_err());
        false_claims.extend(broken.map(|(bit, _)| format!("{} {}", desc.format, LayoutSupport::from(bit))));
    }
    false_claims.sort();
    false_claims.dedup();
    assert!(false_claims.is_empty(), "{}", false_claims.join("\n"));
    Ok(())
}

#[test]
fn the_video_processor_reads_and_writes_every_guid() {
    let device = gpu();
    for desc in
        [Format::NV12, Format::YUY2, Format::P016, Format::NV11, RGBA].into_iter().flat_map(in_each_guid)
    {
        assert!(bits(&device, &desc).contains(Bits::VIDEO_PROCESSOR_INPUT | Bits::VIDEO_PROCESSOR_OUTPUT));
        let opaque = ResourceDesc::texture_2d(desc.format, 48, 48);
        let ((first, bytes), middle, last) =
            (noisy(&device, &opaque, 5), create(&device, &desc).unwrap(), create(&device, &opaque).unwrap());
        blit(&device, &middle, &first);
        blit(&device, &last, &middle);
        assert!(texels(&middle) == bytes && texels(&last) == bytes, "{desc}");
    }
    assert_quiet(&device);
}

fn decode(device: &Device, desc: &ResourceDesc) -> Result<Resource> {
    let bytes = jpeg(48, 48, SamplingFactor::R_4_2_0, 1);
    let (headers, bitstream, output) =
        (JpegHeaders::parse(&bytes).unwrap(), upload(device, &bytes), create(device, desc)?);
    let (decoder, mut list) = (
        device.create_video_decoder(headers.profile())?,
        device.create_command_list(CommandListType::VideoDecode)?,
    );
    let layouts = [(&output, BarrierLayout::VideoDecodeWrite)];
    in_layouts(&mut list, &layouts, |list| {
        list.decode_frame(&decoder, (&output, 0), &headers, (&bitstream, 0))
    })?;
    list.close()?;
    let queue = device.create_command_queue(CommandListType::VideoDecode)?;
    queue.execute(&[&list])?;
    queue.wait_idle().map(|()| output)
}

#[test]
fn the_decoder_writes_exactly_the_guids_that_claim_it() {
    let expected = texels(&decode(&gpu(), &ResourceDesc::texture_2d(Format::NV12, 48, 48)).unwrap());
    for (rows, claims) in
        [("4", [true; 4]), ("8", [false, true, true, true]), ("0", [false, false, true, true])]
    {
        let device = device(&[("decoder.row_major_rows", rows)]);
        let outputs = in_each_guid(Format::NV12)
            .map(|desc| as_claimed(&device, &desc, Bits::DECODER_OUTPUT, decode(&device, &desc)));
        assert_eq!(outputs.each_ref().map(Option::is_some), claims);
        assert!(outputs.iter().flatten().all(|output| texels(output) == expected));
    }
}

#[test]
fn the_video_processor_reaches_four_rows_where_the_decoder_cannot() {
    let device = built_in("fpga");
    let [four, eight, ..] = in_each_guid(Format::NV12);
    let (decoded, output) = (decode(&device, &eight).unwrap(), create(&device, &four).unwrap());
    blit(&device, &output, &decoded);
    assert!(texels(&output) == texels(&decoded));
}
