//! Descriptors, views, root signatures and compute work. `docs/views.md` lists the rules.

mod arguments;
mod call;
mod clear;
mod desc;
mod dispatch;
mod error;
mod gpu_validation;
mod heap;
mod pipeline;
mod root_signature;
mod rules;
mod uses;
mod views;

use std::collections::BTreeMap;

pub(crate) use arguments::ListBindings;
pub use call::BindingCall;
pub use error::BindingError;
pub(crate) use gpu_validation::after_wait;
use heap::HeapState;

use crate::capture::ObjectId;

/// What becomes public.
pub mod api {
    pub use lumasim_isa::descriptor::{
        AddressMode, ComparisonFunc, Component, ComponentMapping, Filter, FilterType, Reduction,
    };

    pub use super::desc::{
        BorderColor, BufferByteOffset, BufferElements, ConstantBufferViewDesc, DepthStencilViewDesc,
        DescriptorRange, DescriptorRangeType, DsvDimension, DsvFlags, Mips, Register, RenderTargetViewDesc,
        RootParameter, RootSignatureDesc, RtvDimension, SamplerDesc, ShaderResourceViewDesc, Slices,
        SrvDimension, StaticSampler, UavDimension, UnorderedAccessViewDesc,
    };
    pub use super::error::{BindingError, RootArgumentKind};
    pub use super::heap::{
        CpuDescriptorHandle, DescriptorHeap, DescriptorHeapDesc, DescriptorHeapType, GpuDescriptorHandle,
    };
    pub use super::pipeline::ComputePipeline;
    pub use super::root_signature::{RootSignature, RootSignatureRule};
    pub use super::rules::{SamplerRule, ViewKind, ViewRule};
    pub use super::views::Options22;
}

/// What a device keeps for views and dispatches.
#[derive(Debug, Default)]
pub(crate) struct DeviceBindings {
    heaps: BTreeMap<ObjectId, HeapState>,
}
