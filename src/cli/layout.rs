//! `lumasim layout`.

use anyhow::Result;
use lumasim::d3d12::{
    self, CopyableFootprints, Device, Format, LayoutGuid, ResourceDesc, RowMajorLayoutInfo, TextureLayout,
    pad_to_layout,
};
use lumasim_isa::MAX_SIDE;
use serde::Serialize;

use super::exit::{Status, check_failed};
use super::model::ModelArgs;
use super::{terminal, values};

const LAYOUTS: [(&str, TextureLayout, LayoutGuid); 6] = [
    ("row-major", TextureLayout::Guid, LayoutGuid::ROW_MAJOR),
    ("row-major-8", TextureLayout::Guid, LayoutGuid::ROW_MAJOR_8),
    ("plain-row-major", TextureLayout::RowMajor, LayoutGuid::NULL),
    ("standard-swizzle", TextureLayout::StandardSwizzle64Kb, LayoutGuid::NULL),
    ("undefined-swizzle", TextureLayout::UndefinedSwizzle64Kb, LayoutGuid::NULL),
    ("unknown", TextureLayout::Unknown, LayoutGuid::NULL),
];

/// Show where a texture's planes lie in memory and in a copy, or why Direct3D refuses it
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  lumasim layout 1920x1080 NV12\n  lumasim layout 1920x1080 NV12 --layout row-major-8"
)]
pub struct Args {
    /// The width and height in texels
    #[arg(value_name = "WxH", value_parser = values::size)]
    size: (u32, u32),
    /// A DXGI format, such as NV12, YUY2, P010 or R8G8B8A8_UNORM
    #[arg(value_parser = parse_format)]
    format: Format,
    /// row-major or row-major-8 (the public GUIDs), plain-row-major, standard-swizzle, undefined-swizzle,
    /// unknown, or a GUID
    #[arg(long, default_value = "row-major", value_parser = parse_layout)]
    layout: Layout,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Debug)]
struct Layout {
    name: String,
    kind: TextureLayout,
    guid: LayoutGuid,
}

fn parse_format(text: &str) -> Result<Format, String> {
    Format::from_name(text)
        .ok_or_else(|| "write a DXGI format, such as NV12, YUY2, P010 or R8G8B8A8_UNORM".into())
}

fn parse_layout(text: &str) -> Result<Layout, String> {
    let named = LAYOUTS
        .into_iter()
        .find(|(name, ..)| name.eq_ignore_ascii_case(text))
        .map(|(_, kind, guid)| (kind, guid));
    let by_guid = || serde_json::from_value(text.into()).ok().map(|guid| (TextureLayout::Guid, guid));
    let layout =
        named.or_else(by_guid).map(|(kind, guid)| Layout { name: text.to_ascii_lowercase(), kind, guid });
    layout.ok_or_else(|| format!("write a GUID or one of {}", LAYOUTS.map(|(name, ..)| name).join(", ")))
}

#[derive(Serialize)]
struct Answer<'a> {
    width: u32,
    height: u32,
    format: Format,
    layout: &'a str,
    layout_guid: LayoutGuid,
    /// The room that it takes in a heap.
    allocation_bytes: u64,
    alignment: u64,
    /// Empty unless the layout is one of the row-major GUIDs: Direct3D tells no other.
    planes: Vec<Plane>,
    copy: CopyableFootprints,
}

#[derive(Serialize)]
struct Plane {
    #[serde(flatten)]
    info: RowMajorLayoutInfo,
    row_padding_bytes: u64,
}

pub fn run(args: &Args) -> Result<Status> {
    let device = Device::builder().profile(args.model.profile()?).threads(1).build()?;
    let answer = args.ask(&device).map_err(|error| {
        let ((width, height), sizes) = (args.size, args.nearest_sizes(&device));
        let hint = match sizes.as_slice() {
            [] => String::new(),
            [only] => format!(" (the nearest valid size is {only})"),
            _ => format!(" (the nearest valid sizes are {})", sizes.join(" and ")),
        };
        let what =
            format!("{width}x{height} {} is not valid in layout {}{hint}", args.format, args.layout.name);
        check_failed(anyhow::Error::from(error).context(what))
    })?;
    if args.json { terminal::print_json(&answer) } else { terminal::print(answer.text()) }?;
    Ok(Status::Done)
}

