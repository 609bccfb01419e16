// dxc 6_7.dxil: -T cs_6_7
// dxc dxc.spv: -T cs_6_7 -spirv
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint a = begin(id.x).x % 1000;
    if (a % 7 == 0) return;
    uint4 peers = WaveMatch(a % 3);
    put(peers.x); put(peers.y); put(WaveMatch(uint2(a % 2, a % 5)).x); put(WaveMatch(float(a % 4)).x);
    put(WaveMultiPrefixSum(a, peers)); put(WaveMultiPrefixProduct(a | 1, peers));
    put(WaveMultiPrefixBitAnd(a, peers)); put(WaveMultiPrefixBitOr(a, peers)); put(WaveMultiPrefixBitXor(a, peers));
    putf(WaveMultiPrefixSum(float(a), peers));
#if defined(__SLANG__) || defined(__spirv__)
    put(WaveMultiPrefixSum(uint(a > 500), peers));
#else
    put(WaveMultiPrefixCountBits(a > 500, peers));
#endif
}
