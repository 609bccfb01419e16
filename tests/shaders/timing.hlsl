// Loops that each lean on one part of a compute unit.

cbuffer Arguments : register(b0) { uint kernel; uint turns; uint size; };
RWStructuredBuffer<uint> Data : register(u0);
groupshared uint tile[2048];

#define FOUR(STEP) for (turn = 0; turn < turns; turn += 4) { STEP; STEP; STEP; STEP; }

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint thread : SV_GroupIndex) {
    float x = id;
    uint sum = 0, at = thread, turn;
    switch (kernel) {
    case 0: FOUR(x += 1.5) break;
    case 1: FOUR(x = sin(x)) break;
    case 2: FOUR(at += 64 + Data[at]) sum = at; break;
    case 3: FOUR(sum += Data[at]; at += 64) break;
    case 4: FOUR(InterlockedAdd(Data[id * size], 1)) break;
    case 5: FOUR(tile[thread * size] = turn) sum = tile[0]; break;
    // All groups go round one buffer of `size` words.
    case 6: FOUR(sum += Data[at % size]; at += 64) break;
    case 7: FOUR(x += 1.5; GroupMemoryBarrierWithGroupSync()) break;
    case 8: sum = Data[id * size]; break;
    case 9: Data[id] = id; break;
    }
    if (sum == 0xfffffff1 || x == -7) Data[0] = 1;
}
