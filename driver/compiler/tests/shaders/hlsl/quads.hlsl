// dxc 6_7.dxil: -T cs_6_7
// dxc dxc.spv: -T cs_6_7 -spirv
#include "harness.hlsli"

Texture2D<float4> Image : register(t1);
SamplerState Linear : register(s0);
SamplerComparisonState Shadow : register(s1);

[numthreads(8, 6, 1)]
void main(uint3 id : SV_GroupThreadID, uint index : SV_GroupIndex) {
    float a = begin(index).x % 1000;
    putf(ddx_fine(a)); putf(ddy_fine(a)); putf(ddx_coarse(a)); putf(ddy_coarse(a)); putf(fwidth(a));
    putf(QuadReadAcrossX(a)); putf(QuadReadAcrossY(a)); putf(QuadReadAcrossDiagonal(a)); putf(QuadReadLaneAt(a, 2));
    putb(QuadAny(a > 800)); putb(QuadAll(a > 200));

    float2 at = id.xy * float2(0.125, 0.0625);
    putf(Image.Sample(Linear, at).w); putf(Image.SampleBias(Linear, at, 1.5).w);
    putf(Image.Sample(Linear, at, int2(1, 0), 4.25).w); putf(Image.SampleCmp(Shadow, at, 0.5));
    putf(Image.CalculateLevelOfDetail(Linear, at * 32)); putf(Image.CalculateLevelOfDetailUnclamped(Linear, at * 32));
}
