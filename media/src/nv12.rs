//! Decoded frames in host memory, and their conversion for viewing.

/// The weights that made luma from red, green and blue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Matrix {
    /// ITU-R BT.601, which JPEG uses.
    #[default]
    Bt601,
    /// ITU-R BT.709.
    Bt709,
    /// ITU-R BT.2020.
    Bt2020,
}

/// The codes that run from black to white.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Range {
    /// 0 to 255, which JPEG uses.
    #[default]
    Full,
    /// 16 to 235, and 16 to 240 for chroma.
    Studio,
}

/// A frame as packed NV12: `width × height` luma bytes, then `⌈height/2⌉` rows of `⌈width/2⌉` UV pairs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nv12Frame {
    width: u32,
    height: u32,
    matrix: Matrix,
    range: Range,
    data: Vec<u8>,
}

/// A picture as rows of red, green and blue bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RgbImage {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// Three bytes a pixel.
    pub data: Vec<u8>,
}

impl Nv12Frame {
    /// The bytes in a frame of this size.
    pub fn byte_count(width: u32, height: u32) -> usize {
        let (width, height) = (width as usize, height as usize);
        width * height + width.next_multiple_of(2) * height.div_ceil(2)
    }

    /// A full-range BT.601 frame.
    ///
    /// # Panics
    /// If a side is zero, or `data` does not have [`Self::byte_count`] bytes.
    pub fn new(width: u32, height: u32, data: Vec<u8>) -> Self {
        assert!(width > 0 && height > 0, "a frame of {width}x{height} is empty");
        assert_eq!(data.len(), Self::byte_count(width, height), "the bytes of a {width}x{height} frame");
        Self { width, height, matrix: Matrix::default(), range: Range::default(), data }
    }

    /// The same samples, with another meaning.
    pub fn with_color(self, matrix: Matrix, range: Range) -> Self {
        Self { matrix, range, ..self }
    }

    /// The width and height in pixels.
    pub fn size(&self) -> (u32, u32) {
        (self.width, self.height)
    }

    /// The range of the samples.
    pub fn range(&self) -> Range {
        self.range
    }

    /// Both planes.
    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// Gives the buffer back for another frame.
    pub fn into_data(self) -> Vec<u8> {
        self.data
    }

    /// The luma plane and the plane of UV pairs.
    pub fn planes(&self) -> (&[u8], &[u8]) {
        self.data.split_at(self.width as usize * self.height as usize)
    }

    /// The frame cropped, or padded with black, at the right and bottom.
    pub(crate) fn fitted(&self, width: u32, height: u32) -> Self {
        let mut data = vec![128; Self::byte_count(width, height)];
        let (luma, chroma) = data.split_at_mut(width as usize * height as usize);
        luma.fill(if self.range == Range::Full { 0 } else { 16 });
        let (old, new) = (self.width as usize, width as usize);
        copy_rows(self.planes().0, old, luma, new);
        copy_rows(self.planes().1, old.next_multiple_of(2), chroma, new.next_multiple_of(2));
        Self { width, height, data, ..*self }
    }

    /// Converts to RGB. Each chroma sample serves its four pixels as it is, so that the picture shows
    /// the frame's own values.
    pub fn to_rgb(&self) -> RgbImage {
        let (conversion, (luma, chroma)) = (Conversion::new(self.matrix, self.range), self.planes());
        let width = self.width as usize;
        let mut data = vec![0; 3 * luma.len()];
        for (y, (row, luma)) in data.chunks_mut(3 * width).zip(luma.chunks(width)).enumerate() {
            let pairs = chroma[y / 2 * width.next_multiple_of(2)..].as_chunks().0;
            for (x, (pixel, &luma)) in row.as_chunks_mut().0.iter_mut().zip(luma).enumerate() {
                *pixel = conversion.apply(luma, pairs[x / 2]);
            }
        }
        RgbImage { width: self.width, height: self.height, data }
    }

    /// The frame as a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        self.to_rgb().to_png()
    }

    /// The frame in RGB, shrunk by the smallest whole factor that brings both sides within `max_side`.
    pub fn thumbnail(&self, max_side: u32) -> RgbImage {
        self.to_rgb().shrunk(self.width.max(self.height).div_ceil(max_side.max(1)))
    }
}

fn copy_rows(from: &[u8], from_pitch: usize, to: &mut [u8], to_pitch: usize) {
    let length = from_pitch.min(to_pitch);
    for (from, to) in from.chunks(from_pitch).zip(to.chunks_mut(to_pitch)) {
        to[..length].copy_from_slice(&from[..length]);
    }
}

/// YCbCr to RGB with 16 fraction bits.
struct Conversion {
    black: i32,
    luma_gain: i32,
    /// What U and V add to red, green and blue.
    chroma_gains: [[i32; 2]; 3],
}

impl Conversion {
    fn new(matrix: Matrix, range: Range) -> Self {
        let (red, blue) = match matrix {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
            Matrix::Bt2020 => (0.2627, 0.0593),
        };
        let (black, luma_span, chroma_span) =
            if range == Range::Full { (0, 255.0, 255.0) } else { (16, 219.0, 224.0) };
        let fixed = |gain: f64, span: f64| (gain * 255.0 / span * 65536.0).round() as i32;
        let (green, v_to_red, u_to_blue) = (1.0 - red - blue, 2.0 * (1.0 - red), 2.0 * (1.0 - blue));
        let gains = [[0.0, v_to_red], [-u_to_blue * blue / green, -v_to_red * red / green], [u_to_blue, 0.0]];
        let chroma_gains = gains.map(|pair| pair.map(|gain| fixed(gain, chroma_span)));
        Self { black, luma_gain: fixed(1.0, luma_span), chroma_gains }
    }

    fn apply(&self, luma: u8, [u, v]: [u8; 2]) -> [u8; 3] {
        let grey = (i32::from(luma) - self.black) * self.luma_gain + (1 << 15);
        let (u, v) = (i32::from(u) - 128, i32::from(v) - 128);
        self.chroma_gains.map(|[by_u, by_v]| ((grey + by_u * u + by_v * v) >> 16).clamp(0, 255) as u8)
    }
}

impl RgbImage {
    /// The picture as a PNG file.
    ///
    /// # Panics
    /// If a side is zero, or `data` does not match the size.
    pub fn to_png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&self.data));
        written.expect("a picture whose data matches its size encodes into memory");
        file
    }

    /// The mean of each square of `factor` pixels a side.
    fn shrunk(&self, factor: u32) -> Self {
        let (width, height) = (self.width.div_ceil(factor), self.height.div_ceil(factor));
        let (pitch, factor) = (3 * self.width as usize, factor as usize);
        let mut data = Vec::new();
        for band in self.data.chunks(pitch * factor) {
            let mut sums = vec![([0u64; 3], 0u64); width as usize];
            for (x, pixel) in band.chunks(pitch).flat_map(|row| row.chunks(3).enumerate()) {
                let (sum, count) = &mut sums[x / factor];
                sum.iter_mut().zip(pixel).for_each(|(sum, &value)| *sum += u64::from(value));
                *count += 1;
            }
            data.extend(
                sums.into_iter().flat_map(|(sum, count)| sum.map(|sum| ((sum + count / 2) / count) as u8)),
            );
        }
        Self { width, height, data }
    }
}
