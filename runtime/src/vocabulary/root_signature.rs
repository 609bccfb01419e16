//! Root signatures.

use serde::{Deserialize, Serialize};

use super::sampler::SamplerDesc;

/// An HLSL register, without its letter. A number converts to that register in space 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Register {
    /// The 3 of `register(t3, space1)`.
    #[doc(alias = "ShaderRegister")]
    pub number: u32,
    /// The 1 of `register(t3, space1)`.
    #[doc(alias = "RegisterSpace")]
    #[serde(default)]
    pub space: u32,
}

impl Register {
    /// Register `number` of `space`.
    pub const fn new(number: u32, space: u32) -> Self {
        Self { number, space }
    }
}

impl From<u32> for Register {
    fn from(number: u32) -> Self {
        Self::new(number, 0)
    }
}

/// The letter of a register.
#[doc(alias = "D3D12_DESCRIPTOR_RANGE_TYPE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DescriptorRangeType {
    /// `t`
    Srv,
    /// `u`
    Uav,
    /// `b`
    Cbv,
    /// `s`
    Sampler,
}

/// Consecutive descriptors of a table, bound to consecutive registers.
#[doc(alias = "D3D12_DESCRIPTOR_RANGE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DescriptorRange {
    /// The registers' letter.
    pub range_type: DescriptorRangeType,
    /// The first register.
    pub base_register: Register,
    /// How many, or [`Self::UNBOUNDED`].
    pub num_descriptors: u32,
    /// The first descriptor's place in the table. `None` puts it right after the range before.
    #[doc(alias("OffsetInDescriptorsFromTableStart", "D3D12_DESCRIPTOR_RANGE_OFFSET_APPEND"))]
    #[serde(default)]
    pub offset: Option<u32>,
}

impl DescriptorRange {
    /// As many descriptors as the heap has left.
    pub const UNBOUNDED: u32 = u32::MAX;

    /// `num_descriptors` registers from `base_register` on, right after the range before.
    pub fn new(
        range_type: DescriptorRangeType,
        base_register: impl Into<Register>,
        num_descriptors: u32,
    ) -> Self {
        Self { range_type, base_register: base_register.into(), num_descriptors, offset: None }
    }

    /// Sets the first descriptor's place in the table.
    #[must_use]
    pub const fn with_offset(self, offset: u32) -> Self {
        Self { offset: Some(offset), ..self }
    }
}

/// One argument of a dispatch.
#[doc(alias = "D3D12_ROOT_PARAMETER")]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum RootParameter {
    /// Descriptors in a heap. It costs one of the signature's 64 words.
    DescriptorTable(Vec<DescriptorRange>),
    /// A constant buffer whose content is the argument. It costs its words.
    Constants {
        /// Its `b` register.
        register: Register,
        /// Its 32-bit words.
        #[doc(alias = "Num32BitValues")]
        count: u32,
    },
    /// The address of a constant buffer. Like the next two it costs two words, and has no bounds.
    Cbv(Register),
    /// The address of a raw or structured buffer that is read.
    Srv(Register),
    /// The address of a raw or structured buffer that is read and written.
    Uav(Register),
}

/// A sampler that is part of a root signature.
#[doc(alias = "D3D12_STATIC_SAMPLER_DESC")]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StaticSampler {
    /// Its `s` register.
    pub register: Register,
    /// Its state.
    pub sampler: SamplerDesc,
}

bitflags::bitflags! {
    /// What the shaders of a root signature may do. Direct3D's other flags are about draws.
    #[doc(alias = "D3D12_ROOT_SIGNATURE_FLAGS")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[serde(transparent)]
    pub struct RootSignatureFlags: u32 {
        /// Index `ResourceDescriptorHeap`.
        const CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED = 0x400;
        /// Index `SamplerDescriptorHeap`.
        const SAMPLER_HEAP_DIRECTLY_INDEXED = 0x800;
    }
}

/// How the arguments of a dispatch reach a shader's registers. Parameters count from 0 as they are added.
#[doc(alias = "D3D12_ROOT_SIGNATURE_DESC")]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[must_use]
pub struct RootSignatureDesc {
    /// The parameters.
    pub parameters: Vec<RootParameter>,
    /// The samplers that need no argument.
    pub static_samplers: Vec<StaticSampler>,
    /// What else its shaders may do.
    #[serde(skip_serializing_if = "RootSignatureFlags::is_empty")]
    pub flags: RootSignatureFlags,
    /// The indices of the parameters that only a stage of draws sees. They bind no register of a dispatch.
    #[doc(alias = "ShaderVisibility")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hidden_parameters: Vec<usize>,
}

impl RootSignatureDesc {
    /// No parameters yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a descriptor table.
    pub fn table(self, ranges: impl IntoIterator<Item = DescriptorRange>) -> Self {
        self.parameter(RootParameter::DescriptorTable(ranges.into_iter().collect()))
    }

    /// Adds `count` root constants.
    pub fn constants(self, register: impl Into<Register>, count: u32) -> Self {
        self.parameter(RootParameter::Constants { register: register.into(), count })
    }

    /// Adds a root constant buffer view.
    pub fn cbv(self, register: impl Into<Register>) -> Self {
        self.parameter(RootParameter::Cbv(register.into()))
    }

    /// Adds a root shader resource view.
    pub fn srv(self, register: impl Into<Register>) -> Self {
        self.parameter(RootParameter::Srv(register.into()))
    }

    /// Adds a root unordered access view.
    pub fn uav(self, register: impl Into<Register>) -> Self {
        self.parameter(RootParameter::Uav(register.into()))
    }

    /// Adds a static sampler.
    pub fn static_sampler(mut self, register: impl Into<Register>, sampler: SamplerDesc) -> Self {
        self.static_samplers.push(StaticSampler { register: register.into(), sampler });
        self
    }

    /// Sets the flags.
    pub fn with_flags(self, flags: RootSignatureFlags) -> Self {
        Self { flags, ..self }
    }

    fn parameter(mut self, parameter: RootParameter) -> Self {
        self.parameters.push(parameter);
        self
    }
}
