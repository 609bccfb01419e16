//! Descriptor heaps, views and samplers. The texture members of the views' unions are rows of words.

use lumasim_com::{Union, numbers, structures};

structures! { "D3D12_":
    DESCRIPTOR_HEAP_DESC { Type NumDescriptors Flags NodeMask: u32 }
    CPU_DESCRIPTOR_HANDLE { ptr: usize }
    GPU_DESCRIPTOR_HANDLE { ptr: u64 }
    CONSTANT_BUFFER_VIEW_DESC { BufferLocation: u64, SizeInBytes: u32 }
    BUFFER_SRV { FirstElement: u64, NumElements StructureByteStride Flags: u32 }
    BUFFER_SRV_BYTE_OFFSET { Offset Size: u64, StructureByteStride Flags: u32 }
    SHADER_RESOURCE_VIEW_DESC { Format ViewDimension Shader4ComponentMapping: u32, Buffer: Union<3> }
    BUFFER_UAV { FirstElement: u64, NumElements StructureByteStride: u32, CounterOffsetInBytes: u64, Flags: u32 }
    BUFFER_UAV_BYTE_OFFSET { Offset Size: u64, StructureByteStride: u32, CounterOffsetInBytes: u64, Flags: u32 }
    UNORDERED_ACCESS_VIEW_DESC { Format ViewDimension: u32, Buffer: Union<4> }
    BUFFER_RTV { FirstElement: u64, NumElements: u32 }
    RENDER_TARGET_VIEW_DESC { Format ViewDimension: u32, Buffer: Union<2> }
    DEPTH_STENCIL_VIEW_DESC { Format ViewDimension Flags: u32, Texture2DArray: [u32; 3] }
    SAMPLER_DESC {
        Filter AddressU AddressV AddressW: u32, MipLODBias: f32, MaxAnisotropy ComparisonFunc: u32,
        BorderColor: [f32; 4], MinLOD MaxLOD: f32,
    }
    SAMPLER_DESC2 {
        Filter AddressU AddressV AddressW: u32, MipLODBias: f32, MaxAnisotropy ComparisonFunc: u32,
        UintBorderColor: [u32; 4], MinLOD MaxLOD: f32, Flags: u32,
    }
}

numbers! {
    srv = "D3D12_SRV_DIMENSION_" {
        BUFFER = 1, TEXTURE1D = 2, TEXTURE1DARRAY = 3, TEXTURE2D = 4, TEXTURE2DARRAY = 5, TEXTURE2DMS = 6,
        TEXTURE2DMSARRAY = 7, TEXTURE3D = 8, TEXTURECUBE = 9, TEXTURECUBEARRAY = 10,
        RAYTRACING_ACCELERATION_STRUCTURE = 11, BUFFER_BYTE_OFFSET = 12,
    }
    uav = "D3D12_UAV_DIMENSION_" {
        BUFFER = 1, TEXTURE1D = 2, TEXTURE1DARRAY = 3, TEXTURE2D = 4, TEXTURE2DARRAY = 5, TEXTURE2DMS = 6,
        TEXTURE2DMSARRAY = 7, TEXTURE3D = 8, BUFFER_BYTE_OFFSET = 9,
    }
    rtv = "D3D12_RTV_DIMENSION_" {
        BUFFER = 1, TEXTURE1D = 2, TEXTURE1DARRAY = 3, TEXTURE2D = 4, TEXTURE2DARRAY = 5, TEXTURE2DMS = 6,
        TEXTURE2DMSARRAY = 7, TEXTURE3D = 8,
    }
    dsv = "D3D12_DSV_DIMENSION_" {
        TEXTURE1D = 1, TEXTURE1DARRAY = 2, TEXTURE2D = 3, TEXTURE2DARRAY = 4, TEXTURE2DMS = 5, TEXTURE2DMSARRAY = 6,
    }
}
