//! The device's interfaces.

use lumasim_com::{
    Bool, ByValue, Class, Fault, Guid, HResult, Handle, Ignored, In, Out, Ref, Result, Table, Unknown,
    adapter, interfaces, require, vtables,
};

use super::{DescriptorHeaps, Device, resources as res};
use crate::abi::*;
use crate::child::{destruction_notifier, object};
use crate::objects::QueryHeap;
use crate::unimplemented::*;
use crate::{debug, video};

/// `D3D12_DRIVER_MATCHING_IDENTIFIER_UNSUPPORTED_TYPE`.
const UNSUPPORTED_DATA: u32 = 1;

impl Class for Device {
    vtables!(
        device(),
        guid_layouts(),
        video::device(),
        debug::info_queue(),
        debug::configuration(|this: &Self| this.options),
        destruction_notifier()
    );

    fn offers(&self, interface: &str) -> bool {
        self.options.debug_layer || !interface.starts_with("ID3D12InfoQueue")
    }

    fn failed(&self, call: &'static str, fault: &Fault, heard: bool) {
        self.messages.add_fault(call, fault);
        // As the runtime does when one of the calls that return nothing makes a bad view.
        if !heard && matches!(fault, Fault::Invalid(_)) && call.contains("::Create") {
            self.remove();
        }
    }

    fn returned(&self) {
        self.returned();
    }
}

