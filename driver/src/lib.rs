//! The device driver interface and its driver.
