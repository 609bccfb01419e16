// compilers: slang glslang
// dxc 6_0.dxil: -T cs_6_0
// dxc 6_8.dxil: -T cs_6_8
// fxc 5_0.dxbc: cs_5_0
// fxc 5_1.dxbc: cs_5_1
#include "harness.hlsli"

struct Cell { uint low; float2 pair; };

groupshared uint sums[96];
groupshared Cell cells[4][24];
groupshared uint bins[4], ones, first;
groupshared int lowest;

[numthreads(8, 4, 3)]
void main(uint3 id : SV_DispatchThreadID, uint3 local : SV_GroupThreadID, uint3 group : SV_GroupID,
          uint index : SV_GroupIndex) {
    uint4 v = begin((group.y * 2 + group.x) * 96 + index);
    put(id.x); put(id.y); put(id.z); put(local.x); put(local.y); put(local.z);
    if (index < 4) bins[index] = 0;
    if (index == 95) { ones = 0; first = 0; lowest = 0x7fffffff; }
    sums[index] = v.x;
    Cell cell = { v.y, float2(index, 1) };
    cells[index % 4][index / 4] = cell;
    GroupMemoryBarrierWithGroupSync();

    for (uint reach = 1; reach < 96; reach *= 2) {
        uint left = 0;
        if (index >= reach) left = sums[index - reach];
        GroupMemoryBarrierWithGroupSync();
        sums[index] += left;
        GroupMemoryBarrierWithGroupSync();
    }
    uint old;
    InterlockedAdd(bins[v.z % 4], 1);
    InterlockedXor(ones, v.w);
    InterlockedMin(lowest, asint(v.w));
    InterlockedCompareExchange(first, 0, index + 7, old);
    AllMemoryBarrierWithGroupSync();

    Cell opposite = cells[3 - index % 4][23 - index / 4];
    put(sums[index]); put(opposite.low); putf(opposite.pair.x);
    put(bins[index % 4]); put(ones); put(lowest); put(old);
}
