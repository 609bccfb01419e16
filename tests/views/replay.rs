//! Every call about views can be written as JSON, read back and made again.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use lumasim::d3d12::*;
use lumasim_runtime::hooks::{Record, Recorder};
use lumasim_traces::calls::{BindingCall, Call, Objects, ReplayError, Returned};

use crate::arguments::{bound, with_table};
use crate::heaps::{counting, view_of_word};
use crate::rig::{Rig, Shader, at};

/// A call, its payload, and what it read or the rule that it broke.
type Entry = (Call, Vec<u8>, Result<Vec<u8>, MessageId>);

fn typed(call: &lumasim_runtime::hooks::Call<'_>) -> Call {
    Call::deserialize_named(call.name(), serde_json::to_value(call).unwrap()).unwrap().unwrap().1
}

#[derive(Default)]
struct Log(Mutex<Vec<Entry>>);

impl Recorder for Log {
    fn record(&self, record: Record<'_>) {
        let mut bytes = Vec::new();
        (record.read)(&mut |piece| bytes.extend(piece));
        let outcome = record.error.map_or(Ok(bytes), |error| Err(error.message_id()));
        self.0.lock().unwrap().push((typed(record.call), record.payload.to_vec(), outcome));
    }
}

fn program(rig: &Rig) -> Result<()> {
    let (device, words, target) = (&rig.device, rig.buffer(&crate::rig::noise(512)), rig.views.cpu_handle(3));
    let [staging, rtvs, dsvs] =
        [DescriptorHeapType::CbvSrvUav, DescriptorHeapType::Rtv, DescriptorHeapType::Dsv]
            .map(|kind| rig.heap(kind, 1));
    device.options22()?;
    view_of_word(rig, &words, 5, staging.cpu_handle(0))?;
    view_of_word(rig, &counting(rig), 99, target).unwrap_err();
    device.copy_descriptors_simple(
        1,
        rig.views.cpu_handle(1),
        staging.cpu_handle(0),
        DescriptorHeapType::CbvSrvUav,
    )?;
    device.try_create_unordered_access_view(
        Some(&words),
        Some(&words),
        Some(&UnorderedAccessViewDesc::structured(4, 0, 4)),
        target,
    )?;
    device.try_create_constant_buffer_view(Some(&ConstantBufferViewDesc::new(&words, 256, 256)), target)?;
    device.try_create_sampler_feedback_unordered_access_view(None, None, target)?;
    rig.sampler(SamplerDesc::default().with_lod_range(f32::NEG_INFINITY, f32::INFINITY))?;

    let image = |format, flags| rig.resource(ResourceDesc::texture_2d(format, 2, 2).with_flags(flags));
    let colour = image(Format::R32G32_FLOAT, ResourceFlags::ALLOW_RENDER_TARGET);
    let depth = image(Format::D16_UNORM, ResourceFlags::ALLOW_DEPTH_STENCIL);
    device.try_create_render_target_view(Some(&colour), None, rtvs.cpu_handle(0))?;
    device.try_create_depth_stencil_view(Some(&depth), None, dsvs.cpu_handle(0))?;
    let (mut list, _pipeline) = bound(rig, &with_table(1).srv(0).cbv(1), Shader::Arguments);
    list.clear_render_target_view(
        rtvs.cpu_handle(0),
        [f32::INFINITY, 0.1, 0.0, 0.0],
        &[Rect::of_size(1, 2)],
    )?;
    list.clear_depth_stencil_view(dsvs.cpu_handle(0), Some(0.3), None, &[])?;
    list.set_compute_root_constant_buffer_view(5, &words, 0)?;
    assert_ne!(rig.run_list(list, 1, &[at(0)])?, [[0; 4]]);
    colour.read_from_subresource(0, None)?;
    depth.read_from_subresource(0, None)?;
    device.create_sampler2(&SamplerDesc::default(), target);
    device.options22().map(drop)
}

#[test]
fn a_replay_reads_the_same_bytes_and_breaks_the_same_rules() {
    let log = Arc::new(Log::default());
    let ending = program(&Rig::on(Device::builder().capture(&CaptureSession::new(log.clone()))));
    assert_eq!(ending.unwrap_err().hresult(), HResult::DXGI_ERROR_DEVICE_REMOVED);

    let (mut objects, mut names) = (Objects::default(), BTreeSet::new());
    for (call, payload, outcome) in log.0.lock().unwrap().iter() {
        if let Call::Binding(call) = call {
            let json = serde_json::to_string(call).unwrap();
            assert_eq!(&serde_json::from_str::<BindingCall>(&json).unwrap(), call, "{json}");
            names.insert(json.split(',').next().unwrap().to_owned());
        }
        let replayed = match call.replay(&mut objects, payload) {
            Ok(Returned::Bytes(bytes)) => Ok(bytes),
            Ok(Returned::Nothing) => Ok(Vec::new()),
            Err(ReplayError::Call(error)) => Err(error.message_id()),
            Err(other) => panic!("{call:?}: {other}"),
        };
        assert_eq!(&replayed, outcome, "{call:?}");
    }
    assert_eq!(names.len(), 23, "the program must make every call: {names:?}");
}
