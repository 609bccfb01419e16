// Reads elements through one buffer view, a thread for each value. All the views below are one descriptor.

// The longest structure. The view's own stride places the elements, and no thread reads past it.
struct Structure { uint16_t halves[1024]; };

StructuredBuffer<Structure> structures : register(t0);
// A ByteAddressBuffer compiles to the same code, but its 32-bit addresses would end at 4 GiB.
StructuredBuffer<uint> words : register(t1);
Buffer<float4> floats : register(t2);
Buffer<uint4> integers : register(t3);
RWStructuredBuffer<Structure> writableStructures : register(u0);
RWStructuredBuffer<uint> writableWords : register(u1);
RWBuffer<float4> writableFloats : register(u2);
RWBuffer<uint4> writableIntegers : register(u3);

// The view's size in elements, then the values.
RWStructuredBuffer<uint> results : register(u4);

cbuffer Request : register(b0) {
    uint source; // 0 to 7: the views above, in order
    uint firstElement;
    uint valuesPerElement;
    uint valueCount;
};

uint size() {
    uint elements = 0, stride;
    switch (source) {
    case 0: structures.GetDimensions(elements, stride); break;
    case 1: words.GetDimensions(elements, stride); break;
    case 2: floats.GetDimensions(elements); break;
    case 3: integers.GetDimensions(elements); break;
    case 4: writableStructures.GetDimensions(elements, stride); break;
    case 5: writableWords.GetDimensions(elements, stride); break;
    case 6: writableFloats.GetDimensions(elements); break;
    default: writableIntegers.GetDimensions(elements); break;
    }
    return elements;
}

uint value(uint element, uint part) {
    switch (source) {
    case 0: return structures[element].halves[part];
    case 1: return words[element];
    case 2: return asuint(floats.Load(element))[part];
    case 3: return integers.Load(element)[part];
    case 4: return writableStructures[element].halves[part];
    case 5: return writableWords[element];
    case 6: return asuint(writableFloats.Load(element))[part];
    default: return writableIntegers.Load(element)[part];
    }
}

[numthreads(64, 1, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    if (id.x == 0)
        results[0] = size();
    if (id.x < valueCount)
        results[1 + id.x] = value(firstElement + id.x / valuesPerElement, id.x % valuesPerElement);
}
