// Converts a decoded JPEG frame, which is full-range BT.601 with chroma between the luma samples, to RGB.

cbuffer Picture : register(b0) { uint2 size; };
Texture2D<float> Luma : register(t0);
Texture2D<float2> Chroma : register(t1);
SamplerState Bilinear : register(s0);
RWBuffer<unorm float4> Pixels : register(u0);

[numthreads(32, 2, 1)]
void main(uint2 pixel : SV_DispatchThreadID) {
    if (any(pixel >= size)) return;
    // The texture is larger than the picture if a side of that is odd.
    float2 texels;
    Luma.GetDimensions(texels.x, texels.y);
    float2 chroma = Chroma.SampleLevel(Bilinear, (pixel + 0.5) / texels, 0) - 128.0 / 255.0;
    float3 rgb = Luma[pixel] + chroma.x * float3(0, -0.344136, 1.772) + chroma.y * float3(1.402, -0.714136, 0);
    Pixels[pixel.y * size.x + pixel.x] = float4(rgb, 1);
}
