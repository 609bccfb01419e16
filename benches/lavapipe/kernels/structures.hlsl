// Turns and moves points of 12 bytes.
// compilers: glslang

struct Point { float x, y, z; };
StructuredBuffer<Point> Input : register(t0);
RWStructuredBuffer<Point> Output : register(u0);

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    Point from = Input[id], to;
    to.x = 0.36 * from.x + 0.48 * from.y - 0.8 * from.z + 1;
    to.y = -0.8 * from.x + 0.6 * from.y + 0.01 * from.z + 2;
    to.z = 0.48 * from.x + 0.64 * from.y + 0.6 * from.z + 3;
    Output[id] = to;
}
