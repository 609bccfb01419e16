// dxc 6_0.dxil: -T cs_6_0
// dxc 6_6.dxil: -T cs_6_6
// fxc 5_1.dxbc: cs_5_1
#include "harness.hlsli"

Texture2D<float4> Images[2][3] : register(t1);
StructuredBuffer<uint> Tables[3][2] : register(t10, space1);

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    putf(Images[v.x % 2][v.y % 3].Load(int3(0, 0, 0)).w);
    putf(Images[1][2].Load(int3(0, 0, 0)).w);
    put(Tables[v.z % 3][v.w % 2][0]);
}
