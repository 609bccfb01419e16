//! Garbage data and garbage jobs.

use lumasim_decoder::{DecodeError, footprint};
use lumasim_isa::decode::{DecodeJob, FrameError, MAX_SCANS};
use lumasim_isa::{Access, Format, Simd, VirtAddr};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::rig::{Rig, rigs};
use crate::synthesis::{Recipe, Script, recipes, seeded};

fn refusal(script: Script, change: impl FnOnce(&mut DecodeJob)) -> DecodeError {
    let sample = Recipe { script, ..Recipe::default() }.cook();
    let (memory, mut job) = Rig::default().prepare(sample.frame, &sample.bitstream);
    change(&mut job);
    Rig::default().run(&memory, &job).unwrap_err()
}

#[test]
fn bad_headers_are_refused_by_name() {
    type Change = fn(&mut lumasim_isa::decode::Picture);
    let cases: [(Change, FrameError); 12] = [
        (|picture| picture.width = 16385, FrameError::Size { width: 16385, height: 48 }),
        (|picture| picture.height = 0, FrameError::Size { width: 64, height: 0 }),
        (|picture| picture.components.truncate(2), FrameError::Components(2)),
        (|picture| picture.components[1].v = 5, FrameError::Sampling { h: 1, v: 5 }),
        (|picture| picture.quant_tables.truncate(2), FrameError::QuantTable(2)),
        (|picture| picture.huffman_tables[3].counts.reverse(), FrameError::HuffmanTable(3)),
        (|picture| picture.scans[0].components[1].component = 0, FrameError::ScanComponents(0)),
        (|picture| picture.scans[1].components[0].ac_table = None, FrameError::ScanTable(1)),
        (
            |picture| picture.scans[1].spectral_end = 64,
            FrameError::Progression { scan: 1, start: 1, end: 64, bit: 2 },
        ),
        (|picture| picture.scans.resize(MAX_SCANS + 1, picture.scans[0].clone()), FrameError::ScanCount(513)),
        (
            |picture| {
                (picture.width, picture.height) = (16384, 16384);
                picture.scans = vec![picture.scans[0].clone(); 9];
            },
            FrameError::BlockVisits(9 << 23),
        ),
        (
            |picture| {
                (picture.width, picture.height) = (8192, 8192);
                picture.scans.iter_mut().for_each(|scan| scan.restart_interval = 1);
            },
            FrameError::RestartIntervals(11 << 20),
        ),
    ];
    for (change, error) in cases {
        assert_eq!(refusal(Script::Progressive, |job| change(&mut job.frame.picture)), error.into());
    }
}

#[test]
fn bad_jobs_are_refused_by_name() {
    let refusal = |change: fn(&mut DecodeJob)| refusal(Script::Interleaved, change);
    assert_eq!(refusal(|job| job.output.format = Format::P010), DecodeError::Format(Format::P010));
    assert_eq!(
        refusal(|job| job.frame.picture.width = 65),
        DecodeError::Fit { frame: (65, 48), surface: (64, 48) }
    );
    assert!(matches!(refusal(|job| job.output.planes[1].pitch = 1), DecodeError::Surface(_)));
    assert!(matches!(
        refusal(|job| job.bitstream.len = 30),
        DecodeError::Frame(FrameError::ScanRange { len: 30, .. })
    ));
    let unlike_fields = refusal(|job| {
        job.frame.bottom_field = Some(job.frame.picture.clone());
        job.frame.picture.components[0].v = 2;
    });
    assert_eq!(unlike_fields, FrameError::Fields.into());
    let too_long = refusal(|job| (job.bitstream.len, job.frame.picture.scans[0].size) = (1 << 32, 1 << 30));
    assert_eq!(too_long, FrameError::CodedBytes(1 << 30).into());
}

#[test]
fn unmapped_memory_faults() {
    let fault = |change: fn(&mut DecodeJob)| match refusal(Script::Interleaved, change) {
        DecodeError::Fault(fault) => (fault.access, fault.address),
        other => panic!("{other}"),
    };
    assert_eq!(fault(|job| job.bitstream.start = VirtAddr(0x1000)), (Access::Read, VirtAddr(0x1000 + 20)));
    assert_eq!(fault(|job| job.output.planes[1].base = VirtAddr(0x2000)), (Access::Write, VirtAddr(0x2000)));
    assert_eq!(fault(|job| job.status = Some(VirtAddr(0x3000))), (Access::Write, VirtAddr(0x3000)));
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Another frame is decoded in between, so nothing may linger in the engine's buffers either.
    #[test]
    fn corrupt_data_gives_the_same_on_every_host(
        recipe in recipes(),
        rig in rigs(),
        edits in prop::collection::vec(any::<(Index, [u8; 2], bool)>(), 1..12),
    ) {
        let mut sample = recipe.cook();
        for (at, [first, second], marker) in edits {
            let at = at.index(sample.bitstream.len() - 1);
            let bytes = if marker { [0xff, 0xd0 + second % 10] } else { [first, second] };
            sample.bitstream[at..at + 2].copy_from_slice(&bytes);
        }
        let first = rig.decode_sample(&sample);
        rig.decode_sample(&Recipe { wild: true, ..Recipe::default() }.cook());
        let second = Rig { simd: Simd::PORTABLE, scatter: !rig.scatter, ..rig }.decode_sample(&sample);
        prop_assert!(first.bytes == second.bytes);
        prop_assert_eq!(first.damaged_mcus, second.damaged_mcus);
        prop_assert_eq!(first.record.slices, second.record.slices);
    }

    /// `run` may refuse only what `footprint` refuses, and may fault only outside its memory.
    #[test]
    fn a_corrupt_packet_ends_in_an_error_or_a_frame(
        recipe in recipes(),
        rig in rigs(),
        edits in prop::collection::vec(any::<(Index, u8, bool)>(), 30),
    ) {
        let sample = recipe.cook();
        let (memory, job) = rig.prepare(sample.frame, &sample.bitstream);
        let mut packet = borsh::to_vec(&job).unwrap();
        for (at, byte, in_tail) in edits {
            // The tables fill the middle of a packet, and the scans and the surface its tail.
            let at = if in_tail { packet.len() - 1 - at.index(150) } else { at.index(packet.len()) };
            let before = std::mem::replace(&mut packet[at], byte >> (at % 8));
            match borsh::from_slice::<DecodeJob>(&packet).map(|job| (rig.run(&memory, &job), job)) {
                Ok((Ok(record), _)) => prop_assert!(!record.slices.is_empty()),
                Ok((Err(error), job)) => {
                    prop_assert_eq!(footprint(&job).is_ok(), matches!(error, DecodeError::Fault(_)));
                    packet[at] = before;
                }
                Err(_) => packet[at] = before,
            }
        }
    }
}
