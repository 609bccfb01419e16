// compilers: slang
// dxc 6_0.dxil: -T cs_6_0 -Gis
// fxc 5_0.dxbc: cs_5_0 /Gis
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    float4 v = asfloat(begin(id.x));
    float a = v.x, b = v.y;
    int exponent;
    putf(a + b); putf(a * b); putf(a / b); putf(sqrt(a)); putf(saturate(a)); putf(min(a, 1)); putf(max(1, a));
    putb(isnan(a)); putb(isinf(a)); putb(isfinite(a));
    putb(a < b); putb(a >= b); putb(a == b); putb(a != b);
    putf(frexp(float(asint(a)), exponent)); put(exponent);
}
