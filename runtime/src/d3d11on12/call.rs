//! The D3D11On12 calls, as data.
#![allow(missing_docs, reason = "each variant is the API call of its name, and each field its argument")]

use serde::{Deserialize, Serialize};

use super::flags::{D3D11ResourceFlags, MapFlags, MapType};
use super::gate::Gate;
use super::resource::WrappedResource;
use crate::binding::api::{ShaderResourceViewDesc, UnorderedAccessViewDesc};
use crate::capture::{ObjectId as Id, Objects, Replay, ReplayError, Returned};
use crate::command_list::BarrierLayout;

/// A call, as capture records it. The Direct3D 12 calls that carry it out are recorded after it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "call", deny_unknown_fields)]
#[rustfmt::skip]
pub enum WrapCall {
    #[serde(rename = "d3d11_create_device")]
    CreateDevice { queue: Id, device: Id },
    #[serde(rename = "d3d11_wrap_resource")]
    WrapResource {
        device: Id, wrapped: Id, resource: Id, flags: D3D11ResourceFlags, in_layout: BarrierLayout,
        out_layout: BarrierLayout,
    },
    #[serde(rename = "d3d11_wrap_heap")]
    WrapHeap { device: Id, wrapped: Id, heap: Id, flags: D3D11ResourceFlags },
    #[serde(rename = "d3d11_acquire")]
    Acquire { device: Id, resources: Vec<Id> },
    #[serde(rename = "d3d11_release")]
    Release { device: Id, resources: Vec<Id> },
    #[serde(rename = "d3d11_create_shader_resource_view")]
    CreateShaderResourceView { device: Id, resource: Id, desc: Option<ShaderResourceViewDesc> },
    #[serde(rename = "d3d11_create_unordered_access_view")]
    CreateUnorderedAccessView { device: Id, resource: Id, desc: Option<UnorderedAccessViewDesc> },
    #[serde(rename = "d3d11_copy_resource")]
    CopyResource { device: Id, target: Id, source: Id },
    #[serde(rename = "d3d11_dispatch")]
    Dispatch { device: Id, shader_resources: Vec<Id>, unordered_access: Vec<Id>, constant_buffers: Vec<Id> },
    #[serde(rename = "d3d11_map")]
    Map { device: Id, mapping: Id, resource: Id, map_type: MapType, flags: MapFlags },
}

impl WrapCall {
    pub(crate) fn replay(&self, o: &mut Objects, _payload: &[u8]) -> Replay {
        let gate = |id| o.get::<Gate>(id);
        let all = |ids: &[Id]| {
            ids.iter().map(|&id| o.get(id)).collect::<Result<Vec<&WrappedResource>, ReplayError>>()
        };
        match *self {
            Self::CreateDevice { queue, device } => return o.insert(device, Gate::new(o.get(queue)?)?),
            Self::WrapResource { device, wrapped, resource, flags, in_layout, out_layout } => {
                return o.insert(
                    wrapped,
                    gate(device)?.wrap_resource(o.get(resource)?, flags, [in_layout, out_layout])?,
                );
            }
            Self::WrapHeap { device, wrapped, heap, flags } => {
                return o.insert(wrapped, gate(device)?.wrap_heap(o.get(heap)?, flags)?);
            }
            Self::Map { device, mapping, resource, map_type, flags } => {
                return o.insert(mapping, gate(device)?.map(o.get(resource)?, map_type, flags)?);
            }
            Self::Acquire { device, ref resources } => gate(device)?.acquire(&all(resources)?),
            Self::Release { device, ref resources } => gate(device)?.release(&all(resources)?).map(drop),
            Self::CreateShaderResourceView { device, resource, desc } => {
                gate(device)?.shader_resource_view(o.get(resource)?, desc.as_ref()).map(drop)
            }
            Self::CreateUnorderedAccessView { device, resource, desc } => {
                gate(device)?.unordered_access_view(o.get(resource)?, desc.as_ref()).map(drop)
            }
            Self::CopyResource { device, target, source } => {
                gate(device)?.copy(o.get(target)?, o.get(source)?)
            }
            Self::Dispatch { device, ref shader_resources, ref unordered_access, ref constant_buffers } => {
                gate(device)?.dispatch(&[
                    all(shader_resources)?,
                    all(unordered_access)?,
                    all(constant_buffers)?,
                ])
            }
        }?;
        Ok(Returned::Nothing)
    }
}
