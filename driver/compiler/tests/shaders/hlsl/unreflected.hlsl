// compilers:
// dxc dxc.spv: -T cs_6_0 -spirv
AppendStructuredBuffer<uint> List : register(u0);

[numthreads(8, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) { List.Append(id.x); }
