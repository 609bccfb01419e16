// Stores each group's number in the buffer of that number.
// compilers:
// dxc dxil: -T cs_6_0

RWByteAddressBuffer buffers[] : register(u0);

[numthreads(1, 1, 1)]
void main(uint group : SV_GroupID) {
    buffers[group].Store(0, group);
}
