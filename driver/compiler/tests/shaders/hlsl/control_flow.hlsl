// compilers: slang glslang slang-O2
// dxc 6_0.dxil: -T cs_6_0
// dxc debug.dxil: -T cs_6_7 -Od -Zi -Qembed_debug
// fxc 5_0.dxbc: cs_5_0
// fxc Od.dxbc: cs_5_0 /Od
#include "harness.hlsli"

uint collatz(uint n) {
    uint steps = 0;
    while (n > 1) {
        if (n & 1) n = 3 * n + 1; else n /= 2;
        if (++steps == 50) return 999;
    }
    return steps;
}

void divide(uint a, uint b, out uint quotient, inout uint total) {
    quotient = a / b;
    if (quotient > 3) return;
    total += a % b;
}

uint classify(uint n) {
    uint result = 0;
    switch (n) {
    case 0: return 100;
    case 1:
    case 2: result = 10; break;
    case 5: if (n > result) break; result = 77; break;
    default: result = n * 2; break;
    }
    return result + 1;
}

[numthreads(40, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x) % 97;
    put(collatz(v.x)); put(collatz(v.y)); put(classify(v.z % 8));

    uint quotient, total = 5;
    divide(v.x, v.y + 1, quotient, total);
    put(quotient); put(total);

    uint sum = 0;
    for (uint i = 0; i < v.x % 7; i++) {
        if (i == v.y % 5) continue;
        for (uint j = 0; ; j++) {
            if (j > i || j == v.z % 6) break;
            sum += i * 10 + j;
        }
        if (sum > 200) break;
    }
    put(sum);

    // Values that trade places on the way round a loop.
    uint a = 1, b = 2, c = 3, before = 0, turns = v.w % 9;
    do { before = a; a = b; b = c; c = before + 1; } while (turns-- > 0);
    put(a); put(b); put(c); put(before);

    if (v.x < 30) return;
    put(v.y > 40 ? v.z : v.w);
}
