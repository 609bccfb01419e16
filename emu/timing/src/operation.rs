//! The kinds of work that an engine's energy goes to.

use std::ops::{Index, IndexMut};

use lumasim_isa::activity::Work;

use crate::plan::add_each;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    Symbol,
    Block,
    /// A pixel fetched, or one written.
    Pixel,
    Multiply,
    /// One lane's part in an instruction.
    Lane,
    /// One lane's part in an operation of each arithmetic unit, besides that.
    Integer,
    Float,
    Transcendental,
    Double,
    Texel,
    /// One lane's atomic operation.
    Atomic,
    /// A wave's stop at a barrier.
    Barrier,
    /// A line looked up in the shader's L1.
    Tag,
    /// A byte in or out of the shader's L1 or group memory.
    L1Byte,
    L2Byte,
    DescriptorLookup,
    /// A byte through the memory port.
    Byte,
    TlbLookup,
    Walk,
}

/// A count of each operation, or a price for it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Operations([f64; Operation::Walk as usize + 1]);

impl Operations {
    /// Adds a slice's arithmetic.
    pub fn count(&mut self, work: &Work) {
        match work {
            Work::Decode(row) => {
                // Short sums cannot overflow, and take a quarter of the time.
                let sum = |symbols: &[u8]| f64::from(symbols.iter().map(|&n| u16::from(n)).sum::<u16>());
                self[Operation::Symbol] += row.symbols.chunks(256).map(sum).sum::<f64>();
                self[Operation::Block] += f64::from(row.transformed_blocks);
            }
            Work::Blit(strip) => {
                self[Operation::Pixel] += f64::from(strip.source_pixels) + f64::from(strip.output_pixels);
                self[Operation::Multiply] += strip.multiplies as f64;
            }
            // What a dispatch does depends on the design's caches.
            Work::Waves(_) | Work::Copy { .. } => {}
        }
    }

    pub fn add(&mut self, other: &Self) {
        add_each(&mut self.0, other.0);
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }

    /// What these counts cost.
    pub fn at(&self, prices: &Self) -> f64 {
        self.0.iter().zip(prices.0).map(|(count, price)| count * price).sum()
    }
}

impl Index<Operation> for Operations {
    type Output = f64;
    fn index(&self, operation: Operation) -> &f64 {
        &self.0[operation as usize]
    }
}

impl IndexMut<Operation> for Operations {
    fn index_mut(&mut self, operation: Operation) -> &mut f64 {
        &mut self.0[operation as usize]
    }
}
