// compilers: glslang
#include "harness.hlsli"

Texture2D<float> Near : register(t4);
Texture2D<float> Far[2] : register(t5);
Texture2D<float4> First : register(t7);
Texture2D<float4> Second[2] : register(t8);
SamplerComparisonState Soft : register(s1);
SamplerComparisonState Hard : register(s2);

Texture2D<float4> pick(uint n) {
    if (n < 2) return First;
    return Second[n % 2];
}

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 6;
    putf(pick(v.x).Load(int3(0, 0, 0)).w);

    Texture2D<float> image = Near;
    if (v.y > 1) image = Far[v.y % 2];
    SamplerComparisonState how = Soft;
    if (v.z > 2) how = Hard;
    putf(image.SampleCmpLevelZero(how, float2(0, 0), 0.5));
}
