//! `CPUAccessFlags` and `Map`.

use lumasim::d3d11on12::CpuAccessFlags as Cpu;

use super::*;
use crate::rig::{assert_quiet, row_major};

/// A buffer that a copy of four sevens has been recorded for.
fn pending(rig: &mut Rig) -> WrappedResource {
    let (source, target) = (rig.filled(&[7; 4], inferred()), rig.filled(&[0; 4], cpu(Cpu::READ)));
    rig.on12.copy_resource(&target, &source).unwrap();
    target
}

fn try_read(rig: &mut Rig, resource: &WrappedResource) -> Result<Vec<u8>, HResult> {
    rig.read(resource, MapFlags::DO_NOT_WAIT).map_err(|error| error.hresult())
}

#[test]
fn cpu_access_is_not_inferred() {
    let mut rig = Rig::new();
    for heap_type in [HeapType::Upload, HeapType::Readback] {
        let wrapped = rig.wrap(&rig.device.create_buffer(heap_type, 16).unwrap(), inferred()).unwrap();
        assert_eq!(wrapped.flags().cpu_access_flags, Cpu::empty());
        assert_invalid(rig.read(&wrapped, MapFlags::empty()), MessageId::LUMASIM_D3D11_INVALID_MAP);
    }
}

#[test]
fn each_map_type_needs_its_access_flags() {
    let mut rig = Rig::new();
    for (flags, allowed) in
        [(Cpu::READ, [true, false, false]), (Cpu::WRITE, [false, true, false]), (Cpu::all(), [true; 3])]
    {
        let wrapped = rig.filled(&[0; 4], cpu(flags));
        let kinds = [MapType::Read, MapType::Write, MapType::ReadWrite];
        assert_eq!(kinds.map(|kind| rig.on12.map(&wrapped, 0, kind, MapFlags::empty()).is_ok()), allowed);
    }
}

#[test]
fn cpu_access_is_validated_as_for_default_usage() {
    assert_not_wrapped(buffer(256, NONE), cpu(Cpu::WRITE).with_bind_flags(BindFlags::CONSTANT_BUFFER));
    assert_not_wrapped(depth(), cpu(Cpu::READ));
    assert_not_wrapped(texture(ResourceFlags::ALLOW_RENDER_TARGET).with_sample_count(4), cpu(Cpu::READ));
    let rig = Rig::new();
    let unreachable = rig.device.create_buffer(HeapType::Default, 16).unwrap();
    assert_invalid(rig.wrap(&unreachable, cpu(Cpu::READ)), MessageId::LUMASIM_D3D11_INVALID_FLAGS);
}

#[test]
fn discard_and_no_overwrite_are_refused() {
    let mut rig = Rig::new();
    let wrapped = rig.filled(&[0; 4], cpu(Cpu::all()));
    for map_type in [MapType::WriteDiscard, MapType::WriteNoOverwrite] {
        let refusal = rig.on12.map(&wrapped, 0, map_type, MapFlags::empty()).unwrap_err();
        assert_eq!(
            (refusal.hresult(), refusal),
            (HResult::E_INVALIDARG, WrapError::MapType { map_type }.into())
        );
    }
}

#[test]
fn mapping_the_direct3d_12_resource_stands_in_for_no_overwrite() {
    let mut rig = Rig::new();
    let resource = create(&rig.device, &buffer(4, NONE)).unwrap();
    let (source, target) = (rig.wrap(&resource, inferred()).unwrap(), rig.filled(&[0; 4], cpu(Cpu::READ)));
    rig.on12.copy_resource(&target, &source).unwrap();
    resource.map(0).unwrap().write(2, &[5]).unwrap();
    assert_eq!(rig.read(&target, MapFlags::empty()).unwrap(), [0, 0, 5, 0]);
}

#[test]
fn map_waits_for_all_work_on_the_resource() {
    let mut rig = Rig::new();
    let (first, second) = (pending(&mut rig), rig.filled(&[0; 4], cpu(Cpu::READ)));
    rig.on12.flush().unwrap();
    rig.on12.copy_resource(&second, &first).unwrap();
    assert_eq!(rig.read(&second, MapFlags::empty()).unwrap(), [7; 4]);
    assert_quiet(&rig.device);
}

#[test]
fn map_does_not_wait_for_work_on_other_resources() {
    let mut rig = Rig::new();
    let (idle, _busy) = (rig.filled(&[1; 4], cpu(Cpu::READ)), pending(&mut rig));
    assert_eq!(try_read(&mut rig, &idle), Ok(vec![1; 4]));
}

#[test]
fn do_not_wait_fails_on_pending_work_and_polling_ends() {
    let mut rig = Rig::new();
    let target = pending(&mut rig);
    assert_eq!(try_read(&mut rig, &target), Err(HResult::DXGI_ERROR_WAS_STILL_DRAWING));
    assert_eq!(try_read(&mut rig, &target), Ok(vec![7; 4]));
    assert_quiet(&rig.device);
}

#[test]
fn do_not_wait_fails_as_long_as_a_fence_holds_the_work_up() {
    let mut rig = Rig::new();
    let gate = rig.device.create_fence(0, FenceFlags::empty()).unwrap();
    rig.queue.wait(&gate, 1).unwrap();
    let target = pending(&mut rig);
    (0..3).for_each(|_| assert_eq!(try_read(&mut rig, &target), Err(HResult::DXGI_ERROR_WAS_STILL_DRAWING)));
    assert_eq!(rig.read(&target, MapFlags::empty()).unwrap_err().hresult(), HResult::DXGI_ERROR_WAIT_TIMEOUT);
    gate.signal(1).unwrap();
    assert_eq!(try_read(&mut rig, &target), Ok(vec![7; 4]));
}

#[test]
fn a_mapped_resource_is_neither_used_nor_released() {
    let mut rig = Rig::new();
    let (source, target) = (rig.filled(&[0; 4], cpu(Cpu::WRITE)), rig.filled(&[0; 4], cpu(Cpu::READ)));
    let mapping = rig.on12.map(&source, 0, MapType::Write, MapFlags::empty()).unwrap();
    mapping.write(0, &[3; 4]).unwrap();
    assert_eq!(rig.on12.copy_resource(&target, &source), Err(WrapError::Mapped.into()));
    assert_eq!(rig.on12.release_wrapped_resources(&[&source]), Err(WrapError::Mapped.into()));
    drop(mapping);
    rig.on12.copy_resource(&target, &source).unwrap();
    assert_eq!(rig.read(&target, MapFlags::empty()).unwrap(), [3; 4]);
}

#[test]
fn a_row_major_texture_is_mapped_plane_by_plane() {
    let mut rig = Rig::new();
    let wrapped = rig.make(row_major(Format::NV12, 300, 16), cpu(Cpu::READ)).unwrap();
    let chroma = rig.on12.map(&wrapped, 1, MapType::Read, MapFlags::empty()).unwrap();
    assert_eq!((chroma.offset(), chroma.row_pitch()), (16 * 512, Some(512)));
}
