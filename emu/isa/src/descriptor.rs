//! Descriptor bits.
