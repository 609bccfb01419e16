//! The camera pipeline: MJPEG in, NV12 in the CPU's hands out, by one of three paths.
//!
//! ```
//! use lumasim::camera::{Camera, CameraOptions, CameraPath, Clip};
//! use lumasim::d3d12::Device;
//!
//! let device = Device::new()?;
//! let mut camera = Camera::new(&device, CameraPath::VpBlit, CameraOptions::default())?;
//! let mut clip = Clip::sample();
//! let coded = clip.next_frame()?.expect("the sample has frames");
//! camera.push(&coded)?;
//! let frame = camera.pop()?.expect("one frame is in flight");
//! assert_eq!(frame.nv12.len(), 1920 * 1080 * 3 / 2);
//! println!("{:.2} ms", device.report()?.latency_ms);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod clip;
mod coded;
mod options;
mod pipeline;
mod plan;
mod slot;
mod stream;

pub use clip::{Clip, ClipError};
pub use coded::{CodedFrame, FieldOrder};
pub use options::{CameraOptions, CameraPath};
pub use pipeline::{Camera, CameraError, Frame};
