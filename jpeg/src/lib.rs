//! The host's JPEG header parser.
