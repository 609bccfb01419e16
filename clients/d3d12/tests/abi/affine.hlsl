// Turns each word w of a buffer into w * factor + offset.
// compilers:
// dxc dxil: -T cs_6_0

cbuffer Terms : register(b0) { uint factor, offset; };
RWByteAddressBuffer words : register(u0);

[RootSignature("RootConstants(num32BitConstants = 2, b0), UAV(u0)")]
[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    words.Store(4 * id, words.Load(4 * id) * factor + offset);
}
