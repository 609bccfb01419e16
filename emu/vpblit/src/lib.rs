//! The video processing engine.
