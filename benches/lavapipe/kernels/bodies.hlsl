// The pull of all bodies on each, a tile of them at a time.
// compilers: glslang

StructuredBuffer<float4> Input : register(t0);
RWStructuredBuffer<float4> Output : register(u0);
static const uint BODIES = 2048, TILE = 64;
groupshared float4 tile[TILE];

[numthreads(TILE, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint thread : SV_GroupIndex) {
    float3 position = Input[id].xyz, pull = 0;
    for (uint first = 0; first < BODIES; first += TILE) {
        tile[thread] = Input[first + thread];
        GroupMemoryBarrierWithGroupSync();
        for (uint other = 0; other < TILE; other++) {
            float4 body = tile[other];
            float3 apart = body.xyz - position;
            float nearness = rsqrt(dot(apart, apart) + 0.01);
            pull += apart * (body.w * nearness * nearness * nearness);
        }
        GroupMemoryBarrierWithGroupSync();
    }
    Output[id] = float4(pull / BODIES, 0);
}
