// compilers: glslang
// dxc 6_0.dxil: -T cs_6_0
// dxc dxc.spv: -T cs_6_0 -spirv -fspv-reflect
// fxc 5_0.dxbc: cs_5_0
RWStructuredBuffer<uint> Up : register(u0);
RWStructuredBuffer<uint> Down : register(u1);

void push(RWStructuredBuffer<uint> list, uint value) { list[list.IncrementCounter()] = value; }

[numthreads(8, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    if (id.x % 2 == 1) push(Up, id.x);
    Down[Down.DecrementCounter()] = id.x;
}
