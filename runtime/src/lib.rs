//! The Direct3D 12-shaped API.