fn device() -> Table<Device> {
    type D = Device;
    interfaces!(object(),
        ID3D12Device = 0x189819f1_1db6_4b57_be54_1821339b85f7 {
            GetNodeCount: |_: &D| 1u32,
            CreateCommandQueue: D::make_queue,
            CreateCommandAllocator: D::make_allocator,
            CreateGraphicsPipelineState: lacking_maker_1,
            CreateComputePipelineState: D::make_compute_pipeline,
            CreateCommandList: D::make_list,
            CheckFeatureSupport: D::check_feature,
            CreateDescriptorHeap: D::make_descriptor_heap,
            GetDescriptorHandleIncrementSize: |_: &D, _heap_type: u32| DescriptorHeaps::INCREMENT,
            CreateRootSignature: D::make_root_signature,
            CreateConstantBufferView: D::constant_buffer_view::<()>,
            CreateShaderResourceView: D::shader_resource_view::<()>,
            CreateUnorderedAccessView: D::unordered_access_view::<()>,
            CreateRenderTargetView: D::render_target_view::<()>,
            CreateDepthStencilView: D::depth_stencil_view::<()>,
            CreateSampler: D::sampler::<(), SAMPLER_DESC>,
            CopyDescriptors: D::copy_ranges,
            CopyDescriptorsSimple: D::copy_range,
            GetResourceAllocationInfo: res::allocation_info_total,
            GetCustomHeapProperties: res::custom_heap_properties,
            CreateCommittedResource: res::committed_unprotected,
            CreateHeap: |this: &D, desc, iid, out| res::heap(this, desc, lumasim_com::Plain::ZERO, iid, out),
            CreatePlacedResource: res::placed_in_state::<RESOURCE_DESC>,
            CreateReservedResource: res::reserved_unprotected,
            CreateSharedHandle: D::export,
            OpenSharedHandle: D::import,
            OpenSharedHandleByName: D::find_export,
            MakeResident: |this: &D, count, objects| res::set_resident(this, count, objects, true),
            Evict: |this: &D, count, objects| res::set_resident(this, count, objects, false),
            CreateFence: D::make_fence,
            GetDeviceRemovedReason: |this: &D| -> Result<HResult> {
                Ok(this.removed_reason().map_or(HResult::S_OK, |reason| HResult(reason.hresult().code())))
            },
            GetCopyableFootprints: res::footprints::<RESOURCE_DESC>,
            CreateQueryHeap: |this: &D, desc, iid, out| this.make_query_heap(desc, 0, iid, out),
            // The modelled clocks never change.
            SetStablePowerState: |_: &D, _enable: Bool| -> Result { Ok(()) },
            CreateCommandSignature: D::make_command_signature,
            GetResourceTiling: res::no_tiling,
            GetAdapterLuid: |_: &D| ByValue(adapter::ID),
        }
        ID3D12Device1 = 0x77acce80_638e_4e65_8895_c1f23386863e {
            CreatePipelineLibrary: no_pipeline_library,
            SetEventOnMultipleFenceCompletion: D::set_event_on_fences,
            SetResidencyPriority: res::set_residency_priority,
        }
        ID3D12Device2 = 0x30baa41e_b15b_475c_a0bb_1af5c5b64328 { CreatePipelineState: D::make_pipeline_from_stream }
        ID3D12Device3 = 0x81dadc15_2bad_4392_93c5_101345c4aa98 {
            OpenExistingHeapFromAddress: |this: &D, address, iid, out| this.heap_at(address, None, iid, out),
            OpenExistingHeapFromFileMapping: D::heap_in_mapping,
            EnqueueMakeResident: res::enqueue_make_resident,
        }
        ID3D12Device4 = 0xe865df17_a9ee_46f9_a463_3098315aa2e5 {
            CreateCommandList1: D::make_closed_list,
            CreateProtectedResourceSession: lacking_maker_1,
            CreateCommittedResource1: res::committed_in_state::<RESOURCE_DESC>,
            CreateHeap1: res::heap,
            CreateReservedResource1: res::reserved_in_state,
            GetResourceAllocationInfo1: res::allocation_info::<RESOURCE_DESC>,
        }
        ID3D12Device5 = 0x8b4f173b_2fea_4b80_8f58_4307191ab95d {
            CreateLifetimeTracker: lacking_maker_1,
            RemoveDevice: |this: &D| this.remove(),
            EnumerateMetaCommands: |_: &D, count: Out<u32>, _descs: Ignored| count.set(0),
            EnumerateMetaCommandParameters: lacking,
            CreateMetaCommand: lacking_maker_4,
            CreateStateObject: lacking_maker_1,
            GetRaytracingAccelerationStructurePrebuildInfo: |this: &D, _: Ignored, sizes: Out<[u64; 3]>| {
                sizes.offer([0; 3]);
                refused(this)
            },
            CheckDriverMatchingIdentifier: |_: &D| UNSUPPORTED_DATA,
        }
        ID3D12Device6 = 0xc70b221b_40e4_4a17_89af_025a0727a6dc { SetBackgroundProcessingMode: no_background_work }
        ID3D12Device7 = 0x5c014b53_68a1_4b9b_8bd1_dd6046b9358b {
            AddToStateObject: lacking_maker_2,
            CreateProtectedResourceSession1: lacking_maker_1,
        }
        ID3D12Device8 = 0x9218e6bb_f944_4f7e_a75c_b1b2c7b701f3 {
            GetResourceAllocationInfo2: res::allocation_info::<RESOURCE_DESC1>,
            CreateCommittedResource2: res::committed_in_state::<RESOURCE_DESC1>,
            CreatePlacedResource1: res::placed_in_state::<RESOURCE_DESC1>,
            CreateSamplerFeedbackUnorderedAccessView: D::feedback_view::<()>,
            GetCopyableFootprints1: res::footprints::<RESOURCE_DESC1>,
        }
        ID3D12Device9 = 0x4c80e962_f032_4f60_bc9e_ebc2cfa1d83c {
            CreateShaderCacheSession: lacking_maker_1,
            ShaderCacheControl: lacking,
            CreateCommandQueue1: |this: &D, desc, _creator: In<Guid>, iid, out| this.make_queue(desc, iid, out),
        }
        ID3D12Device10 = 0x517f8718_aa66_49f9_b02b_a7ab89c06031 {
            CreateCommittedResource3: res::committed_in_layout::<RESOURCE_DESC1>,
            CreatePlacedResource2: res::placed_in_layout::<RESOURCE_DESC1>,
            CreateReservedResource2: res::reserved_in_layout,
        }
        ID3D12Device11 = 0x5405c344_d457_444e_b4dd_2366e45aee39 { CreateSampler2: D::sampler::<(), SAMPLER_DESC2> }
        ID3D12Device12 = 0x5af5c532_4c91_4cd0_b541_15a405395fc5 {
            GetResourceAllocationInfo3: res::allocation_info_castable::<RESOURCE_DESC1>,
        }
        ID3D12Device13 = 0x14eecffc_4df8_40f7_a118_5c816f45695e {
            OpenExistingHeapFromAddress1: |this: &D, address, size: usize, iid, out| this.heap_at(address, Some(size), iid, out),
        }
        ID3D12Device14 = 0x5f6e592d_d895_44c2_8e4a_88ad4926d323 { CreateRootSignatureFromSubobjectInLibrary: D::make_root_signature_from_library }
        ID3D12Device15 = 0x76cff76f_1e9b_4450_8cdc_34f1af788e5b {
            RegisterTrimNotificationCallback: never_trimmed,
            UnregisterTrimNotificationCallback: |_: &D, cookie: u32| require(cookie == TRIM_COOKIE, "the cookie is unknown"),
            TryCreateShaderResourceView: D::shader_resource_view::<HResult>,
            TryCreateUnorderedAccessView: D::unordered_access_view::<HResult>,
            TryCreateConstantBufferView: D::constant_buffer_view::<HResult>,
            TryCreateSampler2: D::sampler::<HResult, SAMPLER_DESC2>,
            TryCreateRenderTargetView: D::render_target_view::<HResult>,
            TryCreateDepthStencilView: D::depth_stencil_view::<HResult>,
            TryCreateSamplerFeedbackUnorderedAccessView: D::feedback_view::<HResult>,
            CreateQueryHeap1: D::make_query_heap,
            ResolveQueryData: |_: &D, heap: Ref<QueryHeap>, kind, first, count, out| heap.get()?.read(kind, first, count, out),
        }
    )
}

