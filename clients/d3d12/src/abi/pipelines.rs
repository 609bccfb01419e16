//! Root signatures and pipelines.

use lumasim_com::{In, Ref, Union, numbers, structures};

use crate::objects::RootSignature;

// The versions of the root signature differ only in what their pointers point at, so one structure serves.
structures! { "D3D12_":
    ROOT_DESCRIPTOR_TABLE { NumDescriptorRanges: u32, pDescriptorRanges: In<u32> }
    ROOT_PARAMETER { ParameterType: u32, DescriptorTable: Union<2>, ShaderVisibility: u32 }
    ROOT_SIGNATURE_DESC {
        NumParameters: u32, pParameters: In<ROOT_PARAMETER>, NumStaticSamplers: u32, pStaticSamplers: In<u32>, Flags: u32,
    }
    VERSIONED_ROOT_SIGNATURE_DESC { Version: u32, Desc_1_0: ROOT_SIGNATURE_DESC }
    SHADER_BYTECODE { pShaderBytecode: In<u8>, BytecodeLength: usize }
    CACHED_PIPELINE_STATE { pCachedBlob: In<u8>, CachedBlobSizeInBytes: usize }
    COMPUTE_PIPELINE_STATE_DESC {
        pRootSignature: Ref<RootSignature>, CS: SHADER_BYTECODE, NodeMask: u32, CachedPSO: CACHED_PIPELINE_STATE, Flags: u32,
    }
    PIPELINE_STATE_STREAM_DESC { SizeInBytes: usize, pPipelineStateSubobjectStream: In<u8> }

    // A stream may carry graphics state beside a compute shader. Only its size matters.
    STREAM_OUTPUT_DESC { pSODeclaration: In<u8>, NumEntries: u32, pBufferStrides: In<u32>, NumStrides RasterizedStream: u32 }
    BLEND_DESC { AlphaToCoverageEnable IndependentBlendEnable: u32, RenderTarget: [u32; 80] }
    INPUT_LAYOUT_DESC { pInputElementDescs: In<u8>, NumElements: u32 }
    VIEW_INSTANCING_DESC { ViewInstanceCount: u32, pViewInstanceLocations: In<u8>, Flags: u32 }
}

numbers! {
    root_parameter = "D3D12_ROOT_PARAMETER_TYPE_" { DESCRIPTOR_TABLE = 0 }
    subobject = "D3D12_PIPELINE_STATE_SUBOBJECT_TYPE_" {
        ROOT_SIGNATURE = 0, VS = 1, GS = 5, CS = 6, STREAM_OUTPUT = 7, BLEND = 8, SAMPLE_MASK = 9, RASTERIZER = 10,
        DEPTH_STENCIL = 11, INPUT_LAYOUT = 12, IB_STRIP_CUT_VALUE = 13, PRIMITIVE_TOPOLOGY = 14,
        RENDER_TARGET_FORMATS = 15, DEPTH_STENCIL_FORMAT = 16, SAMPLE_DESC = 17, NODE_MASK = 18, CACHED_PSO = 19,
        FLAGS = 20, DEPTH_STENCIL1 = 21, VIEW_INSTANCING = 22, AS = 24, MS = 25, DEPTH_STENCIL2 = 26,
        RASTERIZER1 = 27, RASTERIZER2 = 28, SERIALIZED_ROOT_SIGNATURE = 29,
    }
}
