//! The choice of stages, formats and layouts for pictures of one kind.

use super::{CameraError, CameraOptions, CameraPath, CodedFrame};
use crate::d3d12::{
    ColorSpace, DecodeProfile, Device, Format, FormatSupport1, LayoutGuid, Orientation, Rect, ResourceDesc,
    VideoDecodeQuery, VideoDecodeValidationFlags, VideoProcessArguments, pad_to_layout,
};

/// What pictures must share to go through the same resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    pub profile: DecodeProfile,
    pub picture: Rect,
    pub color_space: ColorSpace,
    pub orientation: Orientation,
}

impl Kind {
    pub fn of(coded: &CodedFrame, options: &CameraOptions) -> Self {
        let (headers, mut color_space) = (coded.headers(), coded.color_space());
        color_space.range = options.input_range.unwrap_or(color_space.range);
        Self {
            profile: headers.profile(),
            picture: Rect::of_size(headers.width(), headers.height()),
            color_space,
            orientation: options.orientation.unwrap_or(coded.orientation()),
        }
    }
}

/// The textures that a frame passes through. Each is padded to a size that its layout allows.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub kind: Kind,
    /// What the decoder writes.
    pub decoded: ResourceDesc,
    /// What VPBlit writes and how, if it runs.
    pub processed: Option<(ResourceDesc, VideoProcessArguments)>,
    /// The picture in the last of them.
    pub output: Rect,
    pub color_space: ColorSpace,
}

impl Plan {
    pub fn new(
        device: &Device,
        path: CameraPath,
        options: &CameraOptions,
        kind: Kind,
        color_space: ColorSpace,
    ) -> Result<Self, CameraError> {
        let Kind { profile, picture, orientation, .. } = kind;
        let crop = options.crop.unwrap_or(picture);
        if !crop.fits(picture.width(), picture.height()) {
            return Err(CameraError::Crop { crop, width: picture.width(), height: picture.height() });
        }
        let (width, height) = (crop.width(), crop.height());
        let turned = if orientation.transposes() { (height, width) } else { (width, height) };
        let (width, height) = options.size.unwrap_or(turned);
        let output = Rect::of_size(width, height);
        let unchanged = (crop, output, orientation, color_space)
            == (picture, picture, Orientation::Default, kind.color_space);

        let unsupported = |reason: String| CameraError::Unsupported { path, reason };
        if path == CameraPath::Direct && !unchanged {
            return Err(unsupported("the decoder cannot crop, scale, rotate or convert colours".into()));
        }
        let decoded = match path {
            CameraPath::Direct => decodable(device, kind, Format::NV12, &ROW_MAJOR)?,
            _ => {
                decodable(device, kind, profile.native_format().unwrap_or(Format::AYUV), &[LayoutGuid::NULL])?
            }
        };
        let decoded = decoded.map_err(|reasons| unsupported(format!("the decode caps say {reasons}")))?;
        let processed = match path {
            CameraPath::Direct => None,
            CameraPath::Staging if unchanged && decoded.format == Format::NV12 => None,
            CameraPath::Staging => Some(texture(Format::NV12, output, LayoutGuid::NULL)),
            CameraPath::VpBlit => {
                let desc = texture(Format::NV12, output, LayoutGuid::ROW_MAJOR);
                let support = device.check_guid_texture_layout(Some(&desc))?.support.unwrap_or_default();
                if !support.contains(FormatSupport1::VIDEO_PROCESSOR_OUTPUT.into()) {
                    return Err(unsupported(
                        "the driver has no row-major GUID layout for VPBlit to write".into(),
                    ));
                }
                Some(desc)
            }
        };
        let arguments = VideoProcessArguments::new(crop, output).with_orientation(orientation);
        Ok(Self { kind, decoded, processed: processed.map(|desc| (desc, arguments)), output, color_space })
    }
}

/// The public row-major layouts, the one with less padding first.
const ROW_MAJOR: [LayoutGuid; 2] = [LayoutGuid::ROW_MAJOR, LayoutGuid::ROW_MAJOR_8];

/// The smallest texture that holds `picture`. A null GUID leaves the layout to the driver.
fn texture(format: Format, picture: Rect, layout: LayoutGuid) -> ResourceDesc {
    let desc = ResourceDesc::texture_2d(format, picture.width(), picture.height());
    pad_to_layout(&if layout == LayoutGuid::NULL { desc } else { desc.with_layout_guid(layout) })
}

/// A texture in the first of `layouts` that the decoder can write, or what the caps have against the last.
fn decodable(
    device: &Device,
    kind: Kind,
    format: Format,
    layouts: &[LayoutGuid],
) -> Result<Result<ResourceDesc, VideoDecodeValidationFlags>, CameraError> {
    let mut reasons = VideoDecodeValidationFlags::empty();
    for &layout in layouts {
        let desc = texture(format, kind.picture, layout);
        let query =
            VideoDecodeQuery::new(kind.profile, format, desc.width as u32, desc.height).with_layout(layout);
        reasons = device.check_video_decode_support(&query)?.validation_flags;
        if reasons.is_empty() {
            return Ok(Ok(desc));
        }
    }
    Ok(Err(reasons))
}
