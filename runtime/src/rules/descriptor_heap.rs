//! The rules of descriptor heaps, and of copies between them.

use crate::error::{BindingError, Result};
use crate::vocabulary::{DescriptorHeapDesc, DescriptorHeapType, Run, limits};

/// Direct3D limits the other heaps only by memory. This keeps one to a third of a gigabyte on the host.
const MAX_DESCRIPTORS: u32 = 1 << 22;

/// A slot that is both a target and a source.
pub(crate) fn overlapping_slot(targets: &[Run], sources: &[Run]) -> Option<u32> {
    let sides = [targets, sources].into_iter().enumerate();
    let runs = sides.flat_map(|(side, runs)| {
        runs.iter().map(move |&(first, count)| (first.heap, first.index, count, side))
    });
    let mut runs: Vec<_> = runs.filter(|run| run.2 > 0).collect();
    runs.sort_unstable();
    let mut ends = [None; 2];
    runs.into_iter().find_map(|(heap, index, count, side)| {
        ends[side] = ends[side].max(Some((heap, index + count)));
        (ends[1 - side] > Some((heap, index))).then_some(index)
    })
}

pub(crate) fn check_descriptor_heap(desc: &DescriptorHeapDesc) -> Result<(), BindingError> {
    let DescriptorHeapDesc { heap_type, num_descriptors: count, shader_visible } = *desc;
    let limit = match heap_type {
        _ if !shader_visible => u32::MAX,
        DescriptorHeapType::CbvSrvUav => limits::VISIBLE_VIEWS,
        DescriptorHeapType::Sampler => limits::VISIBLE_SAMPLERS,
        _ => return Err(BindingError::HeapVisibility { heap_type }),
    };
    ensure!(
        (1..=limit).contains(&count),
        BindingError::HeapSize { heap_type, count, limit: limit.min(MAX_DESCRIPTORS) }
    );
    ensure!(count <= MAX_DESCRIPTORS, BindingError::HeapTooLarge { count, limit: MAX_DESCRIPTORS });
    Ok(())
}
