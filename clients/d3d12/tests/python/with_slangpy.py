"""Compute work through slangpy, compared with NumPy."""

import numpy as np
import slangpy as spy

WIDTH, HEIGHT = 40, 24

SOURCE = """
[shader("compute")]
[numthreads(32, 1, 1)]
void scan(uint id : SV_DispatchThreadID, StructuredBuffer<uint> values, RWStructuredBuffer<uint> sums) {
    sums[id] = WavePrefixSum(values[id]) + values[id];
}

[shader("compute")]
[numthreads(8, 8, 1)]
void halve(uint2 id : SV_DispatchThreadID, Texture2D<float> source, SamplerState bilinear, RWTexture2D<float> target) {
    float2 size;
    target.GetDimensions(size.x, size.y);
    if (all(id < size)) target[id] = source.SampleLevel(bilinear, (id + 0.5) / size, 0);
}

float polynomial(float x, float a) { return a * x * x + 1; }
"""


def kernel(device: spy.Device, module: spy.SlangModule, name: str) -> spy.ComputeKernel:
    """One entry point, ready to dispatch."""
    return device.create_compute_kernel(device.link_program([module], [module.entry_point(name)]))


def check_buffers(device: spy.Device, module: spy.SlangModule, random: np.random.Generator) -> None:
    """Each wave sums its values."""
    values = random.integers(0, 1 << 20, (8, 32), dtype=np.uint32)
    source = device.create_buffer(usage=spy.BufferUsage.shader_resource, data=values, label="values")
    sums = device.create_buffer(usage=spy.BufferUsage.unordered_access, size=values.nbytes, label="sums")
    kernel(device, module, "scan").dispatch(thread_count=[values.size, 1, 1], values=source, sums=sums)
    np.testing.assert_array_equal(sums.to_numpy().view(np.uint32).reshape(values.shape), values.cumsum(axis=1))


def check_textures(device: spy.Device, module: spy.SlangModule, random: np.random.Generator) -> None:
    """A bilinear sample between four texels is their mean, which is exact for small whole numbers."""
    picture = random.integers(0, 256, (HEIGHT, WIDTH)).astype(np.float32)
    source = device.create_texture(
        format=spy.Format.r32_float, width=WIDTH, height=HEIGHT, usage=spy.TextureUsage.shader_resource, data=picture
    )
    target = device.create_texture(
        format=spy.Format.r32_float, width=WIDTH // 2, height=HEIGHT // 2, usage=spy.TextureUsage.unordered_access
    )
    kernel(device, module, "halve").dispatch(
        thread_count=[WIDTH // 2, HEIGHT // 2, 1], source=source, bilinear=device.create_sampler(), target=target
    )
    np.testing.assert_array_equal(target.to_numpy(), picture.reshape(HEIGHT // 2, 2, WIDTH // 2, 2).mean(axis=(1, 3)))


def check_functions(module: spy.SlangModule) -> None:
    """slangpy writes the kernel that calls a function for each element."""
    x = np.arange(100, dtype=np.float32)
    np.testing.assert_array_equal(spy.Module(module).polynomial(x, 3.0, _result="numpy"), 3 * x * x + 1)


def main() -> None:
    """Wine would silently run its own Direct3D, so the adapter's name is checked first."""
    device = spy.create_device(spy.DeviceType.d3d12)
    name = device.info.adapter_name
    np.testing.assert_equal(name.split()[0], "lumasim")
    module = device.load_module_from_source("checks", SOURCE)
    random = np.random.default_rng(1)
    check_buffers(device, module, random)
    check_textures(device, module, random)
    check_functions(module)
    print(f"slangpy on {name}: buffers, textures and functions are right")


if __name__ == "__main__":
    main()
