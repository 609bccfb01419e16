RWByteAddressBuffer Output : register(u0);

[numthreads(2, 2, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    Output.InterlockedAddF32(0, id.x);
}
