// compilers: slang glslang
// dxc 6_1.dxil: -T cs_6_1
// fxc 5_0.dxbc: cs_5_0
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    float4 v = float4(asint(begin(id.x) << 20) >> 20) / 512 + 1.0 / 1024;
    float a = v.x, b = v.y, unit = a / 4.5, positive = abs(b);
    putf(a + b); putf(a - b); putf(a * b); putf(a / b); putf(-a); putf(mad(a, b, v.z));
    putf(floor(a)); putf(ceil(a)); putf(trunc(a)); putf(round(a)); putf(frac(a)); putf(sign(a));
    putf(min(a, b)); putf(max(a, b)); putf(clamp(a, -1, 2)); putf(saturate(a));
    putf(lerp(a, b, v.z)); putf(step(a, b)); putf(smoothstep(-1, 3, a));
    putf(sqrt(positive)); putf(rsqrt(positive)); putf(rcp(a)); putf(fmod(abs(a), positive));
    putf(exp(a)); putf(exp2(a)); putf(log(positive)); putf(log2(positive)); putf(log10(positive));
    putf(pow(positive, a)); putf(ldexp(a, 3));
    putf(sin(a)); putf(cos(a)); putf(tan(unit)); putf(asin(unit)); putf(acos(unit)); putf(atan(a));
    putf(atan2(a, b)); putf(sinh(a)); putf(cosh(a)); putf(tanh(a)); putf(degrees(a)); putf(radians(a));
    float whole;
    putf(modf(a, whole)); putf(whole);

    float3 p = v.xyz, n = normalize(v.wxy);
    putf(dot(p, n)); putf(length(p)); putf(distance(p, n));
    put3(n); put3(cross(p, n)); put3(reflect(p, n)); put3(refract(normalize(p), n, 0.5));
    put3(faceforward(p, p, n));
}
