//! HTML reports and timelines.
