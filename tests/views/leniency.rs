//! Where a conformant device follows Direct3D's runtime, and the Rust API keeps its own rule.

use lumasim::d3d12::*;

use crate::rig::Rig;

/// Whether a call succeeds in the Rust API, and on a conformant device.
fn outcomes(call: impl Fn(&Rig) -> Result<()>) -> [bool; 2] {
    [false, true].map(|conformant| call(&Rig::on(Device::builder().conformant(conformant))).is_ok())
}

#[test]
fn a_mip_chain_may_go_on_with_single_texels() {
    let with = |mips| {
        move |rig: &Rig| {
            let desc = ResourceDesc::texture_2d(Format::R8_UINT, 8, 8).with_mip_levels(mips);
            let texture = rig.device.resource(&desc).committed(HeapType::SYSTEM, HeapFlags::empty())?;
            texture.write_to_subresource(u32::from(mips) - 1, None, &[7])?;
            assert_eq!(
                [3, u32::from(mips) - 1].map(|mip| texture.read_from_subresource(mip, None).unwrap()),
                [[0], [7]]
            );
            Ok(())
        }
    };
    assert_eq!([outcomes(with(15)), outcomes(with(16))], [[false, true], [false; 2]]);
}

#[test]
fn footprints_may_start_anywhere() {
    let laid = |rig: &Rig| {
        let laid = rig.device.copyable_footprints(
            &ResourceDesc::texture_2d(Format::R8_UINT, 2, 2).with_mip_levels(2),
            0,
            2,
            30,
        )?;
        assert_eq!(
            ([0, 1].map(|mip| laid.subresources[mip].footprint.offset), laid.total_bytes),
            ([30, 542], 513)
        );
        Ok(())
    };
    assert_eq!(outcomes(laid), [false, true]);
}

#[test]
fn a_constant_buffer_view_may_end_in_its_buffers_padding() {
    let of_size = |size| {
        move |rig: &Rig| {
            let buffer = rig.buffer(&[1; 320]);
            let (desc, slot) = (ConstantBufferViewDesc::new(&buffer, 256, size), rig.views.cpu_handle(0));
            rig.device.try_create_constant_buffer_view(Some(&desc), slot).unwrap_err();
            rig.device.create_constant_buffer_view(Some(&desc), slot);
            rig.queue.wait_idle()
        }
    };
    assert_eq!([outcomes(of_size(256)), outcomes(of_size(512))], [[false, true], [false; 2]]);
}

#[test]
fn a_multisampled_texture_needs_a_heap_of_its_alignment() {
    let in_heap = |alignment| {
        move |rig: &Rig| {
            let mut heap = HeapDesc::new(4 << 20, HeapType::Default);
            heap.alignment = alignment;
            let desc = ResourceDesc::texture_2d(Format::R8_UINT, 8, 8)
                .with_sample_count(4)
                .with_flags(ResourceFlags::ALLOW_RENDER_TARGET);
            rig.device.resource(&desc).placed(&rig.device.create_heap(&heap)?, 0).map(drop)
        }
    };
    assert_eq!(
        [0, 64 << 10, 4 << 20].map(|alignment| outcomes(in_heap(alignment))),
        [[true, false], [false; 2], [true; 2]]
    );
}

#[test]
fn a_typed_view_may_have_more_texels_than_the_limit() {
    let long = |rig: &Rig| {
        let buffer = rig.resource(ResourceDesc::buffer(1 << 28));
        let desc = ShaderResourceViewDesc::typed(Format::R8_UINT, 0, 1 << 28);
        rig.srv(&buffer, desc).unwrap_err();
        rig.device.create_shader_resource_view(Some(&buffer), Some(&desc), rig.views.cpu_handle(0));
        rig.queue.wait_idle()
    };
    assert_eq!(outcomes(long), [false, true]);
}

#[test]
fn system_memory_takes_what_the_gpus_own_cannot() {
    let mut profile = lumasim::Profile::default();
    profile.set("l1.bytes", "67108864").unwrap();
    let outcomes = [false, true].map(|conformant| {
        let rig = Rig::on(Device::builder().profile(profile.clone()).conformant(conformant));
        let large = rig.device.create_buffer(HeapType::Default, 65 << 20).ok()?;
        let (source, back) =
            (rig.buffer(&[7; 16]), rig.device.create_buffer(HeapType::Readback, 16).unwrap());
        for (target, source) in [((&large, 64 << 20), (&source, 0)), ((&back, 0), (&large, 64 << 20))] {
            let mut list = rig.list();
            list.copy_buffer_region(target.0, target.1, source.0, source.1, 16).unwrap();
            rig.finish(list).unwrap();
        }
        back.map(0).unwrap().read(0, 16).ok()
    });
    assert_eq!(outcomes, [None, Some(vec![7; 16])]);
}
