//! The renderer's arithmetic.

use std::array;
use std::ops::{Add, Mul, Sub};

/// A point, a direction or a linear colour.
#[derive(Clone, Copy, Default)]
pub struct Vector(pub [f32; 3]);

pub const fn vector(x: f32, y: f32, z: f32) -> Vector {
    Vector([x, y, z])
}

impl Vector {
    pub fn dot(self, other: Self) -> f32 {
        (self * other).0.iter().sum()
    }

    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        vector(b * z - c * y, c * x - a * z, a * y - b * x)
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Self {
        self * self.length().recip()
    }

    pub fn mix(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(array::from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(array::from_fn(|axis| self.0[axis] - other.0[axis]))
    }
}

impl Mul for Vector {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(array::from_fn(|axis| self.0[axis] * other.0[axis]))
    }
}

impl Mul<f32> for Vector {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        Self(self.0.map(|value| value * factor))
    }
}

/// Repeatable random numbers.
pub struct Random(u32);

impl Random {
    pub fn new(seed: u32) -> Self {
        Self(seed)
    }

    /// A number from -0.5 to 0.5.
    pub fn centred(&mut self) -> f32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9);
        let mixed = (self.0 ^ self.0 >> 16).wrapping_mul(0x7feb_352d);
        ((mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b) >> 8) as f32 / 16_777_216.0 - 0.5
    }
}

/// Smooth noise from -0.5 to 0.5, with features one unit apart.
pub fn noise(x: f32, y: f32) -> f32 {
    let (left, top) = (x.floor(), y.floor());
    let corner = |dx, dy| Random::new((left as i32 + dx + 7919 * (top as i32 + dy)) as u32).centred();
    let blend = |from: f32, to: f32, t: f32| from + (to - from) * t * t * (3.0 - 2.0 * t);
    blend(blend(corner(0, 0), corner(1, 0), x - left), blend(corner(0, 1), corner(1, 1), x - left), y - top)
}
