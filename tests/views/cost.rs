//! What accesses cost in the report.

use lumasim::d3d12::*;

use crate::rig::{Rig, Shader, at};

/// The shader engine's cycles for reading a 12-byte vertex out of every 192 bytes.
fn cycles(offset: u64) -> u64 {
    let rig = Rig::new();
    let buffer = rig.buffer(&vec![0; 1 << 18]);
    rig.srv(&buffer, ShaderResourceViewDesc::structured(offset, 0, 12)).unwrap();
    rig.run(Shader::Arguments, 0, &(0..1024).map(|index| at(16 * index)).collect::<Vec<_>>());
    rig.device.report().unwrap().engines.shader.busy_cycles
}

#[test]
fn elements_that_straddle_lines_take_longer() {
    let [aligned, inside, straddling] = [0, 52, 56].map(cycles);
    assert!(aligned == inside && straddling > aligned, "{aligned}, {inside}, {straddling}");
}
