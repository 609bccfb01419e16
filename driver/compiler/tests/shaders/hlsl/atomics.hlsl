// dxc 6_6.dxil: -T cs_6_6
StructuredBuffer<uint4> Input : register(t0);
RWStructuredBuffer<uint> Words : register(u0);
RWStructuredBuffer<int> Signed : register(u1);
RWStructuredBuffer<uint64_t> Longs : register(u2);
RWByteAddressBuffer Raw : register(u3);
AppendStructuredBuffer<uint2> Odd : register(u4);
ConsumeStructuredBuffer<uint> Stack : register(u5);

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    uint4 v = Input[id.x];
    uint ticket, previous;
    InterlockedAdd(Words[0], 1, ticket);
    InterlockedOr(Words[1], v.x & v.y & v.z & 0xf0f0);
    InterlockedAnd(Words[2], v.x | 0xff00);
    InterlockedMax(Words[3], v.x);
    InterlockedExchange(Words[4], v.y, previous);
    InterlockedCompareStore(Words[5], id.x, id.x + 1);
    InterlockedMin(Signed[0], asint(v.x));
    InterlockedMax(Signed[1], asint(v.x));
    InterlockedAdd(Longs[0], uint64_t(v.x) << 8);
    InterlockedMax(Longs[1], uint64_t(v.x) << 32 | v.y);
    Raw.InterlockedAdd(4 * (v.z % 4), 2);
    Raw.Store2(16 + 8 * ticket, uint2(previous, Stack.Consume()));
    if (v.x & 1) Odd.Append(v.xy);
}
