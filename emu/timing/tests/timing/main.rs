//! The model's laws, on activity records made for the purpose.

mod caches;
mod dram;
mod energy;
mod engines;
mod every_key;
mod names;
mod pipeline;
mod profiles;
mod robustness;
mod sampling;
mod scheduling;
mod shaders;
mod uncertainty;
mod workload;
