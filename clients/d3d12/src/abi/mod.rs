//! C's structures and numbers, under their names in DirectX-Headers less `D3D12_`. An enumeration is a `u32`.

mod commands;
mod debug;
mod features;
mod pipelines;
mod resources;
mod video;
mod views;

pub use commands::*;
pub use debug::*;
pub use features::*;
pub use pipelines::*;
pub use resources::*;
pub use video::*;
pub use views::*;

mod common {
    use lumasim_com::structures;

    structures! { "":
        RECT { left top right bottom: i32 }
        DXGI_RATIONAL { Numerator Denominator: u32 }
        DXGI_SAMPLE_DESC { Count Quality: u32 }
        DXVA_PicParams_MJPEG {
            width height: u32, numComponents bitDepth: u8, reserved16Bits: u16,
            quantizationTableSelector: [u8; 4], scanOffset scanSize: [u32; 4], componentIdentifier: [u8; 4],
            restartInterval reserved16Bits2: u16, reserved32Bits statusReportFeedbackNumber: u32,
        }
        DXVA_QMatrix_MJPEG { quantvals: [[u16; 64]; 4] }
        DXVA_HuffmanTable_MJPEG {
            bits_ac: [[u8; 16]; 4], table_ac: [[u8; 256]; 4], bits_dc: [[u8; 16]; 4], table_dc: [[u8; 256]; 4],
        }
    }
}
pub use common::*;

#[cfg(test)]
mod tests;
