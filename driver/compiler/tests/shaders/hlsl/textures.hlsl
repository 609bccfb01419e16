// compilers: slang glslang
// dxc 6_0.dxil: -T cs_6_0
// dxc 6_7.dxil: -T cs_6_7
// fxc 5_1.dxbc: cs_5_1
#include "harness.hlsli"

Buffer<uint4> Typed : register(t1);
Texture2D<float4> Flat[2] : register(t2);
Texture2DArray<float4> Layers : register(t4);
Texture3D<int> Volume : register(t5);
Texture2DMS<float4> Samples : register(t6);
TextureCube<float4> Cube : register(t7);
Texture2D<float> Depth : register(t8);
SamplerState Linear : register(s0);
SamplerComparisonState Shadow : register(s1);
RWTexture2D<float2> Target : register(u1);
RWBuffer<uint> Histogram : register(u2);

float4 blur(Texture2D<float4> image, SamplerState how, float2 at) { return image.SampleLevel(how, at, 1.5); }

[numthreads(4, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    begin(id.x);
    float2 at = float2(id.x, 0.25);
    put(Typed[id.x].x);
    put3(Flat[id.x % 2].Load(int3(id.x, 5, 2), int2(1, -1)).xyw);
    put(Volume[uint3(id.x + 3, 1, 2)]);
    putf(Samples.Load(int2(id.x, 1), 3).w);
    put3(blur(Flat[1], Linear, at).xyw);
    put3(Layers.SampleLevel(Linear, float3(at, 2), 0, int2(-2, 3)).xyz);
    putf(Flat[0].SampleGrad(Linear, at, float2(0.125, 0), float2(0, 0.125)).w);
    putf(Cube.SampleLevel(Linear, float3(at, -1), 0).z);
    putf(Flat[0].GatherBlue(Linear, at).w);
    putf(Depth.SampleCmpLevelZero(Shadow, at, 0.75));

    uint width, height, layers, levels, count;
    Layers.GetDimensions(id.x, width, height, layers, levels);
    put(width); put(height); put(layers); put(levels);
    Typed.GetDimensions(count);
    put(count);
    Samples.GetDimensions(width, height, count);
    put(count);

    Target[uint2(id.x, 7)] = at;
    InterlockedAdd(Histogram[id.x / 2], 5);
}
