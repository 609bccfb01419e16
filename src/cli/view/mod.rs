//! `lumasim view`: what a shader reads from a file through a byte-offset view.

mod listing;
mod reader;

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use listing::Listing;
use lumasim::d3d12::{
    BarrierLayout, BufferByteOffset, Device, Format, HeapFlags, HeapType, Resource, ResourceDesc,
    ResourceFlags,
};
use reader::{Element, Reader};

use super::exit::{Status, check_failed};
use super::model::ModelArgs;

const UPLOAD_BYTES: usize = 1 << 20;
/// An input that cannot tell its size is held in memory, so an endless one must be cut off.
const MAX_STREAM_BYTES: u64 = 1 << 30;

const EXAMPLES: &str = "\
Examples:
  lumasim view mesh.bin --offset 4 --stride 12
  lumasim view mesh.bin --offset 4 --format R32G32B32_FLOAT --count 8 --json
  lumasim view mesh.bin --offset 16 --raw --uav

A view that Direct3D rejects ends with the rule and exit status 1.";

/// Print what a shader reads from a file through a byte-offset view
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("kind").required(true))]
pub struct Args {
    /// The buffer's content, or - for standard input
    file: PathBuf,
    /// A structured view whose elements have N bytes
    #[arg(long, value_name = "N", group = "kind")]
    stride: Option<u32>,
    /// A typed view with this DXGI format, such as R16G16_FLOAT
    #[arg(long, value_name = "F", group = "kind", value_parser = format)]
    format: Option<Format>,
    /// A raw view, whose elements are 32-bit words
    #[arg(long, group = "kind")]
    raw: bool,
    /// The view's first byte
    #[arg(long, value_name = "N", default_value_t = 0)]
    offset: u64,
    /// The view's size in bytes; 0 reaches to the end of the file
    #[arg(long, value_name = "N", default_value_t = 0)]
    size: u64,
    /// Make an unordered access view instead of a shader resource view
    #[arg(long)]
    uav: bool,
    /// Read N elements, even past the view's end [default: all]
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
}

fn format(name: &str) -> Result<Format, String> {
    Format::from_name(name).ok_or_else(|| "not an uncompressed DXGI format, such as R8G8B8A8_UNORM".into())
}

pub fn run(args: &Args) -> Result<Status> {
    let device = Device::builder().profile(args.model.profile()?).threads(args.model.threads()).build()?;
    let buffer =
        upload(&device, &args.file).with_context(|| format!("cannot load {}", args.file.display()))?;
    let part = BufferByteOffset::new(args.offset, args.size);
    let (element, format, part) = match (args.stride, args.format) {
        (Some(stride), _) => (Element::Structure { stride }, Format::UNKNOWN, part.with_stride(stride)),
        (_, Some(format)) => (Element::of_format(format), format, part),
        _ => (Element::Word, Format::R32_TYPELESS, part.as_raw()),
    };
    let mut reader = Reader::new(&device, element, args.uav)?;
    reader.create_view(&buffer, format, part).map_err(check_failed)?;

    let (elements, _) = reader.read(0, 0)?;
    let count = args.count.unwrap_or(elements);
    let mut listing = Listing::begin(BufWriter::new(io::stdout().lock()), element, elements, args.json)?;
    for first in (0..count).step_by(reader.batch() as usize) {
        listing.add(&reader.read(first, reader.batch().min(count - first))?.1)?;
    }
    listing.end()?.flush()?;
    Ok(Status::Done)
}

fn upload(device: &Device, path: &Path) -> Result<Resource> {
    if path == Path::new("-") {
        return upload_stream(device, io::stdin().lock());
    }
    let file = File::open(path)?;
    match file.metadata()? {
        metadata if metadata.is_file() && metadata.len() > 0 => upload_sized(device, file, metadata.len()),
        _ => upload_stream(device, file),
    }
}

fn upload_stream(device: &Device, input: impl Read) -> Result<Resource> {
    let mut bytes = Vec::new();
    let size = input.take(MAX_STREAM_BYTES + 1).read_to_end(&mut bytes)? as u64;
    ensure!(size > 0, "it is empty, and a buffer has at least one byte");
    ensure!(size <= MAX_STREAM_BYTES, "a stream can have at most 1 GiB; save it to a file first");
    upload_sized(device, bytes.as_slice(), size)
}

fn upload_sized(device: &Device, mut input: impl Read, size: u64) -> Result<Resource> {
    let desc = ResourceDesc::buffer(size).with_flags(ResourceFlags::ALLOW_UNORDERED_ACCESS);
    let buffer = device.create_committed_resource(
        HeapType::SYSTEM,
        HeapFlags::empty(),
        &desc,
        BarrierLayout::Undefined,
    )?;
    let (mapping, mut chunk, zeros) = (buffer.map(0)?, vec![0; UPLOAD_BYTES], vec![0; UPLOAD_BYTES]);
    for offset in (0..size).step_by(UPLOAD_BYTES) {
        let chunk = &mut chunk[..(size - offset).min(UPLOAD_BYTES as u64) as usize];
        input.read_exact(chunk)?;
        // A buffer starts as zeros, so the holes of a sparse file cost the host no memory.
        if *chunk != zeros[..chunk.len()] {
            mapping.write(offset, chunk)?;
        }
    }
    Ok(buffer)
}
