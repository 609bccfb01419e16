// dxc 6_0.dxil: -T cs_6_0
// dxc 6_6.dxil: -T cs_6_6
// fxc 5_0.dxbc: cs_5_0
// fxc 5_1.dxbc: cs_5_1
#include "harness.hlsli"

cbuffer Constants : register(b2) { uint4 rows[4]; float2 pair; double wide; };
struct Record { uint key; float3 normal; uint tags[3]; };
StructuredBuffer<Record> Records : register(t1);
ByteAddressBuffer Bytes : register(t2);
RWByteAddressBuffer Raw : register(u1);
RWStructuredBuffer<int2> Bounds : register(u2);

void putd(double value) { uint low, high; asuint(value, low, high); put(low); put(high); }

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    put(rows[v.x % 4].z); putf(pair.y);
    put(Records[id.x].key); putf(Records[id.x].normal.z); put(Records[id.x].tags[v.y % 3]);
    uint3 three = Bytes.Load3(4 * id.x);
    put(three.z); put(three.x);
    uint count, stride, bytes, ticket, old;
    Records.GetDimensions(count, stride); Bytes.GetDimensions(bytes);
    put(count); put(stride); put(bytes);

    Raw.InterlockedAdd(0, 1, ticket);
    Raw.InterlockedCompareExchange(4, id.x, id.x + 1, old);
    Raw.Store2(8 + 8 * ticket, uint2(old, v.w));
    InterlockedMin(Bounds[1].x, asint(v.x)); InterlockedMax(Bounds[1].y, asint(v.x));

    double x = double(asint(v.x)) / 8, y = double(v.y) + wide;
    putd(x + y); putd(-x * y); putd(fma(x, y, x)); putd(max(abs(x), y));
    putf(float(x)); put(int(x)); putb(x < y); putd(v.z % 2 == 1 ? x : y);
    put(v.x >> 5 & 0x3ff); put(asint(v.x) << 4 >> 20); put(v.x & ~0xff0 | v.y << 4 & 0xff0);
}
