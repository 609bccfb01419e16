// Loads, stores and size queries through one texture view. The operation is 10 x the kind + the dimension.
#include "probe.hlsli"

Texture1D<float4> t1D : register(t0);
Texture1DArray<float4> t1DArray : register(t1);
Texture2D<float4> t2D : register(t2);
Texture2DArray<float4> t2DArray : register(t3);
Texture3D<float4> t3D : register(t4);
TextureCube<float4> tCube : register(t5);
TextureCubeArray<float4> tCubeArray : register(t6);
Texture2DMS<float4> t2DMS : register(t7);
Texture2DMSArray<float4> t2DMSArray : register(t8);
RWTexture1D<float4> u1D : register(u0);
RWTexture1DArray<float4> u1DArray : register(u1);
RWTexture2D<float4> u2D : register(u2);
RWTexture2DArray<float4> u2DArray : register(u3);
RWTexture3D<float4> u3D : register(u4);
SamplerState filtering : register(s0);
SamplerComparisonState comparing : register(s1);

uint4 run(Probe probe) {
    int4 at = probe.a;
    float4 p = asfloat(probe.a), value = asfloat(probe.b);
    float lod = value.x;
    uint4 size = 0;
    switch (operation) {
    case 0: return asuint(t1D.Load(at.xw));
    case 1: return asuint(t1DArray.Load(at.xzw));
    case 2: return asuint(t2D.Load(at.xyw));
    case 3: return asuint(t2DArray.Load(at));
    case 4: return asuint(t3D.Load(at));
    case 7: return asuint(t2DMS.Load(at.xy, at.w));
    case 8: return asuint(t2DMSArray.Load(at.xyz, at.w));

    case 10: t1D.GetDimensions(at.w, size.x, size.w); break;
    case 11: t1DArray.GetDimensions(at.w, size.x, size.z, size.w); break;
    case 12: t2D.GetDimensions(at.w, size.x, size.y, size.w); break;
    case 13: t2DArray.GetDimensions(at.w, size.x, size.y, size.z, size.w); break;
    case 14: t3D.GetDimensions(at.w, size.x, size.y, size.z, size.w); break;
    case 15: tCube.GetDimensions(at.w, size.x, size.y, size.w); break;
    case 16: tCubeArray.GetDimensions(at.w, size.x, size.y, size.z, size.w); break;
    case 18: t2DMSArray.GetDimensions(size.x, size.y, size.z, size.w); break;

    case 20: return asuint(t1D.SampleLevel(filtering, p.x, lod));
    case 21: return asuint(t1DArray.SampleLevel(filtering, p.xz, lod));
    case 22: return asuint(t2D.SampleLevel(filtering, p.xy, lod));
    case 23: return asuint(t2DArray.SampleLevel(filtering, p.xyz, lod));
    case 24: return asuint(t3D.SampleLevel(filtering, p.xyz, lod));
    case 25: return asuint(tCube.SampleLevel(filtering, p.xyz, lod));
    case 26: return asuint(tCubeArray.SampleLevel(filtering, p, lod));

    case 30: u1D[at.x] = value; break;
    case 31: u1DArray[at.xz] = value; break;
    case 32: u2D[at.xy] = value; break;
    case 33: u2DArray[at.xyz] = value; break;
    case 34: u3D[at.xyz] = value; break;

    case 42: return asuint(t2D.GatherGreen(filtering, p.xy));
    case 52: return asuint(t2D.SampleCmpLevelZero(comparing, p.xy, value.x));
    case 62: return asuint(t2D.SampleLevel(filtering, p.xy, lod, int2(-1, 2)));
    case 72: return asuint(t2D.SampleGrad(filtering, p.xy, value.xy, value.zw));
    }
    return size;
}
