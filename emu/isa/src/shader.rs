//! The shader instruction set.
