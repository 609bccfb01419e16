// compilers: slang glslang
// dxc 6_3.dxil: -T cs_6_3
// fxc 5_0.dxbc: cs_5_0
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    uint a = v.x, b = v.y;
    int s = asint(a), t = asint(b);
    put(a + b); put(a - b); put(a * b); put(a / b); put(a % b); put(s / t);
    put(a & b); put(a | b); put(a ^ b); put(~a); put(-s);
    put(a << b); put(a >> b); put(s >> t);
    put(a / 8); put(a % 8); put(a * 16);
    put(min(a, b)); put(max(a, b)); put(min(s, t)); put(max(s, t));
    put(abs(s)); put(sign(s)); put(clamp(s, -5, 1000)); put(clamp(a, 7u, 1000u));
    put(countbits(a)); put(reversebits(a)); put(firstbitlow(a)); put(firstbithigh(a)); put(firstbithigh(s));
    putb(a < b); putb(a >= b); putb(s > t); putb(s <= t); putb(a == b); putb(a != b);
    putb(any(v > 100)); putb(all(v > 100)); putb(!(a > 5) || (b > 5 && v.z > 5));
    putf(float(a)); putf(float(s)); put(uint(asfloat(a))); put(int(asfloat(a)));
    uint4 mixed = v.wzyx * 3 + uint4(v.xx, 1, 2);
    put(mixed.x); put(mixed.w); put(mixed[b & 3]);
}
