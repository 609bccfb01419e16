//! The shader compiler: SPIR-V to the GPU's instruction set.
