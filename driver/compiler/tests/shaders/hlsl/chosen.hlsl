// compilers: slang slang-O2
#include "harness.hlsli"

StructuredBuffer<uint> Left : register(t1), Right : register(t2), Third : register(t3);
RWStructuredBuffer<uint> Even : register(u1), Odd : register(u2);

StructuredBuffer<uint> side(bool left) {
    if (left) return Left;
    return Right;
}

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 6;
    put(side(v.x < 3)[id.x]);

    // The third buffer gets into the variable only after the place where that is read.
    StructuredBuffer<uint> current = Left, next = Right;
    uint sum = 0;
    for (uint turn = 0; turn < v.w; turn++) {
        sum += current[turn];
        current = next;
        next = Third;
    }
    put(sum); put(WaveActiveSum(1u));

    RWStructuredBuffer<uint> tally = Even;
    if (id.x % 2 == 1) tally = Odd;
    tally[1 + id.x / 2] = id.x;
    InterlockedAdd(tally[0], id.x);
}
