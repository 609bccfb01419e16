//! Descriptor fetch, bounds checks, format conversion and sampling.
