// One step of gravity between all pairs of bodies. A group shares each tile of bodies that it loads.

struct Body { float3 position; float mass; float3 velocity; };  // 28 bytes

cbuffer Step : register(b0) { float interval; float softening; };
StructuredBuffer<Body> Before : register(t0);
RWStructuredBuffer<Body> After : register(u0);

static const uint TILE = 64;
groupshared float4 tile[TILE];

[numthreads(TILE, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
    uint count, stride;
    Before.GetDimensions(count, stride);
    // Threads past the last body still load their part of each tile.
    Body body = Before[min(id, count - 1)];
    float3 acceleration = 0;
    for (uint first = 0; first < count; first += TILE) {
        tile[index] = 0;
        if (first + index < count) tile[index] = float4(Before[first + index].position, Before[first + index].mass);
        GroupMemoryBarrierWithGroupSync();
        for (uint other = 0; other < TILE; other++) {
            float3 apart = tile[other].xyz - body.position;
            float nearness = rsqrt(dot(apart, apart) + softening);
            acceleration += apart * (tile[other].w * nearness * nearness * nearness);
        }
        GroupMemoryBarrierWithGroupSync();
    }
    body.velocity += acceleration * interval;
    body.position += body.velocity * interval;
    if (id < count) After[id] = body;
}
