// A thread handles one element of `count`, and ends.
#include "common.hlsli"

RWStructuredBuffer<double> A : register(u0);
RWStructuredBuffer<double> B : register(u1);
RWStructuredBuffer<double> C : register(u2);
RWStructuredBuffer<double> D : register(u3);

[numthreads(1, 1, 1)]
void main(uint thread : SV_GroupIndex, uint group : SV_GroupID) {
    uint i = group * threads + thread;
    if (i < count) { ELEMENT }
}
