// compilers:
// dxc 6_6.dxil: -T cs_6_6
// Copies a word between two buffers that it finds in the descriptor heap.
cbuffer Request : register(b0) { uint from, to; };

[numthreads(1, 1, 1)]
void main() {
    ByteAddressBuffer source = ResourceDescriptorHeap[from];
    RWByteAddressBuffer target = ResourceDescriptorHeap[to];
    target.Store(0, source.Load(4));
}
