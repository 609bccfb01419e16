RWStructuredBuffer<float> Output : register(u0);

[numthreads(2, 2, 1)]
void main(uint3 id : SV_DispatchThreadID) {
    Output[id.x] = ddx(Output[id.y]);
}
