//! Camera files as they really come, through the program.

#[path = "../../jpeg/tests/parser/camera.rs"]
#[allow(dead_code, reason = "the parser's own tests use the rest")]
mod camera;
#[path = "../common/mod.rs"]
mod common;
#[path = "../../media/tests/media/containers.rs"]
mod containers;
mod corpus;
mod damage;
mod faults;
mod limits;
mod live;
mod looks;
mod outputs;
mod outside;
mod rig;
mod streams;
mod tables;
mod times;
