// compilers: slang slang-O2
// dxc 6_2.dxil: -T cs_6_2 -enable-16bit-types
#include "harness.hlsli"

void put64(uint64_t value) { put(uint(value)); put(uint(value >> 32)); }
void puth(half value) { put(asuint16(value)); }
void putd(double value) { uint low, high; asuint(value, low, high); put(low); put(high); }

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    uint16_t a = uint16_t(v.x), b = uint16_t(v.y);
    int16_t s = int16_t(v.x), t = int16_t(v.y);
    put(uint16_t(a + b)); put(uint16_t(a * b)); put(uint16_t(a / b)); put(int16_t(s - t)); put(int16_t(s / t));
    put(int16_t(s >> int16_t(3))); put(uint16_t(a << uint16_t(5))); put(uint16_t(~a));
    put(min(s, t)); put(abs(s)); putb(s < t); putb(a < b); putf(float(s));
    put(asint(v.x) % asint(v.y));

    uint64_t c = uint64_t(v.x) << 32 | v.y, d = uint64_t(v.z) << 32 | v.w;
    int64_t e = int64_t(c), f = int64_t(d);
    put64(c + d); put64(c - d); put64(c * d); put64(c / d); put64(c % d); put64(e / f);
    put64(c << (v.z & 63)); put64(e >> (v.z & 63)); put64(c ^ ~d); put64(max(e, f)); put64(int64_t(asint(v.x)));
    putb(c < d); putb(e < f); putf(float(e)); put(countbits(c));

    half g = half(float(s) / 64), h = half(float(t) / 256);
    puth(g + h); puth(g * h); puth(-g); puth(max(g, h)); puth(sqrt(abs(g))); putb(g < h); put(int(g));
    put(f32tof16(float(s) * 3.3)); putf(f16tof32(v.x & 0x7bff));

    double x = double(asint(v.x)) / 8, y = double(v.y) + 0.5L;
    putd(x + y); putd(x * y); putd(x / y); putd(fma(x, y, x)); putf(float(x)); put(int(x)); putb(x < y);
}
