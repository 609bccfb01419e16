// compilers: slang glslang slang-O2
// dxc 6_0.dxil: -T cs_6_0
// dxc preserve.dxil: -T cs_6_2 -denorm preserve
// dxc dxc.spv: -T cs_6_0 -spirv
// fxc 5_0.dxbc: cs_5_0
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    float a = asfloat(v.x), b = asfloat(v.y);
    put(f32tof16(a)); put(f32tof16(float2(a, b)).y);
    putf(a + b); putf(a * b); putb(a == b); putb(a < b);
    putf(v.z % 2 == 1 ? a : b);
    put(mad(v.x, v.y, v.z)); put(mad(asint(v.x), asint(v.y), asint(v.z)));
}
