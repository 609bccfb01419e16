//! The calls that write descriptors.

use lumasim_driver::ddi::FormatSupport1;
use lumasim_isa::descriptor::{ComparisonFunc, Reduction};

use super::descriptor_heap::CpuDescriptorHandle;
use super::resource::Resource;
use crate::device::{Device, State};
use crate::error::{BindingError, DeviceError, RemovalReason, Result, ViewKind, ViewRule};
use crate::rules::{
    ResourceInfo, ValidView, ViewRequest, checked_sampler, constant_buffer_view, feedback_view,
};
use crate::vocabulary::{
    Call, ConstantBufferView, DepthStencilViewDesc, DescriptorHeapType, MessageId, ObjectId, OnError,
    Options22, RenderTargetViewDesc, SamplerDesc, Severity, ShaderResourceViewDesc, Shape,
    UnorderedAccessViewDesc, Viewed,
};

message_ids! { CREATE_SAMPLER_COMPARISON_FUNC_IGNORED = 1361 }

/// Declares a `TryCreate*` call and its older twin, which share the method `$write`.
macro_rules! create_calls {
    ($(
        $(#[$doc:meta])*
        $try:ident = $try_alias:literal, $old:ident = $old_alias:literal => $write:ident($($name:ident: $type:ty),*);
    )*) => {
        impl Device {$(
            $(#[$doc])*
            ///
            /// A broken rule or a bad handle gives `E_INVALIDARG`, and leaves the slot as it was.
            #[doc(alias = $try_alias)]
            #[inline]
            pub fn $try(&self, $($name: $type,)* target: CpuDescriptorHandle) -> Result<()> {
                self.$write($($name,)* target, OnError::Return)
            }

            #[doc = concat!("As [`Self::", stringify!($try), "`], but an error removes the device.")]
            #[doc(alias = $old_alias)]
            pub fn $old(&self, $($name: $type,)* target: CpuDescriptorHandle) {
                // The error is kept as the reason for the removal.
                let _ = self.$write($($name,)* target, OnError::RemoveDevice);
            }
        )*}
    };
}

create_calls! {
    /// Writes a shader resource view. Without `resource` it is a null descriptor, and without `desc` a
    /// view of the whole texture in its own format.
    try_create_shader_resource_view = "TryCreateShaderResourceView",
    create_shader_resource_view = "CreateShaderResourceView"
        => write_shader_resource_view(resource: Option<&Resource>, desc: Option<&ShaderResourceViewDesc>);

    /// Writes an unordered access view. A structured one may have a `counter`, which may be `resource`
    /// itself. Without `resource` it is a null descriptor, and without `desc` a view of a texture's mip 0.
    try_create_unordered_access_view = "TryCreateUnorderedAccessView",
    create_unordered_access_view = "CreateUnorderedAccessView"
        => write_unordered_access_view(resource: Option<&Resource>, counter: Option<&Resource>, desc: Option<&UnorderedAccessViewDesc>);

    /// Writes a constant buffer view, or without `desc` a null descriptor.
    try_create_constant_buffer_view = "TryCreateConstantBufferView",
    create_constant_buffer_view = "CreateConstantBufferView"
        => write_constant_buffer_view(desc: Option<&ConstantBufferViewDesc<'_>>);

    /// Writes a sampler.
    try_create_sampler2 = "TryCreateSampler2", create_sampler2 = "CreateSampler2" => write_sampler(desc: &SamplerDesc);

    /// Writes a render-target view. Without `resource` it is a null descriptor, and without `desc` a view
    /// of a texture's mip 0.
    try_create_render_target_view = "TryCreateRenderTargetView",
    create_render_target_view = "CreateRenderTargetView"
        => write_render_target_view(resource: Option<&Resource>, desc: Option<&RenderTargetViewDesc>);

    /// Writes a depth-stencil view. Without `resource` it is a null descriptor, and without `desc` a view
    /// of a texture's mip 0.
    try_create_depth_stencil_view = "TryCreateDepthStencilView",
    create_depth_stencil_view = "CreateDepthStencilView"
        => write_depth_stencil_view(resource: Option<&Resource>, desc: Option<&DepthStencilViewDesc>);

    /// Writes a view of the map `feedback` for the texture `targeted`, or with neither a null descriptor.
    /// Shaders cannot write sampler feedback.
    try_create_sampler_feedback_unordered_access_view = "TryCreateSamplerFeedbackUnorderedAccessView",
    create_sampler_feedback_unordered_access_view = "CreateSamplerFeedbackUnorderedAccessView"
        => write_feedback_view(targeted: Option<&Resource>, feedback: Option<&Resource>);
}

#[inline]
fn info(resource: Option<&Resource>) -> Option<&ResourceInfo> {
    resource.map(Resource::info)
}

fn id(resource: Option<&Resource>) -> Option<ObjectId> {
    resource.map(Resource::id)
}

impl Device {
    /// Says whether byte-offset views are supported.
    #[doc(alias("CheckFeatureSupport", "D3D12_FEATURE_D3D12_OPTIONS22"))]
    pub fn options22(&self) -> Result<Options22> {
        self.call(
            || call!(check_options22 { device: self.id() }),
            |state| {
                Ok(Options22 {
                    create_byte_offset_views_supported: state.driver.byte_offset_views().is_some(),
                })
            },
        )
    }

    fn write_shader_resource_view(
        &self,
        resource: Option<&Resource>,
        desc: Option<&ShaderResourceViewDesc>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let call = || {
            call!(create_shader_resource_view {
                device: self.id(),
                resource: id(resource),
                desc: desc.copied(),
                target: target.id,
                on_error
            })
        };
        let shape = desc.map(|desc| (desc.format, desc.dimension.shape()));
        let mapping = desc.map(|desc| desc.component_mapping).unwrap_or_default();
        let request =
            ViewRequest { mapping, ..ViewRequest::new(ViewKind::ShaderResource, info(resource), shape) };
        self.write_request(call, [resource, None], &request, target, on_error)
    }

    fn write_unordered_access_view(
        &self,
        resource: Option<&Resource>,
        counter: Option<&Resource>,
        desc: Option<&UnorderedAccessViewDesc>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let call = || {
            call!(create_unordered_access_view {
                device: self.id(),
                resource: id(resource),
                counter: id(counter),
                desc: desc.copied(),
                target: target.id,
                on_error
            })
        };
        let shape = desc.map(|desc| (desc.format, desc.dimension.shape()));
        let counter_offset = desc.map_or(0, |desc| desc.counter_offset_in_bytes);
        let request = ViewRequest {
            counter: info(counter),
            counter_offset,
            ..ViewRequest::new(ViewKind::UnorderedAccess, info(resource), shape)
        };
        self.write_request(call, [resource, counter], &request, target, on_error)
    }

    fn write_render_target_view(
        &self,
        resource: Option<&Resource>,
        desc: Option<&RenderTargetViewDesc>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let call = || {
            call!(create_render_target_view {
                device: self.id(),
                resource: id(resource),
                desc: desc.copied(),
                target: target.id,
                on_error
            })
        };
        let request = ViewRequest::new(
            ViewKind::RenderTarget,
            info(resource),
            desc.map(|desc| (desc.format, desc.dimension.shape())),
        );
        self.write_request(call, [resource, None], &request, target, on_error)
    }

    fn write_depth_stencil_view(
        &self,
        resource: Option<&Resource>,
        desc: Option<&DepthStencilViewDesc>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let call = || {
            call!(create_depth_stencil_view {
                device: self.id(),
                resource: id(resource),
                desc: desc.copied(),
                target: target.id,
                on_error
            })
        };
        let shape = desc.map(|desc| (desc.format, desc.dimension.shape()));
        let read_only = desc.map(|desc| desc.flags).unwrap_or_default();
        let request =
            ViewRequest { read_only, ..ViewRequest::new(ViewKind::DepthStencil, info(resource), shape) };
        self.write_request(call, [resource, None], &request, target, on_error)
    }

    fn write_constant_buffer_view(
        &self,
        desc: Option<&ConstantBufferViewDesc<'_>>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let recorded = |desc: &ConstantBufferViewDesc<'_>| ConstantBufferView {
            buffer: desc.buffer.id(),
            offset: desc.offset,
            size_in_bytes: desc.size_in_bytes,
        };
        let call = || {
            call!(create_constant_buffer_view {
                device: self.id(),
                desc: desc.map(recorded),
                target: target.id,
                on_error
            })
        };
        self.write_descriptor(call, on_error, |state| {
            self.owns_all([desc.map(|desc| desc.buffer), None])?;
            let place = desc.map(|desc| (desc.buffer.info(), desc.offset, desc.size_in_bytes));
            // Programs round a view's size up and not their buffer's, and Direct3D's older call lets them.
            let view = constant_buffer_view(place, state.conformant && on_error == OnError::RemoveDevice);
            self.write_view(state, ViewKind::ConstantBuffer, view, target)
        })
    }

    fn write_feedback_view(
        &self,
        targeted: Option<&Resource>,
        feedback: Option<&Resource>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let call = || {
            call!(create_sampler_feedback_unordered_access_view {
                device: self.id(),
                targeted: id(targeted),
                feedback: id(feedback),
                target: target.id,
                on_error
            })
        };
        self.write_descriptor(call, on_error, |state| {
            self.owns_all([targeted, feedback])?;
            self.write_view(
                state,
                ViewKind::UnorderedAccess,
                feedback_view(info(targeted), info(feedback)),
                target,
            )
        })
    }

    fn write_sampler(
        &self,
        desc: &SamplerDesc,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        let call = || call!(create_sampler { device: self.id(), desc: *desc, target: target.id, on_error });
        self.write_descriptor(call, on_error, |state| {
            let heap = state.bindings.heap(target.on(self)?, 1, DescriptorHeapType::Sampler)?;
            let sampler = checked_sampler(desc).map_err(BindingError::Sampler)?;
            state.driver.create_sampler(&sampler, heap.handle(target.id.index));
            let func = desc.comparison_func;
            if desc.filter.reduction != Reduction::Comparison
                && !matches!(func, ComparisonFunc::None | ComparisonFunc::Never)
            {
                let text = format_args!(
                    "the comparison function {func:?} has no effect without a comparison filter"
                );
                state.info.push(Severity::Warning, MessageId::CREATE_SAMPLER_COMPARISON_FUNC_IGNORED, text);
            }
            Ok(())
        })
    }

    #[inline]
    fn write_descriptor(
        &self,
        call: impl FnOnce() -> Call<'static>,
        on_error: OnError,
        write: impl FnOnce(&mut State) -> Result<()>,
    ) -> Result<()> {
        self.call(call, |state| match (write(state), on_error) {
            (Err(error), OnError::RemoveDevice) => {
                state.info.push(Severity::Error, error.message_id(), &error);
                Err(DeviceError::Removed(RemovalReason::InvalidCall(Box::new(error))).into())
            }
            (result, _) => result,
        })
    }

    #[inline]
    fn owns_all(&self, resources: [Option<&Resource>; 2]) -> Result<()> {
        resources.into_iter().flatten().try_for_each(|resource| self.owns(resource.object()))
    }

    #[inline]
    fn write_request(
        &self,
        call: impl FnOnce() -> Call<'static>,
        resources: [Option<&Resource>; 2],
        request: &ViewRequest<'_>,
        target: CpuDescriptorHandle,
        on_error: OnError,
    ) -> Result<()> {
        self.write_descriptor(call, on_error, |state| {
            self.owns_all(resources)?;
            let view = match request.desc {
                Some((_, Shape::Bytes(_))) if state.driver.byte_offset_views().is_none() => {
                    Err(self.no_byte_offsets())
                }
                // Only the debug layer minds a longer view, and GPUs take it.
                _ if state.conformant && on_error == OnError::RemoveDevice => {
                    ViewRequest { any_length: true, ..*request }.check()
                }
                _ => request.check(),
            };
            if let (Ok((_, Viewed::Texture(_))), Some(texture), ViewKind::ShaderResource) =
                (&view, request.resource, request.kind)
            {
                texture.require_support(FormatSupport1::SHADER_LOAD)?;
            }
            self.write_view(state, request.kind, view, target)
        })
    }

    fn no_byte_offsets(&self) -> ViewRule {
        ViewRule::ByteOffsetsUnsupported { ddi_version: self.adapter().ddi_version }
    }

    #[inline]
    fn write_view(
        &self,
        state: &mut State,
        kind: ViewKind,
        view: Result<ValidView, ViewRule>,
        target: CpuDescriptorHandle,
    ) -> Result<()> {
        let heap_type = match kind {
            ViewKind::RenderTarget => DescriptorHeapType::Rtv,
            ViewKind::DepthStencil => DescriptorHeapType::Dsv,
            _ => DescriptorHeapType::CbvSrvUav,
        };
        let heap = state.bindings.heap(target.on(self)?, 1, heap_type)?;
        let broken = |rule| BindingError::View { kind, rule };
        let ((args, viewed), handle) = (view.map_err(broken)?, heap.handle(target.id.index));
        if kind != ViewKind::UnorderedAccess {
            state.driver.create_view(kind.class(), &args, handle);
        } else if let Some(revised) = state.driver.byte_offset_views() {
            revised.create_unordered_access_view_0121(&args, handle);
        } else {
            let args = args.in_elements().ok_or_else(|| broken(self.no_byte_offsets()))?;
            state.driver.create_unordered_access_view_0002(&args, handle);
        }
        heap.set(target.id.index, viewed);
        Ok(())
    }
}

/// A constant buffer view. A buffer and an offset stand for Direct3D's GPU virtual address.
#[doc(alias = "D3D12_CONSTANT_BUFFER_VIEW_DESC")]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ConstantBufferViewDesc<'a> {
    /// The buffer.
    #[doc(alias = "BufferLocation")]
    pub buffer: &'a Resource,
    /// The first byte: a multiple of 256.
    pub offset: u64,
    /// A multiple of 256, up to 64 KiB.
    pub size_in_bytes: u32,
}

impl<'a> ConstantBufferViewDesc<'a> {
    /// `size_in_bytes` bytes of `buffer` from `offset` on.
    pub const fn new(buffer: &'a Resource, offset: u64, size_in_bytes: u32) -> Self {
        Self { buffer, offset, size_in_bytes }
    }
}
