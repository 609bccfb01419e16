//! The questions of `CheckFeatureSupport`.

use lumasim_com::{Bool, In, numbers, structures};

use super::{HEAP_PROPERTIES, RESOURCE_DESC2};

structures! { "D3D12_":
    FEATURE_DATA_D3D12_OPTIONS {
        DoublePrecisionFloatShaderOps OutputMergerLogicOp: Bool, MinPrecisionSupport TiledResourcesTier ResourceBindingTier: u32,
        PSSpecifiedStencilRefSupported TypedUAVLoadAdditionalFormats ROVsSupported: Bool,
        ConservativeRasterizationTier MaxGPUVirtualAddressBitsPerResource: u32, StandardSwizzle64KBSupported: Bool,
        CrossNodeSharingTier: u32, CrossAdapterRowMajorTextureSupported: Bool,
        VPAndRTArrayIndexFromAnyShaderFeedingRasterizerSupportedWithoutGSEmulation: Bool, ResourceHeapTier: u32,
    }
    FEATURE_DATA_D3D12_OPTIONS1 {
        WaveOps: Bool, WaveLaneCountMin WaveLaneCountMax TotalLaneCount: u32, ExpandedComputeResourceStates Int64ShaderOps: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS3 {
        CopyQueueTimestampQueriesSupported CastingFullyTypedFormatSupported: Bool,
        WriteBufferImmediateSupportFlags ViewInstancingTier: u32, BarycentricsSupported: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS4 {
        MSAA64KBAlignedTextureSupported: Bool, SharedResourceCompatibilityTier: u32, Native16BitShaderOpsSupported: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS9 {
        MeshShaderPipelineStatsSupported MeshShaderSupportsFullRangeRenderTargetArrayIndex: Bool,
        AtomicInt64OnTypedResourceSupported AtomicInt64OnGroupSharedSupported: Bool,
        DerivativesInMeshAndAmplificationShadersSupported: Bool, WaveMMATier: u32,
    }
    FEATURE_DATA_D3D12_OPTIONS11 { AtomicInt64OnDescriptorHeapResourceSupported: Bool }
    FEATURE_DATA_D3D12_OPTIONS12 {
        MSPrimitivesPipelineStatisticIncludesCulledPrimitives: i32, EnhancedBarriersSupported RelaxedFormatCastingSupported: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS14 {
        AdvancedTextureOpsSupported WriteableMSAATexturesSupported IndependentFrontAndBackStencilRefMaskSupported: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS17 { NonNormalizedCoordinateSamplersSupported ManualWriteTrackingResourceSupported: Bool }
    FEATURE_DATA_D3D12_OPTIONS19 {
        MismatchingOutputDimensionsSupported: Bool, SupportedSampleCountsWithNoOutputs: u32,
        PointSamplingAddressesNeverRoundUp RasterizerDesc2Supported NarrowQuadrilateralLinesSupported: Bool,
        AnisoFilterWithPointMipSupported: Bool,
        MaxSamplerDescriptorHeapSize MaxSamplerDescriptorHeapSizeWithStaticSamplers MaxViewDescriptorHeapSize: u32,
        ComputeOnlyCustomHeapSupported: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS21 {
        WorkGraphsTier ExecuteIndirectTier: u32, SampleCmpGradientAndBiasSupported ExtendedCommandInfoSupported: Bool,
    }
    FEATURE_DATA_D3D12_OPTIONS22 {
        ShaderExecutionReorderingActuallyReorders CreateByteOffsetViewsSupported: Bool, Max1DDispatchSize Max1DDispatchMeshSize: u32,
    }
    FEATURE_DATA_ARCHITECTURE { NodeIndex: u32, TileBasedRenderer UMA CacheCoherentUMA: Bool }
    FEATURE_DATA_ARCHITECTURE1 { NodeIndex: u32, TileBasedRenderer UMA CacheCoherentUMA IsolatedMMU: Bool }
    FEATURE_DATA_FEATURE_LEVELS { NumFeatureLevels: u32, pFeatureLevelsRequested: In<u32>, MaxSupportedFeatureLevel: u32 }
    FEATURE_DATA_FORMAT_SUPPORT { Format Support1 Support2: u32 }
    FEATURE_DATA_MULTISAMPLE_QUALITY_LEVELS { Format SampleCount Flags NumQualityLevels: u32 }
    FEATURE_DATA_FORMAT_INFO { Format: u32, PlaneCount: u8 }
    FEATURE_DATA_COMMAND_QUEUE_PRIORITY { CommandListType Priority: u32, PriorityForTypeIsSupported: Bool }
    FEATURE_DATA_PLACED_RESOURCE_SUPPORT_INFO { Format Dimension: u32, DestHeapProperties: HEAP_PROPERTIES, Supported: Bool }
    FEATURE_DATA_GUID_TEXTURE_LAYOUT {
        pDesc: In<RESOURCE_DESC2>, Support1 Support2 GuidTextureLayoutTier: u32, GuidSupported: Bool,
    }
}

numbers! {
    feature = "D3D12_FEATURE_" {
        D3D12_OPTIONS = 0, ARCHITECTURE = 1, FEATURE_LEVELS = 2, FORMAT_SUPPORT = 3, MULTISAMPLE_QUALITY_LEVELS = 4,
        FORMAT_INFO = 5, GPU_VIRTUAL_ADDRESS_SUPPORT = 6, SHADER_MODEL = 7, D3D12_OPTIONS1 = 8,
        PROTECTED_RESOURCE_SESSION_SUPPORT = 10, ROOT_SIGNATURE = 12, ARCHITECTURE1 = 16, D3D12_OPTIONS2 = 18,
        SHADER_CACHE = 19, COMMAND_QUEUE_PRIORITY = 20, D3D12_OPTIONS3 = 21, EXISTING_HEAPS = 22, D3D12_OPTIONS4 = 23,
        SERIALIZATION = 24, CROSS_NODE = 25, D3D12_OPTIONS5 = 27, DISPLAYABLE = 28, D3D12_OPTIONS6 = 30,
        D3D12_OPTIONS7 = 32, PROTECTED_RESOURCE_SESSION_TYPE_COUNT = 33, D3D12_OPTIONS8 = 36, D3D12_OPTIONS9 = 37,
        D3D12_OPTIONS10 = 39, D3D12_OPTIONS11 = 40, D3D12_OPTIONS12 = 41, D3D12_OPTIONS13 = 42, D3D12_OPTIONS14 = 43,
        D3D12_OPTIONS15 = 44, D3D12_OPTIONS16 = 45, D3D12_OPTIONS17 = 46, D3D12_OPTIONS18 = 47, D3D12_OPTIONS19 = 48,
        D3D12_OPTIONS20 = 49, PREDICATION = 50, PLACED_RESOURCE_SUPPORT_INFO = 51, HARDWARE_COPY = 52,
        D3D12_OPTIONS21 = 53, D3D12_TIGHT_ALIGNMENT = 54, GUID_TEXTURE_LAYOUT = 55,
        APPLICATION_SPECIFIC_DRIVER_STATE = 56, BYTECODE_BYPASS_HASH_SUPPORTED = 57, D3D12_OPTIONS22 = 65,
    }
    level = "D3D_FEATURE_" { LEVEL_1_0_GENERIC = 0x100, LEVEL_1_0_CORE = 0x1000, LEVEL_11_0 = 0xb000, LEVEL_11_1 = 0xb100,
        LEVEL_12_0 = 0xc000, LEVEL_12_1 = 0xc100, LEVEL_12_2 = 0xc200,
    }
    shader_model = "D3D_SHADER_" { MODEL_5_1 = 0x51, MODEL_6_0 = 0x60, MODEL_6_8 = 0x68, MODEL_6_10 = 0x6a }
}
