//! `CheckFeatureSupport`. Whatever is not set here is answered with zero: not supported.

use lumasim_com::{Bool, Fault, Out, Plain, Result, require};
use lumasim_runtime::hooks::limits;

use super::Device;
use crate::abi::feature::*;
use crate::abi::*;
use crate::convert::resources::{self, DescVersion};
use crate::convert::{self, root_signature};
use crate::rt;

const YES: Bool = Bool::TRUE;
/// `D3D12_SHADER_CACHE_SUPPORT_SINGLE_PSO`, which every driver has.
const CACHE_SINGLE_PIPELINE: u32 = 1;
/// `D3D12_EXECUTE_INDIRECT_TIER_1_1`, which has incrementing constants.
const INDIRECT_TIER: u32 = 11;

fn first_node(index: u32) -> Result {
    require(index == 0, "the adapter has one node")
}

impl Device {
    /// The lanes that the profile's shader core can issue to in one cycle.
    fn lane_count(&self) -> u32 {
        let setting = self.profile().get("shader.instructions_per_cycle").ok();
        let waves = setting.and_then(|setting| setting.value.number()).unwrap_or(1.0);
        (waves.ceil() as u32).saturating_mul(limits::WAVE_LANES)
    }

    pub(super) fn check_feature(&self, feature: u32, data: Out<u8>, size: u32) -> Result {
        /// An answer that depends on no question.
        macro_rules! fixed {
            ($type:ident { $($field:ident: $value:expr),* $(,)? }) => { fixed!($type { $($field: $value,)* ..Plain::ZERO }) };
            ($value:expr) => {
                data.answer(size, |answer| {
                    #[allow(clippy::needless_update, reason = "some answers set every field")]
                    let value = $value;
                    *answer = value;
                    Ok(())
                })
            };
        }
        match feature {
            D3D12_OPTIONS => fixed!(FEATURE_DATA_D3D12_OPTIONS {
                DoublePrecisionFloatShaderOps: YES,
                ResourceBindingTier: 3,
                TypedUAVLoadAdditionalFormats: YES,
                MaxGPUVirtualAddressBitsPerResource: limits::ADDRESS_BITS,
                StandardSwizzle64KBSupported: YES,
                CrossAdapterRowMajorTextureSupported: YES,
                ResourceHeapTier: 2,
            }),
            D3D12_OPTIONS1 => fixed!(FEATURE_DATA_D3D12_OPTIONS1 {
                WaveOps: YES,
                WaveLaneCountMin: limits::WAVE_LANES,
                WaveLaneCountMax: limits::WAVE_LANES,
                TotalLaneCount: self.lane_count(),
                ExpandedComputeResourceStates: YES,
                Int64ShaderOps: YES,
            }),
            D3D12_OPTIONS3 => fixed!(FEATURE_DATA_D3D12_OPTIONS3 {
                CopyQueueTimestampQueriesSupported: YES,
                CastingFullyTypedFormatSupported: YES,
                WriteBufferImmediateSupportFlags: (2 << list_type::VIDEO_PROCESS) - 1,
            }),
            D3D12_OPTIONS4 => fixed!(FEATURE_DATA_D3D12_OPTIONS4 {
                MSAA64KBAlignedTextureSupported: YES,
                Native16BitShaderOpsSupported: YES
            }),
            D3D12_OPTIONS9 => fixed!(FEATURE_DATA_D3D12_OPTIONS9 {
                AtomicInt64OnTypedResourceSupported: YES,
                AtomicInt64OnGroupSharedSupported: YES
            }),
            D3D12_OPTIONS11 => {
                fixed!(FEATURE_DATA_D3D12_OPTIONS11 { AtomicInt64OnDescriptorHeapResourceSupported: YES })
            }
            D3D12_OPTIONS12 => fixed!(FEATURE_DATA_D3D12_OPTIONS12 {
                EnhancedBarriersSupported: YES,
                RelaxedFormatCastingSupported: YES
            }),
            D3D12_OPTIONS17 => {
                fixed!(FEATURE_DATA_D3D12_OPTIONS17 { NonNormalizedCoordinateSamplersSupported: YES })
            }
            D3D12_OPTIONS19 => fixed!(FEATURE_DATA_D3D12_OPTIONS19 {
                SupportedSampleCountsWithNoOutputs: 1,
                MaxSamplerDescriptorHeapSize: limits::VISIBLE_SAMPLERS,
                MaxSamplerDescriptorHeapSizeWithStaticSamplers: limits::VISIBLE_SAMPLERS,
                MaxViewDescriptorHeapSize: limits::VISIBLE_VIEWS,
            }),
            D3D12_OPTIONS21 => fixed!(FEATURE_DATA_D3D12_OPTIONS21 {
                ExecuteIndirectTier: INDIRECT_TIER,
                SampleCmpGradientAndBiasSupported: YES
            }),
            D3D12_OPTIONS22 => fixed!(FEATURE_DATA_D3D12_OPTIONS22 {
                CreateByteOffsetViewsSupported: self.options22()?.create_byte_offset_views_supported.into(),
                Max1DDispatchSize: limits::GROUPS_PER_AXIS,
            }),
            GPU_VIRTUAL_ADDRESS_SUPPORT => fixed!([limits::ADDRESS_BITS; 2]),
            SHADER_CACHE => fixed!(CACHE_SINGLE_PIPELINE),
            // The one field of OPTIONS8 is UnalignedBlockTexturesSupported.
            D3D12_OPTIONS8
            | EXISTING_HEAPS
            | PREDICATION
            | HARDWARE_COPY
            | BYTECODE_BYPASS_HASH_SUPPORTED => fixed!(YES),
            D3D12_OPTIONS18 | D3D12_TIGHT_ALIGNMENT | APPLICATION_SPECIFIC_DRIVER_STATE => {
                fixed!(0u32)
            }
            D3D12_OPTIONS2 | D3D12_OPTIONS7 | D3D12_OPTIONS10 | D3D12_OPTIONS15 | D3D12_OPTIONS16
            | D3D12_OPTIONS20 | CROSS_NODE | DISPLAYABLE => fixed!([0u32; 2]),
            D3D12_OPTIONS14 => fixed!(FEATURE_DATA_D3D12_OPTIONS14 {
                AdvancedTextureOpsSupported: YES,
                WriteableMSAATexturesSupported: YES
            }),
            D3D12_OPTIONS5 => fixed!([0u32; 3]),
            D3D12_OPTIONS6 => fixed!([0u32; 5]),
            D3D12_OPTIONS13 => fixed!([0u32; 6]),
            SERIALIZATION | PROTECTED_RESOURCE_SESSION_SUPPORT | PROTECTED_RESOURCE_SESSION_TYPE_COUNT => {
                data.answer(size, |[node, support]: &mut [u32; 2]| first_node(*node).map(|()| *support = 0))
            }
            _ => self.answer_question(feature, data, size),
        }
    }

