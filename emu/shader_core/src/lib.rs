//! The compute shader core.
