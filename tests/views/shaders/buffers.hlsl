// Loads, stores and updates through one buffer view, a thread for each probe.
#include "probe.hlsli"

struct Structure { uint16_t halves[1024]; };

StructuredBuffer<Structure> structures : register(t0);
ByteAddressBuffer raw : register(t1);
Buffer<float4> texels : register(t2);
RWStructuredBuffer<Structure> writableStructures : register(u0);
RWByteAddressBuffer writableRaw : register(u1);
RWBuffer<float4> writableTexels : register(u2);
RWBuffer<uint> writableWords : register(u3);
cbuffer Table : register(b1) { uint4 rows[64]; };

uint4 run(Probe probe) {
    uint at = probe.a.x, part = probe.a.y, stride;
    uint4 result = 0;
    switch (operation) {
    case 0: result.x = structures[at].halves[part]; structures.GetDimensions(result.y, stride); break;
    case 1: result.xyz = raw.Load3(at); raw.GetDimensions(result.w); break;
    case 2: result = asuint(texels.Load(at)); break;
    case 3: texels.GetDimensions(result.x); break;
    case 4: result.x = writableStructures[at].halves[part]; writableStructures.GetDimensions(result.y, stride); break;
    case 5: result.xyz = writableRaw.Load3(at); writableRaw.GetDimensions(result.w); break;
    case 6: result = asuint(writableTexels.Load(at)); break;
    case 7: writableTexels.GetDimensions(result.x); break;
    case 8: writableStructures[at].halves[part] = uint16_t(probe.b.x); break;
    case 9: writableRaw.Store3(at, probe.b.xyz); break;
    case 10: writableTexels[at] = asfloat(probe.b); break;
    case 11: writableRaw.InterlockedAdd(at, probe.b.x, result.x); break;
    case 12: InterlockedMax(writableWords[at], probe.b.x, result.x); break;
    default: result = rows[at]; break;
    }
    return result;
}
