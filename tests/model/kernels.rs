//! `correlate` on tables of GPU kernels.

use serde_json::Value;

use crate::Folder;
use crate::common::{json, lumasim, shared};

fn figures(results: &Value, column: &str, field: &str) -> Vec<f64> {
    results["cases"].as_array().unwrap().iter().map(|case| case[column][field].as_f64().unwrap()).collect()
}

/// The errors in percent, on a compute unit of the L40.
fn errors(table: &str) -> Vec<f64> {
    let folder = Folder::new();
    folder.write("table.csv", table);
    let column = table.lines().next().unwrap().rsplit(',').next().unwrap();
    figures(
        &folder.json("correlate table.csv --profile l40 --set shader.compute_units=1"),
        column,
        "error_pct",
    )
}

#[test]
fn small_kernels_take_what_their_keys_say() {
    // A hit in the L1, and one in the L2.
    let chases =
        errors("kernel,footprint_bytes,loads,latency_cycles\nchase,1024,32000,34\nchase,262144,8192,274\n");
    // 64 bytes a cycle, then 8 and 32 lanes to a bank, then 32 lines at 4 tags a cycle.
    let strides =
        errors("kernel,stride_bytes,cycles\nstride,4,2\nstride,32,8\nstride,128,32\nstride,132,8\n");
    let rates = errors(
        "kernel,footprint_bytes,groups,group_size,gb_per_s\nreread,8192,1,256,159\nreread2,32768,1,512,159\n",
    );
    let all = [chases, strides, rates].concat();
    assert!(all.iter().all(|error| error.abs() < 6.0), "{all:?}");
}

#[test]
fn a_row_that_no_kernel_can_run_is_refused() {
    let folder = Folder::new();
    for (row, complaint) in [
        ("chaise,4096,1", "line 2: the `kernel` is `chaise`, not one of chase, reread"),
        ("chase,4096,64", "`group_size` is 64; `chase` takes 1 to 1"),
        ("triad,,64", "`triad` needs `footprint_bytes`"),
    ] {
        folder.write("table.csv", format!("kernel,footprint_bytes,group_size,gb_per_s\n{row},1\n"));
        folder.assert_refused("correlate table.csv", complaint);
    }
}

/// The rows at a cache's edge may be further out.
#[test]
#[ignore = "needs ../shared"]
fn the_l40_is_within_a_tenth_on_each_table() {
    for (table, column, edges) in [
        ("latency", "latency_cycles", &[4, 5, 6][..]),
        ("bandwidth", "gb_per_s", &[4, 5, 6, 14]),
        ("occupancy", "gb_per_s", &[]),
    ] {
        let results = json(
            lumasim()
                .arg("correlate")
                .arg(shared(&format!("reference/gpu/{table}.tsv")))
                .args(["--profile", "l40"]),
        );
        let errors: Vec<_> = figures(&results, column, "error_pct").into_iter().map(f64::abs).collect();
        assert!(errors.iter().sum::<f64>() < 10.0 * errors.len() as f64, "{table}: {errors:?}");
        assert!(
            errors.iter().enumerate().all(|(row, &error)| error < 25.0 || edges.contains(&row)),
            "{table}: {errors:?}"
        );
    }
}
