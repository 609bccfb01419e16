// Adds one texture to another: a load through each kind of view, and a typed store.

Texture2D<uint> addend : register(t0);
RWTexture2D<uint> sum : register(u0);

[numthreads(8, 8, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
    sum[id.xy] += addend.Load(int3(id.xy, 0));
}
