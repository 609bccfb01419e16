// compilers:
// dxc 6_0.dxil: -T cs_6_0
// fxc 5_0.dxbc: cs_5_0
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    uint4 sums = msad4(v.x, v.yz, uint4(0, 7, v.w, 0xffffffff));
    put(sums.x); put(sums.y); put(sums.z); put(sums.w);
}
