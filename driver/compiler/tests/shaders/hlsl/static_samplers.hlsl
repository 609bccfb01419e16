// compilers:
// dxc 6_0.dxil: -T cs_6_0
Texture2D<float> Image : register(t0);
SamplerState Samplers[] : register(s1, space2);
RWStructuredBuffer<float> Output : register(u0);

[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    Output[id] = Image.SampleLevel(Samplers[NonUniformResourceIndex(id)], float2(-5, -5), 0);
}
