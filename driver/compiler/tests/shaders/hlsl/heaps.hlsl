// compilers:
// dxc 6_6.dxil: -T cs_6_6
#include "harness.hlsli"

struct Scale { uint4 factors; };

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 3;
    StructuredBuffer<uint> table = ResourceDescriptorHeap[NonUniformResourceIndex(10 + v.x)];
    ConstantBuffer<Scale> scale = ResourceDescriptorHeap[20];
    put(table[id.x] * scale.factors[v.y]);

    Texture2D<float> image = ResourceDescriptorHeap[NonUniformResourceIndex(v.y)];
    SamplerComparisonState how = SamplerDescriptorHeap[NonUniformResourceIndex(5 + v.z)];
    putf(image.SampleCmpLevelZero(how, float2(0, 0), 0.5));

    RWByteAddressBuffer tally = ResourceDescriptorHeap[NonUniformResourceIndex(30 + v.w)];
    tally.InterlockedAdd(4, 1);
}
