// Scales the two planes of a frame to 1280x720, and turns them into RGB.
// compilers: glslang

Texture2D<float> Luma : register(t1);
Texture2D<float2> Chroma : register(t2);
SamplerState Bilinear : register(s0);
RWStructuredBuffer<uint> Output : register(u0);
static const uint2 SIZE = uint2(1280, 720);

[numthreads(8, 8, 1)]
void main(uint2 id : SV_DispatchThreadID) {
    float2 at = (float2(id) + 0.5) / float2(SIZE);
    float y = Luma.SampleLevel(Bilinear, at, 0);
    float2 c = Chroma.SampleLevel(Bilinear, at, 0) - 0.5;
    uint3 rgb = saturate(float3(y + 1.402 * c.y, y - 0.344 * c.x - 0.714 * c.y, y + 1.772 * c.x)) * 255 + 0.5;
    Output[id.y * SIZE.x + id.x] = rgb.r | rgb.g << 8 | rgb.b << 16;
}
