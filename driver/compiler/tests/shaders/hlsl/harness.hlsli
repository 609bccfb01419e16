// Each thread gets four words, and appends its results to its own row of the output.
StructuredBuffer<uint4> Input : register(t0);
RWStructuredBuffer<uint> Output : register(u0);

static uint cursor;

uint4 begin(uint thread) {
    cursor = thread * 128;
    return Input[thread];
}

void put(uint value) { Output[cursor++] = value; }
void putf(float value) { put(asuint(value)); }
void putb(bool value) { put(value ? 1 : 0); }
void put3(float3 value) { putf(value.x); putf(value.y); putf(value.z); }
