// Each load gives the element of the next.
#include "common.hlsli"

RWStructuredBuffer<uint2> Data : register(u0);

[numthreads(1, 1, 1)]
void main() {
    uint2 next = 0;
    for (uint turn = 0; turn < repeats; turn++) {
#define STEP(N) next = Data[next.x];
        TIMES_16(STEP, 0)
    }
    if (next.y != 0) Data[0] = next;
}
