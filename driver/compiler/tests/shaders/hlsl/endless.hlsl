RWStructuredBuffer<uint> Output : register(u0);

// Ends only in groups whose element is not 0.
[numthreads(64, 1, 1)]
void main(uint3 group : SV_GroupID) {
    while (Output[group.x] == 0) GroupMemoryBarrierWithGroupSync();
}
