// Reads one resource of each kind that a wrapped resource can be viewed as.

struct Item
{
    uint a;
    uint b;
    uint c;
};

cbuffer Constants : register(b0)
{
    uint factor;
};

StructuredBuffer<Item> items : register(t0);
Texture2D<uint> bias : register(t1);
Buffer<uint> unbound : register(t2);
RWByteAddressBuffer results : register(u0);

[numthreads(4, 1, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
    Item item = items[id.x];
    results.Store(4 * id.x, factor * (item.a + item.b + item.c) + bias.Load(int3(id.x, 0, 0)) + unbound[id.x]);
}
