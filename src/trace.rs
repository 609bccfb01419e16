//! Capture, replay and snapshots.
