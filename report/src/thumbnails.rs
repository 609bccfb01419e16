//! Small pictures from all along a stream whose length is not known.

use base64::prelude::{BASE64_STANDARD, Engine};
use jpeg_encoder::{ColorType, Encoder};
use lumasim_media::Nv12Frame;
use serde::Serialize;

const MOST: usize = 12;
const MAX_SIDE: u32 = 320;
const JPEG_QUALITY: u8 = 82;

/// Keeps evenly spaced frames. When it has too many it drops every other one, so its memory is flat.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub struct Thumbnails {
    kept: Vec<Thumbnail>,
    #[serde(skip)]
    seen: u64,
    #[serde(skip)]
    skipped: u64,
    #[serde(skip)]
    halvings: u32,
}

#[derive(Clone, Debug, Serialize)]
struct Thumbnail {
    /// Its place among the frames seen, from 0.
    #[serde(skip)]
    frame: u64,
    /// Its number in the run, from 1.
    #[serde(rename = "frame")]
    number: u64,
    /// The size of the frame itself.
    size: (u32, u32),
    url: String,
}

impl Thumbnails {
    /// Numbers the frames as if so many had come before them.
    pub fn skip(&mut self, frames: u64) {
        self.skipped += frames;
    }

    /// Takes the stream's next frame.
    pub fn see(&mut self, picture: &Nv12Frame) {
        let frame = self.seen;
        self.seen += 1;
        let wanted = |frame: u64, halvings: u32| frame.is_multiple_of(1 << halvings);
        if wanted(frame, self.halvings) && self.kept.len() == MOST {
            self.halvings += 1;
            self.kept.retain(|kept| wanted(kept.frame, self.halvings));
        }
        if wanted(frame, self.halvings) {
            self.kept.push(Thumbnail {
                frame,
                number: self.skipped + frame + 1,
                size: picture.size(),
                url: data_url(picture),
            });
        }
    }
}

fn data_url(picture: &Nv12Frame) -> String {
    let (small, mut jpeg) = (picture.thumbnail(MAX_SIDE), Vec::new());
    Encoder::new(&mut jpeg, JPEG_QUALITY)
        .encode(&small.data, small.width as u16, small.height as u16, ColorType::Rgb)
        .expect("a small picture encodes into memory");
    format!("data:image/jpeg;base64,{}", BASE64_STANDARD.encode(jpeg))
}
