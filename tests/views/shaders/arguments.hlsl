// Reads each kind of root argument, and an array of views.
#include "probe.hlsli"

struct Vertex { uint x, y, z; };

StructuredBuffer<Vertex> vertices : register(t0);
StructuredBuffer<uint> array[] : register(t0, space2);
AppendStructuredBuffer<uint> appended : register(u0);
ConsumeStructuredBuffer<uint> consumed : register(u1);
cbuffer Settings : register(b1) { uint4 setting; };

uint4 run(Probe probe) {
    uint at = probe.a.x;
    switch (operation) {
    case 0: return uint4(vertices[at].x, vertices[at].y, vertices[at].z, 0);
    case 1: return array[NonUniformResourceIndex(at)][0];
    case 2: appended.Append(at); return 0;
    case 3: return consumed.Consume();
    default: return setting;
    }
}
