//! The device's objects, apart from command lists and the video ones.

mod blob;
mod fence;
mod pipeline;
mod queue;
mod resource;
mod root_signature;
mod small;

pub use blob::Blob;
pub use fence::{Fence, set_event};
pub use pipeline::Pipeline;
pub use queue::Queue;
pub use resource::Resource;
pub use root_signature::{Deserializer, RootSignature, serialize as serialize_root_signature};
pub use small::{Allocator, CommandSignature, DescriptorHeap, Heap, QueryHeap};
