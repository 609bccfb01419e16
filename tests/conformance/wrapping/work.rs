//! Acquiring, releasing and using wrapped resources.

use super::*;
use crate::common::record;
use crate::rig::{assert_quiet, noisy, store, texels};

fn bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Runs `weigh.hlsl` on wrapped resources that are dropped before it is submitted.
pub fn weigh(device: &Device) -> Result<Vec<u8>> {
    let mut rig = Rig::on(device.clone());
    let results = rig.filled(
        &[0; 16],
        misc(MiscFlags::BUFFER_ALLOW_RAW_VIEWS).with_cpu_access_flags(CpuAccessFlags::READ),
    );
    {
        let bias = create(device, &ResourceDesc::texture_2d(Format::R32_UINT, 4, 1))?;
        store(&bias, &bytes(&[1, 2, 3, 4]));
        let items = rig.filled(&bytes(&[1, 2, 3, 4, 5, 6, 7, 8, 9]), structured(12));
        let constants = rig.filled(&bytes(&[100; 64]), bind(BindFlags::CONSTANT_BUFFER));
        let items = rig.on12.create_shader_resource_view(&items, None)?;
        let bias = rig.on12.create_shader_resource_view(&rig.wrap(&bias, inferred())?, None)?;
        let output =
            rig.on12.create_unordered_access_view(&results, Some(&UnorderedAccessViewDesc::raw(0, 0)))?;
        let (read, written, constants) = ([&items, &bias], [&output], [&constants]);
        let bindings = ComputeBindings::default().shader_resources(&read).unordered_access(&written);
        let shader = rig.on12.create_compute_shader(include_bytes!("weigh.spv"))?;
        let too_many = rig.on12.dispatch(&shader, &bindings.constant_buffers(&[constants[0]; 15]), [1; 3]);
        assert_invalid(too_many, MessageId::LUMASIM_D3D11_INVALID_USE);
        rig.on12.dispatch(&shader, &bindings.constant_buffers(&constants), [1; 3])?;
    }
    rig.on12.release_wrapped_resources(&[&results])?;
    assert_eq!(rig.read(&results, MapFlags::empty()), Err(WrapError::Released.into()));
    rig.on12.acquire_wrapped_resources(&[&results])?;
    rig.read(&results, MapFlags::empty())
}

#[test]
fn views_of_wrapped_resources_work_in_a_dispatch() {
    let device = gpu();
    // The fourth item is out of range, and so zero.
    assert_eq!(weigh(&device).unwrap(), bytes(&[601, 1502, 2403, 4]));
    let ids: Vec<_> = device.take_messages().iter().map(|message| message.id).collect();
    assert_eq!(ids, [MessageId::LUMASIM_D3D11_INVALID_USE; 2]);
}

#[test]
fn the_device_needs_a_direct_queue() {
    let queue = gpu().create_command_queue(CommandListType::Copy).unwrap();
    assert_invalid(D3D11On12Device::new(&queue), MessageId::LUMASIM_D3D11_INVALID_USE);
}

#[test]
fn a_resource_starts_acquired_and_cannot_be_used_while_released() {
    let mut rig = Rig::new();
    let [source, target] = [(); 2].map(|()| rig.filled(&[0; 4], inferred()));
    assert!(source.is_acquired());
    (0..2).for_each(|_| rig.on12.release_wrapped_resources(&[&source]).unwrap());
    assert_eq!(
        rig.on12.copy_resource(&target, &source).unwrap_err().hresult(),
        HResult::DXGI_ERROR_INVALID_CALL
    );
    (0..2).for_each(|_| rig.on12.acquire_wrapped_resources(&[&source, &target]).unwrap());
    rig.on12.copy_resource(&target, &source).unwrap();
}

#[test]
fn a_texture_comes_in_its_in_layout_and_leaves_in_its_out_layout() {
    use BarrierLayout::{CopySource, RenderTarget};
    let (mut rig, desc) = (Rig::new(), texture(ResourceFlags::ALLOW_RENDER_TARGET));
    let shared = rig
        .device
        .create_committed_resource(HeapType::Default, HeapFlags::empty(), &desc, RenderTarget)
        .unwrap();
    let wrapped = rig.on12.create_wrapped_resource(&shared, &inferred(), RenderTarget, CopySource).unwrap();
    for frame in 0..3 {
        let ((picture, bytes), copy) =
            (noisy(&rig.device, &desc, frame), create(&rig.device, &desc).unwrap());
        let picture = rig.wrap(&picture, inferred()).unwrap();
        rig.on12.acquire_wrapped_resources(&[&wrapped]).unwrap();
        rig.on12.copy_resource(&wrapped, &picture).unwrap();
        rig.on12.release_wrapped_resources(&[&wrapped]).unwrap();
        rig.on12.flush().unwrap();
        let list = record(&rig.device, CommandListType::Direct, |list| {
            list.copy_resource(&copy, &shared)?;
            list.barrier(&[Barrier::texture(&shared, CopySource, RenderTarget)])
        });
        rig.queue.execute(&[&list]).unwrap();
        rig.queue.wait_idle().unwrap();
        assert!(texels(&copy) == bytes);
    }
    assert_quiet(&rig.device);
}

#[test]
fn a_refused_command_leaves_the_others_in_its_batch() {
    let mut rig = Rig::new();
    let [source, target, long] =
        [&[1; 4][..], &[0; 4], &[2; 8]].map(|bytes| rig.filled(bytes, cpu(CpuAccessFlags::READ)));
    rig.on12.copy_resource(&target, &source).unwrap();
    assert_eq!(rig.on12.copy_resource(&target, &long).unwrap_err().hresult(), HResult::E_INVALIDARG);
    assert_eq!(rig.on12.copy_resource(&target, &target), Err(WrapError::InputAndOutput.into()));
    assert_eq!(rig.read(&target, MapFlags::empty()).unwrap(), [1; 4]);
}

#[test]
fn a_wrapped_resource_belongs_to_one_device() {
    let (rig, mut other) = (Rig::new(), Rig::new());
    let resource = create(&rig.device, &buffer(4, NONE)).unwrap();
    assert_eq!(other.wrap(&resource, inferred()).unwrap_err(), DeviceError::ForeignObject.into());
    let wrapped = rig.wrap(&resource, inferred()).unwrap();
    assert_eq!(other.on12.release_wrapped_resources(&[&wrapped]), Err(DeviceError::ForeignObject.into()));
}

#[test]
fn what_finished_work_used_is_freed_and_dropping_the_device_finishes_the_rest() {
    let mut rig = Rig::on(crate::common::device(&[("l0.bytes", "16777216")]));
    let resource = create(&rig.device, &buffer(4, NONE)).unwrap();
    let target = rig.wrap(&resource, inferred()).unwrap();
    // Each source takes 64 KiB, so together they would not fit.
    for round in 0..300u32 {
        rig.on12.flush().unwrap();
        let source = rig.filled(&round.to_le_bytes(), inferred());
        rig.on12.copy_resource(&target, &source).unwrap();
    }
    drop(rig.on12);
    assert_eq!(crate::common::contents(&resource), 299u32.to_le_bytes());
    assert_quiet(&rig.device);
}
