"""Compute work through compushady, compared with NumPy."""

import compushady
import numpy as np
from compushady import formats
from compushady.shaders import hlsl

WIDTH, HEIGHT = 40, 24

SUMS = """
cbuffer Terms : register(b0) { uint factor; };
StructuredBuffer<uint> values : register(t0);
RWBuffer<uint> sums : register(u0);
groupshared uint total;

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint group : SV_GroupID, uint index : SV_GroupIndex) {
    if (index == 0) total = 0;
    GroupMemoryBarrierWithGroupSync();
    InterlockedAdd(total, values[id] * factor);
    GroupMemoryBarrierWithGroupSync();
    if (index == 0) sums[group] = total;
}
"""

MIRROR = """
Texture2D<float4> source : register(t0);
SamplerState nearest : register(s0);
RWTexture2D<float4> target : register(u0);

[numthreads(8, 8, 1)]
void main(uint2 id : SV_DispatchThreadID) {
    float2 size;
    source.GetDimensions(size.x, size.y);
    target[id] = source.SampleLevel(nearest, 1 - (id + 0.5) / size, 0).bgra;
}
"""


def uploaded(data: bytes, stride: int = 0) -> compushady.Buffer:
    """A buffer in the GPU's memory that holds `data`."""
    staging = compushady.Buffer(len(data), compushady.HEAP_UPLOAD)
    staging.upload(data)
    buffer = compushady.Buffer(len(data), stride=stride)
    staging.copy_to(buffer)
    return buffer


def check_buffers(random: np.random.Generator) -> None:
    """Each group adds its 64 values up in shared memory."""
    values = random.integers(0, 1 << 20, (16, 64), dtype=np.uint32)
    sums = compushady.Buffer(4 * len(values), format=formats.R32_UINT)
    terms = uploaded(np.array([3] * 64, dtype=np.uint32).tobytes())
    source = uploaded(values.tobytes(), 4)
    kernel = compushady.Compute(hlsl.compile(SUMS), cbv=[terms], srv=[source], uav=[sums])
    kernel.dispatch(len(values), 1, 1)
    readback = compushady.Buffer(sums.size, compushady.HEAP_READBACK)
    sums.copy_to(readback)
    np.testing.assert_array_equal(np.frombuffer(readback.readback(), np.uint32), 3 * values.sum(axis=1))


def check_textures(random: np.random.Generator) -> None:
    """A picture is turned by a half through a sampler, and its red and blue change places."""
    picture = random.integers(0, 256, (HEIGHT, WIDTH, 4), dtype=np.uint8)
    source, target = (compushady.Texture2D(WIDTH, HEIGHT, formats.R8G8B8A8_UNORM) for _ in range(2))
    staging = compushady.Buffer(source.size, compushady.HEAP_UPLOAD)
    staging.upload2d(picture.tobytes(), source.row_pitch, WIDTH, HEIGHT, 4)
    staging.copy_to(source)
    kernel = compushady.Compute(hlsl.compile(MIRROR), srv=[source], uav=[target], samplers=[compushady.Sampler()])
    kernel.dispatch(WIDTH // 8, HEIGHT // 8, 1)
    readback = compushady.Buffer(target.size, compushady.HEAP_READBACK)
    target.copy_to(readback)
    result = np.frombuffer(readback.readback2d(target.row_pitch, WIDTH, HEIGHT, 4), np.uint8)
    np.testing.assert_array_equal(result.reshape(picture.shape), picture[::-1, ::-1, [2, 1, 0, 3]])


def main() -> None:
    """Wine would silently run its own Direct3D, so the adapter's name is checked first."""
    name = compushady.get_current_device().name
    np.testing.assert_equal(name.split()[0], "lumasim")
    random = np.random.default_rng(1)
    check_buffers(random)
    check_textures(random)
    print(f"compushady on {name}: buffers and textures are right")


if __name__ == "__main__":
    main()
