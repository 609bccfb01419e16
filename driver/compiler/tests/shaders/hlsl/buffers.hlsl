// compilers: slang slang-O2
// dxc 6_2.dxil: -T cs_6_2 -enable-16bit-types
struct Vertex { half3 position; uint16_t bones[3]; int16_t weight; };
struct Wide { uint64_t key; float3 normal; uint16_t tag; };

StructuredBuffer<Vertex> Vertices : register(t0);
ByteAddressBuffer Bytes : register(t1);
StructuredBuffer<uint> Tables[3] : register(t2, space1);
StructuredBuffer<uint> Unused : register(t9);
RWStructuredBuffer<Vertex> Copies : register(u0);
RWStructuredBuffer<Wide> Wides : register(u1);
RWByteAddressBuffer Raw : register(u2);

uint pick(StructuredBuffer<uint> table, uint index) { return table[index]; }

[numthreads(32, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    Vertex vertex = Vertices[id.x];
    vertex.weight = -vertex.weight;
    Copies[id.x] = vertex;
    Copies[id.x].bones[id.x % 3] = 7;

    uint3 words = Bytes.Load3(id.x * 4);
    Wide wide = { Bytes.Load<uint64_t>(id.x * 8), asfloat(words), Bytes.Load<uint16_t>(id.x * 2) };
    Wides[id.x] = wide;

    uint count, stride, bytes;
    Vertices.GetDimensions(count, stride);
    Bytes.GetDimensions(bytes);
    Raw.Store4(id.x * 16, uint4(count, stride, bytes, pick(Tables[NonUniformResourceIndex(id.x % 3)], id.x)));
}
