//! Why calls fail: an enum for each kind of operation, with its message ids.

mod allocator;
mod any;
mod barrier;
mod binding;
mod blob;
mod copy;
mod decode;
mod fence;
mod heap;
mod map;
mod resolve;
mod resource;
mod root_signature;
mod sampler;
mod video_process;
mod view;
mod wrap;

pub use self::allocator::*;
pub use self::any::*;
pub use self::barrier::*;
pub use self::binding::*;
pub use self::blob::*;
pub use self::copy::*;
pub use self::decode::*;
pub use self::fence::*;
pub use self::heap::*;
pub use self::map::*;
pub use self::resolve::*;
pub use self::resource::*;
pub use self::root_signature::*;
pub use self::sampler::*;
pub use self::video_process::*;
pub use self::view::*;
pub use self::wrap::*;
