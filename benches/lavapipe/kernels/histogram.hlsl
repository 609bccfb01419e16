// Counts bytes in group memory, and adds each group's counts to the whole.
// compilers: glslang

StructuredBuffer<uint> Input : register(t0);
RWStructuredBuffer<uint> Output : register(u0);
groupshared uint bins[256];

[numthreads(256, 1, 1)]
void main(uint group : SV_GroupID, uint thread : SV_GroupIndex) {
    bins[thread] = 0;
    GroupMemoryBarrierWithGroupSync();
    for (uint turn = 0; turn < 8; turn++) InterlockedAdd(bins[Input[(group * 8 + turn) * 256 + thread] >> 8 & 255], 1);
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(Output[thread], bins[thread]);
}
