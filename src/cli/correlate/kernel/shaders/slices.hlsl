// A group reads 64 doubles for each of its threads, and every `count`th group reads the same ones.
#include "common.hlsli"

RWStructuredBuffer<double> Data : register(u0);

[numthreads(1, 1, 1)]
void main(uint thread : SV_GroupIndex, uint group : SV_GroupID) {
    double sum = 0;
    uint index = 2 * threads * (group % count) + thread, step = 2 * threads * count;
#define STEP(N) sum += Data[index] * Data[index + threads]; index += step;
    TIMES_32(STEP)
    if (sum == NEVER) Data[0] = sum;
}
