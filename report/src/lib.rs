//! Results for people: a self-contained HTML page, and a timeline for Perfetto.
//!
//! A [`Page`] words the answer and embeds the figures as JSON. The scripts in `assets/` draw them.

mod answer;
mod correlation;
mod history;
mod html;
mod page;
mod run;
mod sweep;
mod thumbnails;

pub use answer::count;
pub use correlation::{Case, Errors, Metric};
pub use page::Page;
pub use run::Run;
pub use sweep::{Design, Figures};
pub use thumbnails::Thumbnails;
