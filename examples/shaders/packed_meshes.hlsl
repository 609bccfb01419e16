// Finds the bounding box of each mesh. A group of one wave takes a mesh, whatever its vertex format.

struct Plain { float3 position; };                                          // 12 bytes
struct Compact { half3 position; int16_t2 normal; uint16_t2 uv; };          // 14 bytes
struct Lit { float3 position; float3 normal; };                             // 24 bytes
struct Box { float3 low; float3 high; };

// Three ways to see one table, which has a view for each mesh.
StructuredBuffer<Plain> PlainMeshes[] : register(t0, space1);
StructuredBuffer<Compact> CompactMeshes[] : register(t0, space2);
StructuredBuffer<Lit> LitMeshes[] : register(t0, space3);
RWStructuredBuffer<Box> Boxes : register(u0);

uint vertex_count(uint mesh) {
    uint count, stride;
    switch (mesh % 3) {
    case 0: PlainMeshes[mesh].GetDimensions(count, stride); break;
    case 1: CompactMeshes[mesh].GetDimensions(count, stride); break;
    default: LitMeshes[mesh].GetDimensions(count, stride); break;
    }
    return count;
}

float3 position(uint mesh, uint vertex) {
    switch (mesh % 3) {
    case 0: return PlainMeshes[mesh][vertex].position;
    case 1: return CompactMeshes[mesh][vertex].position;
    default: return LitMeshes[mesh][vertex].position;
    }
}

[numthreads(32, 1, 1)]
void main(uint mesh : SV_GroupID, uint lane : SV_GroupIndex) {
    Box box = { position(mesh, 0), position(mesh, 0) };
    uint count = vertex_count(mesh);
    for (uint vertex = lane; vertex < count; vertex += 32) {
        box.low = min(box.low, position(mesh, vertex));
        box.high = max(box.high, position(mesh, vertex));
    }
    box.low = WaveActiveMin(box.low);
    box.high = WaveActiveMax(box.high);
    if (WaveIsFirstLane()) Boxes[mesh] = box;
}
