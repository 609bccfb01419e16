//! The model's laws, on activity records made for the purpose.

mod caches;
mod dram;
mod engines;
mod pipeline;
mod profiles;
mod robustness;
mod scheduling;
mod workload;