fn guid_layouts() -> Table<Device> {
    interfaces!(Table::unknown(),
        ID3D12GuidTextureLayoutDevice = 0x24499bcb_4364_4c06_9007_a334f1748f18 {
            GetTextureLayoutCount: res::layout_count,
            GetTextureLayouts: res::layouts,
            CreateCommittedResource4: res::committed_in_layout::<RESOURCE_DESC2>,
            CreatePlacedResource3: res::placed_in_layout::<RESOURCE_DESC2>,
            GetResourceAllocationInfo4: res::allocation_info_castable::<RESOURCE_DESC2>,
            GetCopyableFootprints2: res::footprints::<RESOURCE_DESC2>,
            GetRowMajorTextureLayoutInfo: res::row_major_layout,
        }
    )
}

/// This code is how a driver says that it has no libraries, and programs then go on without one.
fn no_pipeline_library(
    _: &Device,
    _blob: Ignored,
    _size: Ignored,
    _iid: Ignored,
    out: Out<Unknown>,
) -> Result {
    out.offer(lumasim_com::Plain::ZERO);
    lumasim_session::unsupported("ID3D12Device1::CreatePipelineLibrary");
    Err(HResult::DXGI_ERROR_UNSUPPORTED.into())
}

/// The driver optimises nothing in the background, so whatever was asked is done at once.
fn no_background_work(_: &Device, _mode: u32, _action: u32, event: Handle, more: Out<Bool>) -> Result {
    more.offer(Bool::FALSE);
    if event.0 != 0 {
        crate::os::Event::new(event)?.set();
    }
    Ok(())
}

const TRIM_COOKIE: u32 = 1;

/// The budget never shrinks, so the callback is never due.
fn never_trimmed(_: &Device, data: Out<REGISTER_TRIM_NOTIFICATION>) -> Result {
    let asked = data.get()?;
    require(asked.pfnCallback.0 != 0, "there is no callback")?;
    data.set(REGISTER_TRIM_NOTIFICATION { CallbackCookie: TRIM_COOKIE, ..asked })
}
