//! The options that change the picture, and what they make of what the file says of it.

use clap::ValueEnum;
use lumasim::camera::{CameraOptions, CodedFrame, FieldOrder};
use lumasim::d3d12::{ColorModel, ColorRange, Orientation, Rect};
use lumasim_media::{PixelAspect, Showing};

use crate::cli::values;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Video processing")]
pub struct PictureArgs {
    /// Take only this part of the picture, before any rotation
    #[arg(long, value_name = "X,Y,WxH", value_parser = values::rectangle)]
    crop: Option<Rect>,
    /// Scale to this size, which is that after any rotation
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    size: Option<(u32, u32)>,
    /// Rotate clockwise by these degrees, or rotate and mirror as the file asks
    #[arg(long, default_value = "0")]
    rotate: Rotation,
    /// The input's range [default: what the file says, or full]
    #[arg(long, value_name = "RANGE")]
    input_range: Option<Range>,
    /// The output's range [default: the input's]
    #[arg(long)]
    range: Option<Range>,
    /// The output's colour matrix [default: what the file says, or 601]
    #[arg(long)]
    matrix: Option<Matrix>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Rotation {
    #[value(name = "0")]
    None,
    #[value(name = "90")]
    Quarter,
    #[value(name = "180")]
    Half,
    #[value(name = "270")]
    ThreeQuarters,
    Auto,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Range {
    #[value(alias = "pc")]
    Full,
    #[value(aliases = ["limited", "tv"])]
    Studio,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Matrix {
    #[value(name = "601", aliases = ["bt601", "bt.601"])]
    Bt601,
    #[value(name = "709", aliases = ["bt709", "bt.709"])]
    Bt709,
    #[value(name = "2020", aliases = ["bt2020", "bt.2020"])]
    Bt2020,
}

impl From<Range> for ColorRange {
    fn from(range: Range) -> Self {
        match range {
            Range::Full => Self::Full,
            Range::Studio => Self::Studio,
        }
    }
}

impl From<Matrix> for ColorModel {
    fn from(matrix: Matrix) -> Self {
        match matrix {
            Matrix::Bt601 => Self::Bt601,
            Matrix::Bt709 => Self::Bt709,
            Matrix::Bt2020 => Self::Bt2020,
        }
    }
}

impl PictureArgs {
    pub fn options(&self) -> CameraOptions {
        let options = CameraOptions::default();
        let options = self.orientation().map_or(options.auto_orientation(), |turn| options.orientation(turn));
        let options = self.crop.map_or(options, |crop| options.crop(crop));
        let options = self.size.map_or(options, |(width, height)| options.size(width, height));
        let options = self.input_range.map_or(options, |range| options.input_range(range.into()));
        let options = self.range.map_or(options, |range| options.range(range.into()));
        self.matrix.map_or(options, |matrix| options.matrix(matrix.into()))
    }

    /// `None` for what the file asks.
    fn orientation(&self) -> Option<Orientation> {
        match self.rotate {
            Rotation::None => Some(Orientation::Default),
            Rotation::Quarter => Some(Orientation::Clockwise90),
            Rotation::Half => Some(Orientation::Clockwise180),
            Rotation::ThreeQuarters => Some(Orientation::Clockwise270),
            Rotation::Auto => None,
        }
    }

    /// A warning if the frame asks for a turn that it will not get.
    pub fn unmet_turn(&self, coded: &CodedFrame) -> Option<String> {
        let wish = match Some(coded.orientation())
            .filter(|&wish| self.orientation().is_some_and(|turn| turn != wish))?
        {
            Orientation::Clockwise90 => "a rotation by 90 degrees",
            Orientation::Clockwise180 => "a rotation by 180 degrees",
            Orientation::Clockwise270 => "a rotation by 270 degrees",
            Orientation::FlipHorizontal => "mirroring, with no rotation",
            Orientation::Clockwise90FlipHorizontal => "a rotation by 90 degrees, then mirroring",
            Orientation::FlipVertical => "a rotation by 180 degrees, then mirroring",
            Orientation::Clockwise270FlipHorizontal => "a rotation by 270 degrees, then mirroring",
            Orientation::Default => return None,
        };
        Some(format!("the file asks for {wish}: --rotate auto applies that"))
    }

    /// The pixels' shape and the fields' order once the frame has been cropped, turned and scaled.
    pub fn showing(&self, coded: &CodedFrame) -> Showing {
        let orientation = self.orientation().unwrap_or(coded.orientation());
        let crop = self.crop.unwrap_or(Rect::of_size(coded.headers().width(), coded.headers().height()));
        let turned = |(across, down): (u32, u32)| {
            if orientation.transposes() { (down, across) } else { (across, down) }
        };
        let (from, shape) = (turned((crop.width(), crop.height())), turned(coded.pixel_aspect()));
        let to = self.size.unwrap_or(from);
        let product = |factors: [u32; 3]| factors.map(u64::from).into_iter().fold(1, u64::saturating_mul);
        let scaled = PixelAspect::new(product([shape.0, from.0, to.1]), product([shape.1, from.1, to.0]));

        // The parity of the input's row that comes out on top.
        let top_row = match orientation {
            Orientation::Default | Orientation::FlipHorizontal => Some(crop.top),
            Orientation::Clockwise180 | Orientation::FlipVertical => crop.bottom.checked_sub(1),
            _ => None,
        };
        let field_order = coded.field_order().zip(top_row).filter(|_| to.1 == from.1).map(|(order, row)| {
            match (order == FieldOrder::TopFirst) == (row % 2 == 0) {
                true => lumasim_media::FieldOrder::TopFirst,
                false => lumasim_media::FieldOrder::BottomFirst,
            }
        });
        // Square pixels stay so: to scale them unevenly is to ask for a stretched picture.
        Showing { time: coded.time(), pixel_aspect: scaled.filter(|_| shape.0 != shape.1), field_order }
    }
}
