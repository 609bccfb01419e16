//! Camera file readers and frame writers.
