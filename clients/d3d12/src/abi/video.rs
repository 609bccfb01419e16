//! Decoding and video processing.

use lumasim_com::{Bool, Guid, In, Out, Ref, numbers, structures};

use super::{DXGI_RATIONAL, RECT};
use crate::objects::Resource;
use crate::video::DecoderHeap;

structures! { "D3D12_":
    VIDEO_DECODE_CONFIGURATION { DecodeProfile: Guid, BitstreamEncryption InterlaceType: u32 }
    VIDEO_DECODER_DESC { NodeMask: u32, Configuration: VIDEO_DECODE_CONFIGURATION }
    VIDEO_DECODER_HEAP_DESC {
        NodeMask: u32, Configuration: VIDEO_DECODE_CONFIGURATION, DecodeWidth DecodeHeight Format: u32,
        FrameRate: DXGI_RATIONAL, BitRate MaxDecodePictureBufferCount: u32,
    }
    VIDEO_DECODE_FRAME_ARGUMENT { Type Size: u32, pData: In<u8> }
    VIDEO_DECODE_REFERENCE_FRAMES { NumTexture2Ds: u32, ppTexture2Ds pSubresources ppHeaps: In<u8> }
    VIDEO_DECODE_COMPRESSED_BITSTREAM { pBuffer: Ref<Resource>, Offset Size: u64 }
    VIDEO_DECODE_INPUT_STREAM_ARGUMENTS {
        NumFrameArguments: u32, FrameArguments: [VIDEO_DECODE_FRAME_ARGUMENT; 10], ReferenceFrames: VIDEO_DECODE_REFERENCE_FRAMES,
        CompressedBitstream: VIDEO_DECODE_COMPRESSED_BITSTREAM, pHeap: Ref<DecoderHeap>,
    }
    VIDEO_DECODE_CONVERSION_ARGUMENTS {
        Enable: Bool, pReferenceTexture2D: Ref<Resource>, ReferenceSubresource OutputColorSpace DecodeColorSpace: u32,
    }
    VIDEO_DECODE_OUTPUT_STREAM_ARGUMENTS {
        pOutputTexture2D: Ref<Resource>, OutputSubresource: u32, ConversionArguments: VIDEO_DECODE_CONVERSION_ARGUMENTS,
    }
    VIDEO_DECODE_OUTPUT_HISTOGRAM { Offset: u64, pBuffer: Ref<Resource> }
    VIDEO_DECODE_OUTPUT_STREAM_ARGUMENTS1 {
        pOutputTexture2D: Ref<Resource>, OutputSubresource: u32, ConversionArguments: [u64; 5],
        Histograms: [VIDEO_DECODE_OUTPUT_HISTOGRAM; 4],
    }

    VIDEO_SIZE_RANGE { MaxWidth MaxHeight MinWidth MinHeight: u32 }
    VIDEO_PROCESS_LUMA_KEY { Enable: Bool, Lower Upper: f32 }
    VIDEO_PROCESS_INPUT_STREAM_DESC {
        Format ColorSpace: u32, SourceAspectRatio DestinationAspectRatio FrameRate: DXGI_RATIONAL,
        SourceSizeRange DestinationSizeRange: VIDEO_SIZE_RANGE, EnableOrientation: Bool,
        FilterFlags StereoFormat FieldType DeinterlaceMode: u32, EnableAlphaBlending: Bool,
        LumaKey: VIDEO_PROCESS_LUMA_KEY, NumPastFrames NumFutureFrames: u32, EnableAutoProcessing: Bool,
    }
    VIDEO_PROCESS_OUTPUT_STREAM_DESC {
        Format ColorSpace AlphaFillMode AlphaFillModeSourceStreamIndex: u32, BackgroundColor: [f32; 4],
        FrameRate: DXGI_RATIONAL, EnableStereo: Bool,
    }
    VIDEO_PROCESS_INPUT_STREAM { pTexture2D: Ref<Resource>, Subresource: u32, ReferenceSet: [u64; 6] }
    VIDEO_PROCESS_TRANSFORM { SourceRectangle DestinationRectangle: RECT, Orientation: u32 }
    VIDEO_PROCESS_ALPHA_BLENDING { Enable: Bool, Alpha: f32 }
    VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS {
        InputStream: [VIDEO_PROCESS_INPUT_STREAM; 2], Transform: VIDEO_PROCESS_TRANSFORM, Flags: u32, RateInfo: [u32; 2],
        FilterLevels: [i32; 32], AlphaBlending: VIDEO_PROCESS_ALPHA_BLENDING,
    }
    VIDEO_PROCESS_INPUT_STREAM_ARGUMENTS1 {
        InputStream: [VIDEO_PROCESS_INPUT_STREAM; 2], Transform: VIDEO_PROCESS_TRANSFORM, Flags: u32, RateInfo: [u32; 2],
        FilterLevels: [i32; 32], AlphaBlending: VIDEO_PROCESS_ALPHA_BLENDING, FieldType: u32,
    }
    VIDEO_PROCESS_OUTPUT_STREAM { pTexture2D: Ref<Resource>, Subresource: u32 }
    VIDEO_PROCESS_OUTPUT_STREAM_ARGUMENTS { OutputStream: [VIDEO_PROCESS_OUTPUT_STREAM; 2], TargetRectangle: RECT }

    FEATURE_DATA_VIDEO_DECODE_SUPPORT {
        NodeIndex: u32, Configuration: VIDEO_DECODE_CONFIGURATION, Width Height DecodeFormat: u32, FrameRate: DXGI_RATIONAL,
        BitRate SupportFlags ConfigurationFlags DecodeTier: u32,
    }
    FEATURE_DATA_VIDEO_DECODE_SUPPORT1 {
        NodeIndex: u32, Configuration: VIDEO_DECODE_CONFIGURATION, Width Height DecodeFormat: u32, FrameRate: DXGI_RATIONAL,
        BitRate SupportFlags ConfigurationFlags DecodeTier: u32,
        DecodeTargetTextureLayout: Guid, LayoutGUIDFlags ValidationFlags: u32,
    }
    FEATURE_DATA_VIDEO_DECODE_PROFILES { NodeIndex ProfileCount: u32, pProfiles: Out<Guid> }
    FEATURE_DATA_VIDEO_DECODE_FORMAT_COUNT { NodeIndex: u32, Configuration: VIDEO_DECODE_CONFIGURATION, FormatCount: u32 }
    FEATURE_DATA_VIDEO_DECODE_FORMATS {
        NodeIndex: u32, Configuration: VIDEO_DECODE_CONFIGURATION, FormatCount: u32, pOutputFormats: Out<u32>,
    }
    FEATURE_DATA_VIDEO_DECODER_HEAP_SIZE { VideoDecoderHeapDesc: VIDEO_DECODER_HEAP_DESC, MemoryPoolL0Size MemoryPoolL1Size: u64 }
    VIDEO_FORMAT { Format ColorSpace: u32 }
    VIDEO_SAMPLE { Width Height: u32, Format: VIDEO_FORMAT }
    VIDEO_SCALE_SUPPORT { OutputSizeRange: VIDEO_SIZE_RANGE, Flags: u32 }
    FEATURE_DATA_VIDEO_DECODE_CONVERSION_SUPPORT {
        NodeIndex: u32, Configuration: VIDEO_DECODE_CONFIGURATION, DecodeSample: VIDEO_SAMPLE, OutputFormat: VIDEO_FORMAT,
        FrameRate: DXGI_RATIONAL, BitRate SupportFlags: u32, ScaleSupport: VIDEO_SCALE_SUPPORT,
    }
    VIDEO_PROCESS_FILTER_RANGE { Minimum Maximum Default: i32, Multiplier: f32 }
    FEATURE_DATA_VIDEO_PROCESS_SUPPORT {
        NodeIndex: u32, InputSample: VIDEO_SAMPLE, InputFieldType InputStereoFormat: u32, InputFrameRate: DXGI_RATIONAL,
        OutputFormat: VIDEO_FORMAT, OutputStereoFormat: u32, OutputFrameRate: DXGI_RATIONAL, SupportFlags: u32,
        ScaleSupport: VIDEO_SCALE_SUPPORT, FeatureSupport DeinterlaceSupport AutoProcessingSupport FilterSupport: u32,
        FilterRangeSupport: [VIDEO_PROCESS_FILTER_RANGE; 32],
    }
    FEATURE_DATA_VIDEO_PROCESS_REFERENCE_INFO {
        NodeIndex DeinterlaceMode Filters FeatureSupport: u32, InputFrameRate OutputFrameRate: DXGI_RATIONAL,
        EnableAutoProcessing: Bool, PastFrames FutureFrames: u32,
    }
}

numbers! {
    video_feature = "D3D12_FEATURE_VIDEO_" {
        DECODE_SUPPORT = 0, DECODE_PROFILES = 1, DECODE_FORMATS = 2, DECODE_CONVERSION_SUPPORT = 3, PROCESS_SUPPORT = 5,
        PROCESS_MAX_INPUT_STREAMS = 6, PROCESS_REFERENCE_INFO = 7, DECODER_HEAP_SIZE = 8, DECODE_PROFILE_COUNT = 10,
        DECODE_FORMAT_COUNT = 11, ARCHITECTURE = 17, FEATURE_AREA_SUPPORT = 19, EXTENSION_COMMAND_COUNT = 22,
        ENCODER_CODEC = 33, DECODE_SUPPORT1 = 58,
    }
    decode_argument = "D3D12_VIDEO_DECODE_ARGUMENT_TYPE_" {
        PICTURE_PARAMETERS = 0, INVERSE_QUANTIZATION_MATRIX = 1, HUFFMAN_TABLE = 3,
    }
}
