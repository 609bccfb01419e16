//! The GPU: rings, command processor, fences and copy engine.
