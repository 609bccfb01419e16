// compilers: slang
// dxc 6_5.dxil: -T cs_6_5
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint a = begin(id.x).x % 1000;
    if (a % 3 == 0) return;
    put(WavePrefixSum(a)); put(WavePrefixProduct(a | 1)); put(WavePrefixCountBits(a > 500));
    putf(WavePrefixSum(float2(a, 1)).y);
}