impl Args {
    fn desc(&self, (width, height): (u32, u32)) -> ResourceDesc {
        ResourceDesc::texture_2d(self.format, width, height)
            .with_layout_guid(self.layout.guid)
            .with_layout(self.layout.kind)
    }

    fn ask(&self, device: &Device) -> d3d12::Result<Answer<'_>> {
        let (desc, count) = (self.desc(self.size), self.format.plane_count());
        let allocation = device.resource_allocation_info(&[desc])?;
        let copy = device.copyable_footprints(&desc, 0, count, 0)?;
        let infos = match desc.layout {
            TextureLayout::Guid => device.row_major_texture_layout_info(&desc, 0, count)?.unwrap_or_default(),
            _ => Vec::new(),
        };
        let planes = infos.into_iter().zip(&copy.subresources);
        let planes = planes.map(|(info, rows)| Plane {
            info,
            row_padding_bytes: u64::from(info.row_pitch) - rows.row_size_in_bytes,
        });
        Ok(Answer {
            width: self.size.0,
            height: self.size.1,
            format: self.format,
            layout: &self.layout.name,
            layout_guid: desc.layout_guid,
            allocation_bytes: allocation.size_in_bytes,
            alignment: allocation.alignment,
            planes: planes.collect(),
            copy,
        })
    }

    /// The largest valid size within this one, and the smallest that holds it. None if size is not the
    /// trouble.
    fn nearest_sizes(&self, device: &Device) -> Vec<String> {
        let is_valid = |&size: &(u32, u32)| device.resource_allocation_info(&[self.desc(size)]).is_ok();
        let [width, height] = [self.size.0, self.size.1].map(|side| side.clamp(1, MAX_SIDE));
        let padded = pad_to_layout(&self.desc((width, height)));
        let Some(larger) = Some((padded.width as u32, padded.height)).filter(is_valid) else {
            return Vec::new();
        };
        let narrower = width - width % self.format.size_granularity().0;
        let smaller =
            (1..=height).rev().map(|height| (narrower, height)).find(is_valid).filter(|&size| size != larger);
        smaller.into_iter().chain([larger]).map(|(width, height)| format!("{width}x{height}")).collect()
    }
}

impl Answer<'_> {
    fn text(&self) -> String {
        let Self { width, height, format, layout, allocation_bytes, alignment, .. } = self;
        let planes = self.planes.iter().map(|Plane { info, row_padding_bytes }| {
            [
                info.offset,
                info.row_pitch.into(),
                *row_padding_bytes,
                info.height_in_rows.into(),
                info.size_in_bytes,
            ]
        });
        let memory = match self.planes.is_empty() {
            true => "Direct3D tells where the planes lie only in row-major and row-major-8.\n".into(),
            false => plane_table(["offset", "row pitch", "row padding", "rows", "bytes"], planes),
        };
        let copies = self.copy.subresources.iter().map(|copy| {
            [
                copy.footprint.offset,
                copy.footprint.row_pitch.into(),
                copy.row_size_in_bytes,
                copy.num_rows.into(),
            ]
        });
        format!(
            "{width}x{height} {format} in layout {layout} takes {allocation_bytes} bytes of a heap, aligned to {alignment}.\n\
             {memory}\nIts copy in a buffer takes {} bytes.\n{}",
            self.copy.total_bytes,
            plane_table(["offset", "row pitch", "row bytes", "rows"], copies),
        )
    }
}

fn plane_table<const N: usize>(headings: [&str; N], planes: impl Iterator<Item = [u64; N]>) -> String {
    let row = |first: String, cells: [String; N]| std::iter::once(first).chain(cells);
    let rows =
        planes.enumerate().map(|(index, cells)| row(index.to_string(), cells.map(|cell| cell.to_string())));
    terminal::table(std::iter::once(row("plane".into(), headings.map(String::from))).chain(rows))
}
