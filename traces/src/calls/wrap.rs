//! The D3D11On12 calls.

use lumasim_d3d11on12::Gate;
use lumasim_runtime::d3d11::{D3D11ResourceFlags, MapFlags, MapType};
use lumasim_runtime::d3d12::{BarrierLayout, ShaderResourceViewDesc, UnorderedAccessViewDesc};
use lumasim_runtime::hooks::ObjectId as Id;

area! {
    /// Each passes its gate only. The Direct3D 12 calls that carry it out are recorded after it.
    WrapCall(o, _payload);

    #[serde(rename = "d3d11_create_device")]
    CreateDevice { queue: Id, device: Id } => o.insert(device, Gate::new(o.get(queue)?)?)?;
    #[serde(rename = "d3d11_wrap_resource")]
    WrapResource {
        device: Id, wrapped: Id, resource: Id, flags: D3D11ResourceFlags, in_layout: BarrierLayout,
        out_layout: BarrierLayout,
    } => o.insert(wrapped, o.get::<Gate>(device)?.wrap_resource(o.get(resource)?, flags, [in_layout, out_layout])?)?;
    #[serde(rename = "d3d11_wrap_heap")]
    WrapHeap { device: Id, wrapped: Id, heap: Id, flags: D3D11ResourceFlags } =>
        o.insert(wrapped, o.get::<Gate>(device)?.wrap_heap(o.get(heap)?, flags)?)?;
    #[serde(rename = "d3d11_acquire")]
    Acquire { device: Id, resources: Vec<Id> } => o.get::<Gate>(device)?.acquire(&o.all(&resources)?)?;
    #[serde(rename = "d3d11_release")]
    Release { device: Id, resources: Vec<Id> } => o.get::<Gate>(device)?.release(&o.all(&resources)?).map(drop)?;
    #[serde(rename = "d3d11_create_shader_resource_view")]
    CreateShaderResourceView { device: Id, resource: Id, desc: Option<ShaderResourceViewDesc> } =>
        o.get::<Gate>(device)?.shader_resource_view(o.get(resource)?, desc.as_ref()).map(drop)?;
    #[serde(rename = "d3d11_create_unordered_access_view")]
    CreateUnorderedAccessView { device: Id, resource: Id, desc: Option<UnorderedAccessViewDesc> } =>
        o.get::<Gate>(device)?.unordered_access_view(o.get(resource)?, desc.as_ref()).map(drop)?;
    #[serde(rename = "d3d11_copy_resource")]
    CopyResource { device: Id, target: Id, source: Id } => o.get::<Gate>(device)?.copy(o.get(target)?, o.get(source)?)?;
    #[serde(rename = "d3d11_dispatch")]
    Dispatch { device: Id, shader_resources: Vec<Id>, unordered_access: Vec<Id>, constant_buffers: Vec<Id> } => {
        let bound = [o.all(&shader_resources)?, o.all(&unordered_access)?, o.all(&constant_buffers)?];
        o.get::<Gate>(device)?.dispatch(&bound)?
    };
    #[serde(rename = "d3d11_map")]
    Map { device: Id, mapping: Id, resource: Id, map_type: MapType, flags: MapFlags } =>
        o.insert(mapping, o.get::<Gate>(device)?.map(o.get(resource)?, map_type, flags)?)?;
}
