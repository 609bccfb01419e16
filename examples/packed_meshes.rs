//! Packs meshes with 12-, 14- and 24-byte vertices into one buffer, and shows what byte offsets save.
//!
//! An element view starts at a multiple of its stride. A byte-offset view needs only the stride's lowest
//! set bit: 4, 2 and 8 bytes here. A shader finds every mesh's bounding box through both kinds of view.
//!
//! `cargo run --release --example packed_meshes`

mod common;

use anyhow::ensure;
use half::f16;
use lumasim::d3d12::*;

use common::Gpu;

const MESHES: u32 = 300;
const STRIDES: [u32; 3] = [12, 14, 24];

/// The lowest and the highest corner.
type BoundingBox = [[f32; 3]; 2];

struct Mesh {
    stride: u32,
    positions: Vec<[f32; 3]>,
}

impl Mesh {
    /// A small prop. Its coordinates fit a half, so every format holds them exactly.
    fn new(index: u32, noise: &mut impl FnMut() -> f32) -> Self {
        let count = 4 + (noise().abs() * 60.0) as usize;
        let positions = (0..count).map(|_| [(); 3].map(|()| f16::from_f32(noise()).to_f32())).collect();
        Self { stride: STRIDES[index as usize % 3], positions }
    }

    fn bytes(&self) -> Vec<u8> {
        let vertex = |position: &[f32; 3]| {
            let mut bytes = match self.stride {
                14 => position.map(|axis| f16::from_f32(axis).to_le_bytes()).concat(),
                _ => position.map(f32::to_le_bytes).concat(),
            };
            // The other attributes are huge numbers, which a misplaced view would show.
            bytes.resize(self.stride as usize, 0x70);
            bytes
        };
        self.positions.iter().flat_map(vertex).collect()
    }

    fn bounding_box(&self) -> BoundingBox {
        let corner = |pick: fn(f32, f32) -> f32| {
            [0, 1, 2]
                .map(|axis| self.positions.iter().fold(f32::NAN, |so_far, point| pick(so_far, point[axis])))
        };
        [corner(f32::min), corner(f32::max)]
    }
}

#[derive(Clone, Copy)]
enum Offsets {
    Elements,
    Bytes,
}

impl Offsets {
    /// Appends a mesh to the buffer, as early as this kind of view allows, and describes its view.
    fn append(self, mesh: &Mesh, buffer: &mut Vec<u8>) -> ShaderResourceViewDesc {
        let (stride, count) = (mesh.stride, mesh.positions.len() as u32);
        let alignment = match self {
            Self::Elements => stride,
            Self::Bytes => (1 << stride.trailing_zeros()).min(16),
        };
        let offset = (buffer.len() as u64).next_multiple_of(alignment.into());
        buffer.resize(offset as usize, 0);
        buffer.extend(mesh.bytes());
        match self {
            Self::Elements => {
                let elements = BufferElements::new(offset / u64::from(stride), count).with_stride(stride);
                ShaderResourceViewDesc::new(Format::UNKNOWN, SrvDimension::Buffer(elements))
            }
            Self::Bytes => ShaderResourceViewDesc::structured(offset, (count * stride).into(), stride),
        }
    }
}

/// Packs the meshes, and returns the buffer's size with the boxes that the shader finds in it.
fn pack_and_measure(gpu: &Gpu, meshes: &[Mesh], offsets: Offsets) -> Result<(usize, Vec<BoundingBox>)> {
    let mut bytes = Vec::new();
    let views: Vec<_> = meshes.iter().map(|mesh| offsets.append(mesh, &mut bytes)).collect();
    let vertices = gpu.upload(&bytes)?;
    for (index, view) in (0..).zip(&views) {
        gpu.device.try_create_shader_resource_view(
            Some(&vertices),
            Some(view),
            gpu.views.cpu_handle(index),
        )?;
    }

    let all_meshes = |space| {
        DescriptorRange::new(DescriptorRangeType::Srv, Register::new(0, space), MESHES).with_offset(0)
    };
    let signature = RootSignatureDesc::new().table([1, 2, 3].map(all_meshes)).uav(0);
    let kernel = gpu.kernel(&signature, include_bytes!("shaders/packed_meshes.spv"))?;
    let boxes = gpu.buffer(u64::from(MESHES) * size_of::<BoundingBox>() as u64)?;
    gpu.run(CommandListType::Compute, |list| {
        gpu.bind(list, &kernel, 0)?;
        list.set_compute_root_unordered_access_view(1, &boxes, 0)?;
        list.dispatch(MESHES, 1, 1)
    })?;
    Ok((bytes.len(), gpu.download(&boxes)?))
}

fn main() -> anyhow::Result<()> {
    let gpu = Gpu::new(MESHES)?;
    ensure!(
        gpu.device.options22()?.create_byte_offset_views_supported,
        "the driver has no byte-offset views"
    );
    let mut noise = common::noise();
    let meshes: Vec<_> = (0..MESHES).map(|index| Mesh::new(index, &mut noise)).collect();
    let expected: Vec<_> = meshes.iter().map(Mesh::bounding_box).collect();
    let payload: usize = meshes.iter().map(|mesh| mesh.bytes().len()).sum();
    println!("{MESHES} meshes with {payload} bytes of vertices");

    let mut sizes = Vec::new();
    for (name, offsets) in [("element offsets", Offsets::Elements), ("byte offsets", Offsets::Bytes)] {
        let (size, boxes) = pack_and_measure(&gpu, &meshes, offsets)?;
        ensure!(boxes == expected, "the shader found other bounding boxes through {name}");
        println!("{name:>15}: {size} bytes, {:4} of them padding; all boxes match the CPU's", size - payload);
        sizes.push(size);
    }
    println!("byte offsets save {} bytes", sizes[0] - sizes[1]);
    gpu.finish()
}
