// Every group adds up the products of the same two arrays of `count` floats, `repeats` times over.
#include "common.hlsli"

RWStructuredBuffer<float> Data : register(u0);
RWStructuredBuffer<float> Second : register(u1);

[numthreads(1, 1, 1)]
void main(uint thread : SV_GroupIndex) {
#define LOAD(INDEX) sum += Data[INDEX] * Second[INDEX];
#include "passes.hlsli"
}
