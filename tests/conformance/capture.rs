//! Video processing and D3D11On12 calls survive a capture, as JSON, and replay to the same outcome.

use std::sync::{Arc, Mutex};

use lumasim::d3d11on12::{D3D11On12Device, D3D11ResourceFlags, MiscFlags};
use lumasim::d3d12::*;
use lumasim_runtime::hooks::{Record, Recorder};
use lumasim_traces::calls::{BindingCall, Call, Objects, ReplayError, Returned};

use crate::rig::{RGBA, blit, create, noisy, texels};
use crate::wrapping::work::weigh;

/// A call, its payload and its outcome.
type Entry = (Call, Vec<u8>, Result<Vec<u8>>);

fn typed(call: &lumasim_runtime::hooks::Call<'_>) -> Call {
    Call::deserialize_named(call.name(), serde_json::to_value(call).unwrap()).unwrap().unwrap().1
}

#[derive(Default)]
struct Log(Mutex<Vec<Entry>>);

impl Recorder for Log {
    fn record(&self, Record { call, payload, read, error }: Record<'_>) {
        let mut bytes = Vec::new();
        read(&mut |piece| bytes.extend(piece));
        self.0.lock().unwrap().push((typed(call), payload.into(), error.cloned().map_or(Ok(bytes), Err)));
    }
}

/// Captures a program, checks its replay, and returns its calls.
fn captured(program: impl FnOnce(&Device)) -> Vec<Call> {
    let log = Arc::new(Log::default());
    program(&Device::builder().threads(1).capture(&CaptureSession::new(log.clone())).build().unwrap());
    let mut objects = Objects::default();
    let log = std::mem::take(&mut *log.0.lock().unwrap());
    for (call, payload, outcome) in &log {
        let json = serde_json::to_value(call).unwrap();
        let parsed = match call {
            Call::VideoProcess(_) => Call::VideoProcess(serde_json::from_value(json).unwrap()),
            Call::Wrap(_) => Call::Wrap(serde_json::from_value(json).unwrap()),
            other => other.clone(),
        };
        let replayed = match parsed.replay(&mut objects, payload) {
            Ok(Returned::Nothing) => Ok(Vec::new()),
            Ok(Returned::Bytes(bytes)) => Ok(bytes),
            Err(ReplayError::Call(error)) => Err(error),
            Err(other) => panic!("{call:?}: {other}"),
        };
        assert_eq!(&replayed, outcome, "{call:?}");
    }
    log.into_iter().map(|entry| entry.0).collect()
}

#[test]
fn video_processing_replays() {
    let calls = captured(|device| {
        let input = noisy(device, &ResourceDesc::texture_2d(Format::P010, 32, 16), 1).0;
        let output = create(device, &ResourceDesc::texture_2d(RGBA, 20, 20)).unwrap();
        blit(device, &output, &input);
        assert!(texels(&output).iter().any(|&byte| byte != 0));
    });
    assert_eq!(calls.iter().filter(|call| matches!(call, Call::VideoProcess(_))).count(), 2);
}

#[test]
fn floats_that_json_lacks_replay_as_the_same_refusals() {
    captured(|device| {
        let (space, area) = (ColorSpace::RGB_FULL_G22_NONE_P709, Rect::of_size(4, 4));
        let make = |output| {
            device.create_video_processor(&VideoProcessorDesc::new(
                output,
                [VideoProcessInputDesc::new(RGBA, space)],
            ))
        };
        let output = VideoProcessOutputDesc::new(RGBA, space);
        make(output.with_background_color([f32::INFINITY; 4])).unwrap_err();
        let [from, to] = [(); 2].map(|()| create(device, &ResourceDesc::texture_2d(RGBA, 4, 4)).unwrap());
        let input = VideoProcessInput::new(
            &from,
            VideoProcessArguments::new(area, area).with_alpha_blending(f32::INFINITY),
        );
        let mut list = device.create_command_list(CommandListType::VideoProcess).unwrap();
        list.process_frames(&make(output).unwrap(), VideoProcessOutput::new(&to), &[input]).unwrap_err();
    });
}

#[test]
fn wrapped_work_replays_once_and_its_refusals_too() {
    let calls = captured(|device| drop(weigh(device).unwrap()));
    assert_eq!(
        calls.iter().filter(|call| matches!(call, Call::Binding(BindingCall::Dispatch { .. }))).count(),
        1
    );
}

/// The capture is where a view's description can be seen.
#[test]
fn texturecube_alters_the_default_view() {
    let default_view = |slices, flags| {
        let calls = captured(|device| {
            let on12 =
                D3D11On12Device::new(&device.create_command_queue(CommandListType::Direct).unwrap()).unwrap();
            let texture =
                create(device, &ResourceDesc::texture_2d(RGBA, 4, 4).with_array_size(slices)).unwrap();
            let (flags, layout) =
                (D3D11ResourceFlags::default().with_misc_flags(flags), BarrierLayout::Common);
            on12.create_shader_resource_view(
                &on12.create_wrapped_resource(&texture, &flags, layout, layout).unwrap(),
                None,
            )
            .unwrap();
        });
        let views = calls.into_iter().find_map(|call| match call {
            Call::Binding(BindingCall::CreateShaderResourceView { desc, .. }) => Some(desc),
            _ => None,
        });
        views.unwrap().map(|desc| desc.dimension)
    };
    let mips = Mips::ALL;
    assert_eq!(default_view(6, MiscFlags::empty()), None);
    assert_eq!(default_view(6, MiscFlags::TEXTURECUBE), Some(SrvDimension::TextureCube { mips }));
    assert_eq!(
        default_view(12, MiscFlags::TEXTURECUBE),
        Some(SrvDimension::TextureCubeArray { mips, first_face: 0, cubes: 2 })
    );
}
