//! The MJPEG decode engine.
