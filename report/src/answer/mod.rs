//! The sentences that a page opens with. Each is derived from the figures below it.

mod bottleneck;
mod comparison;
mod errors;
mod front;
mod words;

pub(crate) use bottleneck::bottleneck;
pub(crate) use comparison::comparison;
pub(crate) use errors::errors;
pub(crate) use front::front;
pub use words::count;

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub headline: String,
    /// Paragraphs.
    pub reasons: Vec<String>,
}

impl Answer {
    fn new(headline: impl Into<String>, reasons: impl IntoIterator<Item = Option<String>>) -> Self {
        Self { headline: headline.into(), reasons: reasons.into_iter().flatten().collect() }
    }
}

/// The first of the items whose `key` is least.
fn least<T>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> f64) -> Option<T> {
    items.into_iter().min_by(|a, b| key(a).total_cmp(&key(b)))
}
