// dxc 6_0.dxil: -T cs_6_0
// dxc Od.dxil: -T cs_6_6 -Od
#include "harness.hlsli"

uint company() { return WaveActiveBallot(true).x; }

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 5;

    // Each turn takes one value's lanes out. They vote on their way, before they meet the others.
    uint peers;
    for (;;) {
        if (WaveReadLaneFirst(v.x) == v.x) { peers = company(); break; }
    }
    put(peers); put(company());

    // Lanes that skip the rest of a turn start the next with those that did not.
    uint starts = 0, ends = 0;
    [loop] for (uint turn = 0; turn <= v.y; turn++) {
        starts += company();
        if (turn == v.z) continue;
        ends += company();
    }
    put(starts); put(ends);

    uint inner = 0;
    switch (v.w) {
    case 0: inner = company(); break;
    case 3: if (v.x < 2) break; inner = ~company(); break;
    }
    put(inner); put(company());
}
