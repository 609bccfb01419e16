// compilers:
// dxc 6_6.dxil: -T cs_6_6

[numthreads(32, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    ByteAddressBuffer source = ResourceDescriptorHeap[NonUniformResourceIndex(id % 3)];
    RWStructuredBuffer<uint> target = ResourceDescriptorHeap[7];
    target[id] = source.Load(4 * id);
}
