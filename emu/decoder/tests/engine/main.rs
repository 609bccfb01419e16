//! The engine, driven through real page tables, against a plain second model and libjpeg-turbo.

mod activity;
mod concealment;
mod corpus;
mod hostile;
mod long_scans;
mod model;
mod pictures;
mod rig;
mod synthesis;
