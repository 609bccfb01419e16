//! Capture, replay and snapshots of command traces.
