//! The engines' view of memory, over real page tables.

use lumasim_isa::activity::{Engine, Work};
use lumasim_isa::{Access, PageSize, Span, VirtAddr, VirtRange};
use lumasim_mmu::testing::TestMemory;
use lumasim_mmu::{FaultCause, Footprint, PageFault};

fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i * 7 + i / 251) as u8).collect()
}

#[test]
fn scattered_and_contiguous_pages_give_the_same_bytes() {
    for scatter in [false, true] {
        let mut memory = TestMemory::new(scatter);
        let data = pattern(5 << 20);
        let (source, target) = (memory.upload(&data), memory.upload(&vec![9; data.len()]));
        let footprint = Footprint::default().with(Access::Read, source).with(Access::Write, target);
        let mut job = memory.job(Engine::Copy, footprint);
        let len = data.len() - 200;
        let spans = [source, target].map(|range| Span::linear(range.start + 100, len as u32));
        job.access([spans[0]], [spans[1]], |[from], [to]| to[1..].copy_from_slice(&from[1..])).unwrap();
        job.end_slice(Work::Copy { bytes: len as u64 });
        let record = job.finish();

        let expected = [&[9; 101], &data[101..len + 100], &[9; 100]].concat();
        assert!(memory.read(target) == expected);
        assert_eq!(record.slices[0].transfers, 0..2);
        let (runs, page) = if scatter { (2 * 1280, PageSize::Small) } else { (2 * 3, PageSize::Large) };
        assert_eq!((record.pages.len(), record.pages[0].page_size), (runs, page));
    }
}

#[test]
fn a_write_that_overlaps_a_read_sees_the_old_bytes() {
    let mut memory = TestMemory::new(false);
    let range = memory.upload(&[1, 2, 3, 4, 5]);
    let mut job = memory.job(Engine::Copy, Footprint::everything());
    let (from, to) = (Span::linear(range.start, 4), Span::linear(range.start + 1, 4));
    job.access([from], [to], |[from], [to]| to.copy_from_slice(from)).unwrap();
    drop(job);
    assert_eq!(memory.read(range), [1, 1, 2, 3, 4]);
}

#[test]
fn faults_name_the_first_bad_byte() {
    let mut memory = TestMemory::new(true);
    let (open, locked) = (memory.allocate(4096, true), memory.allocate(4096, false));
    let mut job = memory.job(Engine::Shader, Footprint::everything());
    let fault = |address, access, cause| Err(PageFault { address, access, cause });
    assert_eq!(
        job.write(open.start + 4090, &[0; 8]),
        fault(open.end(), Access::Write, FaultCause::NotMapped)
    );
    assert_eq!(job.write(locked.start, &[0]), fault(locked.start, Access::Write, FaultCause::ReadOnly));
    assert_eq!(job.read(locked.start, &mut [0]), Ok(()));
    let top = VirtAddr(u64::MAX);
    assert_eq!(job.read(top, &mut [0; 8]), fault(top, Access::Read, FaultCause::NotMapped));
}

#[test]
fn a_job_cannot_leave_its_footprint() {
    let mut memory = TestMemory::new(false);
    let range = memory.allocate(4096, true);
    let mut job =
        memory.job(Engine::Copy, Footprint::default().with(Access::Read, VirtRange::new(range.start, 16)));
    assert_eq!(job.read(range.start, &mut [0; 17]).unwrap_err().address, range.start + 16);
    assert_eq!(job.write(range.start, &[0]).unwrap_err().cause, FaultCause::ReadOnly);
}

#[test]
fn a_job_on_all_memory_sees_new_mappings_and_records_only_its_own() {
    let mut memory = TestMemory::new(false);
    memory.allocate(1 << 20, true);
    drop(memory.job(Engine::Shader, Footprint::everything()));
    let late = memory.upload(&[7]);
    let (mut job, mut byte) = (memory.job(Engine::Shader, Footprint::everything()), [0]);
    job.read(late.start, &mut byte).unwrap();
    let pages = job.finish().pages;
    assert!(byte == [7] && pages.len() == 1 && pages[0].virt.contains(late.start), "{pages:?}");
}
