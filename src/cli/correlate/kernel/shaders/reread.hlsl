// Every group adds up the same `count` floats, `repeats` times over.
#include "common.hlsli"

RWStructuredBuffer<float> Data : register(u0);

[numthreads(1, 1, 1)]
void main(uint thread : SV_GroupIndex) {
#define LOAD(INDEX) sum += Data[INDEX];
#include "passes.hlsli"
}
