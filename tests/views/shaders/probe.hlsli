// What the test shaders share: each thread turns one probe into one result.

struct Probe { uint4 a; uint4 b; };

StructuredBuffer<Probe> probes : register(t0, space1);
RWStructuredBuffer<uint4> results : register(u0, space1);
cbuffer Request : register(b0, space1) { uint operation; uint probeCount; };

uint4 run(Probe probe);

[numthreads(32, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    if (id.x < probeCount)
        results[id.x] = run(probes[id.x]);
}
