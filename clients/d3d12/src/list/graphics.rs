//! `ID3D12GraphicsCommandList10`: direct, compute and copy lists, and bundles.

use lumasim_com::{Result, Unknown, Void, interfaces};

use super::{Typed, command_list};
use crate::abi::list_type;
use crate::child::Child;
use crate::unimplemented::{refused, unprotected};

pub type GraphicsList = Child<Typed<{ list_type::DIRECT }>>;

/// Sets state that only draws read. Programs set it as a matter of course, so it is the draws that fail.
fn for_draws(_: &GraphicsList) {}

pub fn no_protected_session<T>(_: &T, session: Unknown) -> Void {
    Ok(unprotected(session)?)
}

child_class!(GraphicsList: interfaces!(command_list(),
    ID3D12GraphicsCommandList = 0x5b160d0f_ac1b_4185_8ba8_b3ae42a5a455 {
        Close: Self::close,
        Reset: |this: &Self, allocator, pipeline| -> Result { this.reset(allocator).and_then(|()| this.start_with(pipeline)) },
        ClearState: |this: &Self, pipeline| -> Void { this.clear_state().and_then(|()| Ok(this.start_with(pipeline)?)) },
        DrawInstanced | DrawIndexedInstanced: refused,
        Dispatch: Self::dispatch,
        CopyBufferRegion: Self::copy_buffer,
        CopyTextureRegion: Self::copy_texture,
        CopyResource: Self::copy_resource,
        CopyTiles: refused,
        ResolveSubresource: Self::resolve,
        IASetPrimitiveTopology | RSSetViewports | RSSetScissorRects | OMSetBlendFactor | OMSetStencilRef: for_draws,
        SetPipelineState: |this: &Self, pipeline| -> Void { Ok(this.start_with(pipeline)?) },
        ResourceBarrier: Self::legacy_barriers,
        ExecuteBundle: Self::execute_bundle,
        SetDescriptorHeaps: Self::set_descriptor_heaps,
        SetComputeRootSignature: Self::set_root_signature,
        SetGraphicsRootSignature: for_draws,
        SetComputeRootDescriptorTable: Self::set_table,
        SetGraphicsRootDescriptorTable: for_draws,
        SetComputeRoot32BitConstant: Self::set_constant,
        SetGraphicsRoot32BitConstant: for_draws,
        SetComputeRoot32BitConstants: Self::set_constants,
        SetGraphicsRoot32BitConstants: for_draws,
        SetComputeRootConstantBufferView: Self::set_constant_buffer,
        SetGraphicsRootConstantBufferView: for_draws,
        SetComputeRootShaderResourceView: Self::set_shader_resource,
        SetGraphicsRootShaderResourceView: for_draws,
        SetComputeRootUnorderedAccessView: Self::set_unordered_access,
        SetGraphicsRootUnorderedAccessView | IASetIndexBuffer | IASetVertexBuffers | SOSetTargets | OMSetRenderTargets: for_draws,
        ClearDepthStencilView: Self::clear_depth_stencil,
        ClearRenderTargetView: Self::clear_render_target,
        ClearUnorderedAccessViewUint: Self::clear_uint,
        ClearUnorderedAccessViewFloat: Self::clear_float,
        DiscardResource: Self::discard,
        BeginQuery: Self::begin_query,
        EndQuery: Self::end_query,
        ResolveQueryData: Self::resolve_queries,
        SetPredication: Self::predicate,
        SetMarker: Self::set_marker,
        BeginEvent: Self::begin_event,
        EndEvent: Self::end_event,
        ExecuteIndirect: Self::execute_indirect,
    }
    ID3D12GraphicsCommandList1 = 0x553103fb_1fe7_4557_bb38_946d7d0e7ca7 {
        AtomicCopyBufferUINT: Self::copy_atomic::<4>,
        AtomicCopyBufferUINT64: Self::copy_atomic::<8>,
        OMSetDepthBounds | SetSamplePositions: for_draws,
        ResolveSubresourceRegion: Self::resolve_region,
        SetViewInstanceMask: for_draws,
    }
    ID3D12GraphicsCommandList2 = 0x38c3e585_ff17_412c_9150_4fc6f9d72a28 { WriteBufferImmediate: Self::write_immediate }
    ID3D12GraphicsCommandList3 = 0x6fda83a7_b84c_4e38_9ac8_c7bd22016b3d { SetProtectedResourceSession: no_protected_session }
    ID3D12GraphicsCommandList4 = 0x8754318e_d3a9_4541_98cf_645b50dc4874 {
        BeginRenderPass | EndRenderPass | InitializeMetaCommand | ExecuteMetaCommand | BuildRaytracingAccelerationStructure
            | EmitRaytracingAccelerationStructurePostbuildInfo | CopyRaytracingAccelerationStructure | SetPipelineState1
            | DispatchRays: refused,
    }
    ID3D12GraphicsCommandList5 = 0x55050859_4024_474c_87f5_6472eaee44ea { RSSetShadingRate | RSSetShadingRateImage: for_draws }
    ID3D12GraphicsCommandList6 = 0xc3827890_e548_4cfa_96cf_5689a9370f80 { DispatchMesh: refused }
    ID3D12GraphicsCommandList7 = 0xdd171223_8b61_4769_90e3_160ccde4e2c1 { Barrier: Self::enhanced_barriers }
    ID3D12GraphicsCommandList8 = 0xee936ef9_599d_4d28_938e_23c4ad05ce51 { OMSetFrontAndBackStencilRef: for_draws }
    ID3D12GraphicsCommandList9 = 0x34ed2808_ffe6_4c2b_b11a_cabd2b0c59e1 { RSSetDepthBias | IASetIndexBufferStripCutValue: for_draws }
    ID3D12GraphicsCommandList10 = 0x7013c015_d161_4b63_a08c_238552dd8acc { SetProgram | DispatchGraph: refused }
));
