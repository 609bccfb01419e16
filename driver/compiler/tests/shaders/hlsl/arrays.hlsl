// compilers: slang glslang slang-O2
// dxc 6_0.dxil: -T cs_6_0
// dxc Od.dxil: -T cs_6_8 -Od
// fxc 5_0.dxbc: cs_5_0
// fxc Od.dxbc: cs_5_1 /Od
#include "harness.hlsli"

static const uint Primes[8] = { 2, 3, 5, 7, 11, 13, 17, 19 };
static uint tally[4];

struct Item { uint key; float2 weights[2]; };

void sort(inout uint keys[6]) {
    for (int i = 1; i < 6; i++) {
        uint key = keys[i];
        int j = i - 1;
        for (; j >= 0; j--) {
            if (keys[j] <= key) break;
            keys[j + 1] = keys[j];
        }
        keys[j + 1] = key;
    }
}

Item make(uint key) {
    Item item;
    item.key = key;
    item.weights[0] = float2(key, 1);
    item.weights[1] = float2(2, key + 3);
    return item;
}

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 1000;
    uint keys[6] = { v.x, v.y, v.z, v.w, 500, Primes[v.x % 8] };
    sort(keys);
    for (uint i = 0; i < 6; i++) {
        put(keys[i]);
        tally[keys[i] % 4]++;
    }
    put(tally[0]); put(tally[v.y % 4]);

    Item items[3] = { make(v.x), make(v.y), make(v.z) };
    items[v.w % 3].weights[v.x % 2].y += 10;
    Item chosen = items[v.z % 3];
    put(chosen.key); putf(chosen.weights[v.y % 2][v.w % 2]);

    uint grid[3][2] = { { 1, 2 }, { 3, 4 }, { 5, 6 } };
    grid[v.x % 3][v.y % 2] = 0;
    put(grid[v.z % 3][0] + grid[1][v.w % 2]);
}
