//! The runtime's descriptions, made from C's. A number that names nothing is `E_INVALIDARG`; every other
//! rule is the runtime's.

pub mod barriers;
pub mod jpeg;
pub mod marker;
pub mod pipeline_stream;
pub mod resources;
pub mod root_signature;
pub mod video;
pub mod views;

use lumasim_com::{Fault, In, Result, require};

use crate::abi::{RECT, list_type, query, query_heap};
use crate::rt::{self, CommandListType as Kind, QueryType};

/// The one of `values` that has this number.
pub fn pick<T: Copy>(
    number: u32,
    values: &[T],
    number_of: impl Fn(T) -> u32,
    rule: &'static str,
) -> Result<T> {
    values.iter().copied().find(|&value| number_of(value) == number).ok_or(Fault::Invalid(rule))
}

/// The value of a fieldless enum of the runtime, whose numbers are Direct3D's.
macro_rules! variant {
    ($number:expr, $type:ident: $($variant:ident)*) => {
        $crate::convert::pick(
            $number,
            &[$($crate::rt::$type::$variant),*],
            |value| value as u32,
            concat!("a number is no ", stringify!($type)),
        )
    };
}
pub(crate) use variant;

pub fn format(number: u32) -> Result<rt::Format> {
    rt::Format::from_number(number).ok_or(Fault::Invalid("a format is unknown"))
}

pub fn formats(count: u32, numbers: In<u32>) -> Result<Vec<rt::Format>> {
    numbers.slice(count)?.iter().map(|&number| format(number)).collect()
}

pub fn node_mask(mask: u32) -> Result {
    require(mask <= 1, "the adapter has one node")
}

pub fn list_kind(number: u32) -> Result<Kind> {
    match number {
        list_type::VIDEO_ENCODE => Err(Fault::lacks("video encoding")),
        _ => variant!(number, CommandListType: Direct Compute Copy VideoDecode VideoProcess),
    }
}

/// Direct3D clips a rectangle to its target, so what lies left of or above the origin is cut off.
pub fn rect(RECT { left, top, right, bottom }: RECT) -> rt::Rect {
    let [left, top, right, bottom] = [left, top, right, bottom].map(|edge| edge.max(0) as u32);
    rt::Rect { left, top, right, bottom }
}

pub fn rects(count: u32, rects: In<RECT>) -> Result<Vec<rt::Rect>> {
    Ok(rects.slice(count)?.iter().copied().map(rect).collect())
}

pub fn query_heap_type(number: u32) -> Result<QueryType> {
    Ok(match number {
        query_heap::OCCLUSION => QueryType::Occlusion,
        query_heap::TIMESTAMP | query_heap::COPY_QUEUE_TIMESTAMP => QueryType::Timestamp,
        query_heap::PIPELINE_STATISTICS => QueryType::PipelineStatistics,
        query_heap::SO_STATISTICS => QueryType::SoStatistics,
        query_heap::VIDEO_DECODE_STATISTICS => QueryType::VideoDecodeStatistics,
        query_heap::PIPELINE_STATISTICS1 => return Err(Fault::lacks("the statistics of mesh shaders")),
        _ => return Err(Fault::Invalid("the type of query heap is unknown")),
    })
}

/// The type of heap that holds a type of query.
pub fn query_type(number: u32) -> Result<QueryType> {
    Ok(match number {
        query::OCCLUSION | query::BINARY_OCCLUSION => QueryType::Occlusion,
        query::TIMESTAMP => QueryType::Timestamp,
        query::PIPELINE_STATISTICS => QueryType::PipelineStatistics,
        query::SO_STATISTICS_STREAM0..=query::SO_STATISTICS_STREAM3 => QueryType::SoStatistics,
        query::VIDEO_DECODE_STATISTICS => QueryType::VideoDecodeStatistics,
        _ => return Err(Fault::Invalid("the type of query is unknown")),
    })
}
