// dxc 6_0.dxil: -T cs_6_0
#include "harness.hlsli"

// DXC replaces each loop by a formula, in integers of 33 and of 35 bits.
[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint n = begin(id.x).x % 700, sum = 0, squares = 0, cubes = 0;
    for (uint i = 0; i < n; i++) sum += i;
    for (uint j = 0; j < n; j++) { squares += j * j; cubes += j * j * j; }
    put(sum); put(squares); put(cubes);
}
