// Groups that meet in memory in each way that they can. `Other` may be the same buffer as `Data`.

cbuffer Arguments : register(b0) { uint kernel; };
RWStructuredBuffer<uint> Data : register(u0);
RWStructuredBuffer<uint> Other : register(u1);

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint group : SV_GroupID) {
    uint mixed = id, old;
    for (uint turn = 0; turn < 16; turn++) mixed = mixed * 747796405 + (mixed >> 13) + 1;
    switch (kernel) {
    case 0: Data[id] = Data[id] + mixed; break;
    case 1: Data[id + 64] = Other[id] + mixed; break;
    case 2: Data[mixed % 5000] = id; break;
    case 3: InterlockedAdd(Data[mixed % 100], id); InterlockedXor(Other[mixed % 50], id); break;
    case 4: InterlockedAdd(Data[0], 1, old); Data[id + 1] = old; break;
    case 5: Data[id] = mixed; Data[id] += Other[id ^ 1]; break;
    // One late group waits for an early one's store.
    case 6: if (group == 700) { while (Other[699 * 64] == 0) {} } Data[id] = mixed | 1; break;
    case 7: Data[group == 900 ? 1 << 29 : id] = mixed; break;
    // Long runs of one atomic operation, over a range that moves up or down.
    case 8: InterlockedAdd(Data[group + mixed % 300], mixed); break;
    case 9: InterlockedXor(Data[1000 - group + mixed % 30], mixed); break;
    case 10: if (id % 3 != 0) InterlockedMax(Data[mixed % 9000], mixed); break;
    case 11:
        if (group == 0) Data[id] = ~0u;
        else InterlockedMin(Data[mixed % 64], mixed);
        break;
    }
}
