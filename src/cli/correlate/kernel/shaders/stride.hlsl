// Neighbouring threads read floats that are `count` apart. `variant` is 0, which the compiler cannot know.
#include "common.hlsli"

RWStructuredBuffer<float> Data : register(u0);

[numthreads(1, 1, 1)]
void main(uint thread : SV_GroupIndex) {
    float sum = 0;
    uint index = thread % 64 * count;
    for (uint done = 0; done < repeats; done++) {
#define PAIR(N) sum += Data[index + 8 * N] * Data[index + 8 * N + 4];
        TIMES_4(PAIR, 0)
        index += variant;
    }
    if (sum == NEVER) Data[0] = sum;
}
