// Counts values straight into a buffer.
// compilers: glslang

StructuredBuffer<uint> Input : register(t0);
RWStructuredBuffer<uint> Output : register(u0);

[numthreads(256, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    InterlockedAdd(Output[Input[id] >> 8 & 4095], 1);
}
