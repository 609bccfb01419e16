//! Heaps and resources.

use lumasim_com::{Guid, numbers, structures};

use super::DXGI_SAMPLE_DESC;

structures! { "D3D12_":
    HEAP_PROPERTIES { Type CPUPageProperty MemoryPoolPreference CreationNodeMask VisibleNodeMask: u32 }
    HEAP_DESC { SizeInBytes: u64, Properties: HEAP_PROPERTIES, Alignment: u64, Flags: u32 }
    MIP_REGION { Width Height Depth: u32 }
    RESOURCE_DESC {
        Dimension: u32, Alignment Width: u64, Height: u32, DepthOrArraySize MipLevels: u16, Format: u32,
        SampleDesc: DXGI_SAMPLE_DESC, Layout Flags: u32,
    }
    RESOURCE_DESC1 {
        Dimension: u32, Alignment Width: u64, Height: u32, DepthOrArraySize MipLevels: u16, Format: u32,
        SampleDesc: DXGI_SAMPLE_DESC, Layout Flags: u32, SamplerFeedbackMipRegion: MIP_REGION,
    }
    RESOURCE_DESC2 {
        Dimension: u32, Alignment Width: u64, Height: u32, DepthOrArraySize MipLevels: u16, Format: u32,
        SampleDesc: DXGI_SAMPLE_DESC, Layout Flags: u32, SamplerFeedbackMipRegion: MIP_REGION, LayoutGuid: Guid,
    }
    CLEAR_VALUE { Format: u32, Color: [f32; 4] }
    RESOURCE_ALLOCATION_INFO { SizeInBytes Alignment: u64 }
    RESOURCE_ALLOCATION_INFO1 { Offset Alignment SizeInBytes: u64 }
    RANGE { Begin End: usize }
    BOX { left top front right bottom back: u32 }
    SUBRESOURCE_FOOTPRINT { Format Width Height Depth RowPitch: u32 }
    PLACED_SUBRESOURCE_FOOTPRINT { Offset: u64, Footprint: SUBRESOURCE_FOOTPRINT }
    TEXTURE_LAYOUT_FILTER { Desc: RESOURCE_DESC2, Support1 Support2 Flags: u32 }
    ROW_MAJOR_TEXTURE_LAYOUT_INFO { Offset: u64, RowPitch HeightInRows: u32, SizeInBytes: u64 }
}

numbers! {
    heap_type = "D3D12_HEAP_TYPE_" { DEFAULT = 1, UPLOAD = 2, READBACK = 3, CUSTOM = 4, GPU_UPLOAD = 5 }
}
