//! Queues, commands, barriers and queries.

use lumasim_com::{In, Ref, Union, numbers, structures};

use crate::objects::Resource;

structures! { "D3D12_":
    COMMAND_QUEUE_DESC { Type Priority Flags NodeMask: u32 }
    TEXTURE_COPY_LOCATION { pResource: Ref<Resource>, Type: u32, PlacedFootprint: Union<4> }
    RESOURCE_TRANSITION_BARRIER { pResource: Ref<Resource>, Subresource StateBefore StateAfter: u32 }
    RESOURCE_BARRIER { Type Flags: u32, Transition: Union<3> }
    BARRIER_GROUP { Type NumBarriers: u32, pGlobalBarriers: In<GLOBAL_BARRIER> }
    GLOBAL_BARRIER { SyncBefore SyncAfter AccessBefore AccessAfter: u32 }
    BUFFER_BARRIER { SyncBefore SyncAfter AccessBefore AccessAfter: u32, pResource: Ref<Resource>, Offset Size: u64 }
    BARRIER_SUBRESOURCE_RANGE { IndexOrFirstMipLevel NumMipLevels FirstArraySlice NumArraySlices FirstPlane NumPlanes: u32 }
    TEXTURE_BARRIER {
        SyncBefore SyncAfter AccessBefore AccessAfter LayoutBefore LayoutAfter: u32, pResource: Ref<Resource>,
        Subresources: BARRIER_SUBRESOURCE_RANGE, Flags: u32,
    }
    WRITEBUFFERIMMEDIATE_PARAMETER { Dest: u64, Value: u32 }
    QUERY_HEAP_DESC { Type Count NodeMask: u32 }
    INDIRECT_ARGUMENT_DESC { Type: u32, Constant: [u32; 3] }
    COMMAND_SIGNATURE_DESC { ByteStride NumArgumentDescs: u32, pArgumentDescs: In<INDIRECT_ARGUMENT_DESC>, NodeMask: u32 }
}

numbers! {
    list_type = "D3D12_COMMAND_LIST_TYPE_" {
        DIRECT = 0, BUNDLE = 1, COMPUTE = 2, COPY = 3, VIDEO_DECODE = 4, VIDEO_PROCESS = 5, VIDEO_ENCODE = 6,
    }
    priority = "D3D12_COMMAND_QUEUE_PRIORITY_" { NORMAL = 0, HIGH = 100 }
    copy_type = "D3D12_TEXTURE_COPY_TYPE_" { SUBRESOURCE_INDEX = 0, PLACED_FOOTPRINT = 1 }
    legacy_barrier = "D3D12_RESOURCE_BARRIER_" {
        TYPE_TRANSITION = 0, TYPE_ALIASING = 1, TYPE_UAV = 2, FLAG_NONE = 0, FLAG_BEGIN_ONLY = 1, FLAG_END_ONLY = 2,
        ALL_SUBRESOURCES = u32::MAX,
    }
    barrier_type = "D3D12_BARRIER_TYPE_" { GLOBAL = 0, TEXTURE = 1, BUFFER = 2 }
    clear = "D3D12_CLEAR_FLAG_" { DEPTH = 1, STENCIL = 2 }
    query_heap = "D3D12_QUERY_HEAP_TYPE_" {
        OCCLUSION = 0, TIMESTAMP = 1, PIPELINE_STATISTICS = 2, SO_STATISTICS = 3, VIDEO_DECODE_STATISTICS = 4,
        COPY_QUEUE_TIMESTAMP = 5, PIPELINE_STATISTICS1 = 7,
    }
    query = "D3D12_QUERY_TYPE_" {
        OCCLUSION = 0, BINARY_OCCLUSION = 1, TIMESTAMP = 2, PIPELINE_STATISTICS = 3, SO_STATISTICS_STREAM0 = 4,
        SO_STATISTICS_STREAM3 = 7, VIDEO_DECODE_STATISTICS = 8,
    }
    indirect = "D3D12_INDIRECT_ARGUMENT_TYPE_" {
        DRAW = 0, DRAW_INDEXED = 1, DISPATCH = 2, VERTEX_BUFFER_VIEW = 3, INDEX_BUFFER_VIEW = 4, CONSTANT = 5,
        CONSTANT_BUFFER_VIEW = 6, SHADER_RESOURCE_VIEW = 7, UNORDERED_ACCESS_VIEW = 8, DISPATCH_RAYS = 9,
        DISPATCH_MESH = 10, INCREMENTING_CONSTANT = 11,
    }
}
