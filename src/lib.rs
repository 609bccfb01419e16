//! A cycle-approximate virtual GPU behind a Direct3D 12-shaped API.
