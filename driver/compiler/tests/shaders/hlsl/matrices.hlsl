// compilers: slang glslang
// dxc 6_4.dxil: -T cs_6_4
#include "harness.hlsli"

cbuffer Constants : register(b0) {
    float4x4 columns;
    row_major float3x4 rows;
    float3 shift;
    float scale;
    float2 pairs[3];
    float3x3 turns[2];
};

struct Bone { float4x4 columns; row_major float4x4 rows; };
RWStructuredBuffer<Bone> Bones : register(u1);

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 12;
    float4 p = float4(v);
    put3(mul(columns, p).xyw); put3(mul(p, columns).xyw); put3(mul(rows, p));
    put3(mul(rows, columns)[1].xzw); put3(transpose(rows)[v.x % 4]);
    putf(columns[v.x % 4][v.y % 4]); putf(rows[v.x % 3][v.y % 4]); putf(turns[v.z % 2][v.x % 3].y);
    put3(shift * scale); putf(pairs[v.x % 3].y);

    float3x3 local = float3x3(p.xyz, p.wzy, p.yxw) * 2 + 1;
    local[v.w % 3][1] = 5;
    putf(determinant(local)); putf(local._m21);

    Bones[id.x].columns = columns * p.x;
    Bones[id.x].rows = columns;
    Bones[id.x].rows[v.x % 4] = p;
}
