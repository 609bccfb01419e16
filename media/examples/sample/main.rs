//! Renders the embedded sample clip, `sample.mjpeg`: a desk as a USB camera would film it.
//!
//! ```text
//! cargo run --release -p lumasim-media --example sample
//! ```

mod scene;
mod vector;

use std::error::Error;

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use crate::vector::{Random, Vector, vector};

const WIDTH: u16 = 1920;
const HEIGHT: u16 = 1080;
const FRAMES: u16 = 3;
const QUALITY: u8 = 80;
const RAYS_PER_PIXEL: u8 = 12;

/// A camera with a thin lens.
struct Camera {
    position: Vector,
    forward: Vector,
    right: Vector,
    up: Vector,
    focus_distance: f32,
}

impl Camera {
    const APERTURE: f32 = 0.05;
    /// The tangent of half the horizontal angle of view.
    const HALF_WIDTH: f32 = 0.42;

    /// The camera slides to the right, and keeps the ball in focus.
    fn at(frame: u16) -> Self {
        let position = vector(-0.3 + 0.12 * f32::from(frame), 2.3, -8.0);
        let to_subject = vector(0.0, 1.05, 0.0) - position;
        let forward = to_subject.unit();
        let right = vector(0.0, 1.0, 0.0).cross(forward).unit();
        Self { position, forward, right, up: forward.cross(right), focus_distance: to_subject.length() }
    }

    fn pixel(&self, column: u16, row: u16, random: &mut Random) -> [u8; 3] {
        let scale = 2.0 * Self::HALF_WIDTH / f32::from(WIDTH);
        let x = (f32::from(column) - f32::from(WIDTH) / 2.0) * scale;
        let y = (f32::from(HEIGHT) / 2.0 - f32::from(row)) * scale;
        let mut light = Vector::default();
        for _ in 0..RAYS_PER_PIXEL {
            let (x, y) = (x + random.centred() * scale, y + random.centred() * scale);
            let target = (self.forward + self.right * x + self.up * y) * self.focus_distance;
            let lens = (self.right * random.centred() + self.up * random.centred()) * Self::APERTURE;
            light = light + scene::trace(self.position + lens, (target - lens).unit(), 2, random);
        }
        let vignette = (1.0 + x * x + y * y).powi(-2);
        let sensor_noise = 3.0 * (random.centred() + random.centred());
        let exposed = light * (vignette / f32::from(RAYS_PER_PIXEL));
        exposed.0.map(|level| (255.0 * (1.0 - (-1.6 * level).exp()).powf(1.0 / 1.9) + sensor_noise) as u8)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut clip = Vec::new();
    let mut random = Random::new(1);
    for camera in (0..FRAMES).map(Camera::at) {
        let places = (0..HEIGHT).flat_map(|row| (0..WIDTH).map(move |column| (column, row)));
        let pixels: Vec<u8> =
            places.flat_map(|(column, row)| camera.pixel(column, row, &mut random)).collect();
        let mut encoder = Encoder::new(&mut clip, QUALITY);
        encoder.set_sampling_factor(SamplingFactor::F_2_1);
        encoder.encode(&pixels, WIDTH, HEIGHT, ColorType::Rgb)?;
    }
    Ok(std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/sample.mjpeg"), clip)?)
}
