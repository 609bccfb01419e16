// compilers: slang glslang
// dxc 6_0.dxil: -T cs_6_0
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint a = begin(id.x).x % 1000;
    put(WaveGetLaneCount()); put(WaveGetLaneIndex()); put(WaveReadLaneAt(a, 5)); put(QuadReadAcrossX(a));
    if (a % 3 != 0) {
        put(WaveActiveSum(a)); put(WaveActiveMax(a)); put(WaveActiveBitOr(a)); putf(WaveActiveMin(float(a)));
        put(WaveReadLaneFirst(a)); putb(WaveIsFirstLane()); put(WaveActiveBallot(a > 500).x);
        put(WaveActiveCountBits(a > 500));
        putb(WaveActiveAnyTrue(a > 990)); putb(WaveActiveAllTrue(a > 10)); putb(WaveActiveAllEqual(a / 990));
    }
    // All lanes are together again after a loop that they leave one by one.
    uint company = 0;
    for (uint i = 0; i < a % 5; i++) company += WaveActiveSum(1u);
    put(company); put(WaveActiveSum(1u));
}
