// Reads one buffer through three views that start at byte offsets. The last threads read past their ends.
struct Triple { uint a, b, c; };

StructuredBuffer<Triple> triples : register(t0);
Buffer<uint2> pairs : register(t1);
ByteAddressBuffer words : register(t2);
RWStructuredBuffer<uint4> results : register(u0);

[numthreads(8, 1, 1)]
void main(uint3 id : SV_DispatchThreadID)
{
    results[id.x] = uint4(triples[id.x].a, triples[id.x].c, pairs[id.x].y, words.Load(4 * id.x));
}