    fn answer_question(&self, feature: u32, data: Out<u8>, size: u32) -> Result {
        let uma = self.is_uma().into();
        match feature {
            ARCHITECTURE => data.answer(size, |it: &mut FEATURE_DATA_ARCHITECTURE| {
                first_node(it.NodeIndex).map(|()| *it = FEATURE_DATA_ARCHITECTURE { UMA: uma, ..Plain::ZERO })
            }),
            ARCHITECTURE1 => data.answer(size, |it: &mut FEATURE_DATA_ARCHITECTURE1| {
                first_node(it.NodeIndex)
                    .map(|()| *it = FEATURE_DATA_ARCHITECTURE1 { UMA: uma, IsolatedMMU: YES, ..Plain::ZERO })
            }),
            FEATURE_LEVELS => data.answer(size, |it: &mut FEATURE_DATA_FEATURE_LEVELS| {
                require(it.NumFeatureLevels > 0, "no level is asked about")?;
                let asked = it.pFeatureLevelsRequested.slice(it.NumFeatureLevels)?.iter().copied();
                it.MaxSupportedFeatureLevel =
                    asked.filter(|&asked| asked <= level::LEVEL_12_0).max().unwrap_or(0);
                Ok(())
            }),
            SHADER_MODEL => data.answer(size, |highest: &mut u32| {
                use shader_model::*;
                require(
                    matches!(*highest, MODEL_5_1 | MODEL_6_0..=MODEL_6_10),
                    "the shader model is unknown",
                )?;
                *highest = MODEL_6_8.min(*highest);
                Ok(())
            }),
            ROOT_SIGNATURE => {
                data.answer(size, |highest: &mut u32| root_signature::version(*highest).map(drop))
            }
            FORMAT_SUPPORT => data.answer(size, |it: &mut FEATURE_DATA_FORMAT_SUPPORT| {
                let support = rt::Format::from_number(it.Format)
                    .map(|format| self.format_support(format))
                    .transpose()?;
                (it.Support1, it.Support2) =
                    support.map_or((0, 0), |found| (found.support1.bits(), found.support2.bits()));
                if it.Support1 == 0 { Err(lumasim_com::HResult::E_FAIL.into()) } else { Ok(()) }
            }),
            FORMAT_INFO => data.answer(size, |it: &mut FEATURE_DATA_FORMAT_INFO| {
                it.PlaneCount = convert::format(it.Format)?.plane_count().max(1) as u8;
                Ok(())
            }),
            MULTISAMPLE_QUALITY_LEVELS => {
                data.answer(size, |it: &mut FEATURE_DATA_MULTISAMPLE_QUALITY_LEVELS| {
                    it.NumQualityLevels = 0;
                    if it.SampleCount == 0 {
                        return Err(lumasim_com::HResult::E_FAIL.into());
                    }
                    // The one flag asks about tiled resources.
                    let format =
                        rt::Format::from_number(it.Format).filter(|_| it.Flags == 0 || it.SampleCount == 1);
                    it.NumQualityLevels = format.map_or(Ok((it.SampleCount == 1).into()), |format| {
                        self.multisample_quality_levels(format, it.SampleCount)
                    })?;
                    Ok(())
                })
            }
            COMMAND_QUEUE_PRIORITY => data.answer(size, |it: &mut FEATURE_DATA_COMMAND_QUEUE_PRIORITY| {
                let known = convert::list_kind(it.CommandListType).is_ok();
                it.PriorityForTypeIsSupported =
                    (known && matches!(it.Priority, priority::NORMAL | priority::HIGH)).into();
                Ok(())
            }),
            PLACED_RESOURCE_SUPPORT_INFO => {
                data.answer(size, |it: &mut FEATURE_DATA_PLACED_RESOURCE_SUPPORT_INFO| {
                    let for_buffers = matches!(
                        resources::heap_type(it.DestHeapProperties)?,
                        rt::HeapType::Upload | rt::HeapType::Readback
                    );
                    let is_buffer = it.Dimension == rt::Dimension::Buffer as u32;
                    it.Supported = (convert::format(it.Format).is_ok() && (is_buffer || !for_buffers)).into();
                    Ok(())
                })
            }
            GUID_TEXTURE_LAYOUT => data.answer(size, |it: &mut FEATURE_DATA_GUID_TEXTURE_LAYOUT| {
                let found = self.check_guid_texture_layout(
                    it.pDesc.optional().map(DescVersion::convert).transpose()?.as_ref(),
                )?;
                (it.GuidTextureLayoutTier, it.GuidSupported) =
                    (found.tier as u32, found.support.is_some().into());
                (it.Support1, it.Support2) =
                    found.support.map_or((0, 0), |found| (found.support1.bits(), found.support2.bits()));
                Ok(())
            }),
            // What a runtime answers that is older than the feature.
            _ => Err(Fault::Invalid("the feature is unknown")),
        }
    }
}
