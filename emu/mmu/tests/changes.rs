//! What a program writes through a pointer is found, whichever way the system notes written pages.

use lumasim_mmu::{HostMemory, Watcher};

const LEN: usize = 12 << 20;

fn changes(memory: &HostMemory) -> Vec<(usize, Vec<u8>)> {
    let mut found = Vec::new();
    memory.take_changes(&mut |offset, bytes| found.push((offset, bytes.to_vec())));
    found
}

#[test]
fn each_write_is_found_once_however_long_its_region_has_rested() {
    let memory = HostMemory::for_watcher(LEN, Watcher::Capture).unwrap();
    assert!(memory.watch().unwrap());
    // Rests of 510 to 515 looks lie on both sides of the one at which Linux's regions are joined again.
    for (value, rest) in (1..).zip([0, 1, 510, 511, 512, 513, 514, 515, 0]) {
        let places = [0, 4095, (5 << 20) + 64 * usize::from(value), LEN - 1];
        places.iter().for_each(|&place| memory.write_as_program(place, &[value]).unwrap());
        assert_eq!(changes(&memory), places.map(|place| (place, vec![value])));
        assert!((0..rest).all(|_| changes(&memory).is_empty()));
    }
}

#[test]
fn memory_that_the_program_watches_is_followed_too() {
    let memory = HostMemory::for_watcher(LEN, Watcher::Program).unwrap();
    memory.watch().unwrap();
    memory.write_as_program(7 << 20, &[1, 2]).unwrap();
    assert_eq!(changes(&memory), [(7 << 20, vec![1, 2])]);
}
