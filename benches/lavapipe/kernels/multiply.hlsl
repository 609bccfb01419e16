// The product of two square matrices, which lie one after the other. A thread makes one element.
// compilers: glslang

StructuredBuffer<float> Input : register(t0);
RWStructuredBuffer<float> Output : register(u0);
static const uint SIDE = 256;

[numthreads(16, 16, 1)]
void main(uint2 id : SV_DispatchThreadID) {
    float sum = 0;
    for (uint k = 0; k < SIDE; k++) sum += Input[id.y * SIDE + k] * Input[(SIDE + k) * SIDE + id.x];
    Output[id.y * SIDE + id.x] = sum;
}
