// dxc 6_6.dxil: -T cs_6_6
#include "harness.hlsli"

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = begin(id.x);
    put(dot4add_u8packed(v.x, v.y, 1)); put(dot4add_i8packed(v.x, v.y, -2));
    put(pack_u8(v)); put(pack_clamp_s8(asint(v) >> 23));
    put(unpack_u8u32(v.x).z); put(unpack_s8s32(v.x).y); put(dot(asint(v.xy), asint(v.zw)));
}
