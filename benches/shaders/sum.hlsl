// Each thread sums 16 structures of 12 bytes. Neighbouring threads read neighbouring structures.

StructuredBuffer<float3> positions : register(t0);
RWStructuredBuffer<float3> sums : register(u0);

[numthreads(64, 1, 1)]
void main(uint3 group : SV_GroupID, uint3 id : SV_DispatchThreadID, uint thread : SV_GroupIndex) {
    float3 sum = 0;
    for (uint step = 0; step < 16; step++)
        sum += positions[(group.x * 16 + step) * 64 + thread];
    sums[id.x] = sum;
}
