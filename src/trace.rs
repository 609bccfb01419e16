//! Capture a program's calls once; replay them on other hardware, or in CI to see that no frame changed.
//!
//! ```
//! use lumasim::Profile;
//! use lumasim::camera::{Camera, CameraOptions, CameraPath, Clip};
//! use lumasim::d3d12::Device;
//! use lumasim::trace::{Capture, Snapshot, Trace};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (path, snapshot) = (folder.path().join("run.trace"), folder.path().join("snapshot"));
//! let capture = Capture::create(&path)?;
//! let device = Device::builder().capture(&capture).build()?;
//! let mut camera = Camera::new(&device, CameraPath::VpBlit, CameraOptions::default())?;
//! camera.push(&Clip::sample().next_frame()?.expect("the sample has frames"))?;
//! camera.pop()?;
//! capture.finish()?;
//!
//! let trace = Trace::open(&path)?;
//! Snapshot::update(&snapshot)?.check(trace.replay())?;
//!
//! let replay = trace.replay().profile(Profile::builtin("integrated")?);
//! let summary = Snapshot::compare(&snapshot, 0)?.check(replay)?;
//! assert_eq!(summary.frames, 1);
//! println!("{}", summary.devices[0].report);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For `insta`, a [`Frame`] and a [`Readback`] print as one line with a hash, and a [`Summary`] serialises.

#[doc(inline)]
pub use lumasim_traces::api::*;
