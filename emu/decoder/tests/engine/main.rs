//! The engine, driven through real page tables.

mod corpus;
mod rig;
