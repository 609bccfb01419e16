//! Bad jobs end in errors.

use lumasim_isa::blit::{AlphaFill, BlitJob, MAX_INPUTS, OPAQUE, Parity};
use lumasim_isa::{Access, Format, Rect, Simd, Surface, Swizzle, VirtAddr};
use lumasim_mmu::FaultCause;
use lumasim_mmu::testing::TestMemory;
use lumasim_vpblit::BlitError;
use proptest::prelude::*;

use crate::general::{back, job};
use crate::rig::{config, run};

fn outcome(change: impl FnOnce(&mut BlitJob, &mut TestMemory)) -> Result<(), BlitError> {
    let mut memory = TestMemory::new(true);
    let [input, output] =
        [Format::YUY2, Format::NV12].map(|format| memory.surface(format, 130, 4, Swizzle::NATIVE));
    let mut job = BlitJob::repack(input, output, 130, 4);
    change(&mut job, &mut memory);
    run(&memory, &job, Simd::detect()).map(drop)
}

#[test]
fn each_broken_rule_is_named() {
    let refusal = |change: fn(&mut BlitJob)| outcome(|job, _| change(job)).unwrap_err();
    let outside = BlitError::Rect { rect: Rect::of_size(131, 4), width: 130, height: 4 };
    assert_eq!(refusal(|job| job.target.right += 1), outside);
    assert_eq!(refusal(|job| job.inputs[0].source.right += 1), outside);
    assert_eq!(refusal(|job| job.inputs[0].destination.right += 1), outside);
    assert_eq!(refusal(|job| job.output.format = Format::R8_UINT), BlitError::Format(Format::R8_UINT));
    assert_eq!(refusal(|job| job.inputs[0].destination.right = 2), BlitError::Shrink { from: 130, to: 2 });
    assert_eq!(refusal(|job| job.inputs[0].blend = Some(OPAQUE + 1)), BlitError::Weight(OPAQUE + 1));
    assert_eq!(refusal(|job| job.alpha_fill = AlphaFill::Input(1)), BlitError::AlphaInput(1));
    let short = refusal(|job| (job.inputs[0].field, job.inputs[0].source.top) = (Some(Parity::Top), 1));
    assert_eq!(short, BlitError::FieldRows(3));
    let crowded = refusal(|job| job.inputs = vec![job.inputs[0].clone(); MAX_INPUTS + 1]);
    assert_eq!(crowded, BlitError::Inputs(MAX_INPUTS + 1));
    assert!(matches!(refusal(|job| job.inputs[0].matrix.gains[1][2] = i32::MIN), BlitError::Matrix(_)));
    assert!(matches!(refusal(|job| job.output.planes[1].pitch = 0), BlitError::Surface(_)));
}

#[test]
fn a_bad_address_faults_on_both_routes() {
    for mirror_x in [false, true] {
        let fault = |change: fn(&mut BlitJob, &mut TestMemory)| {
            let result = outcome(|job, memory| {
                job.inputs[0].turn.mirror_x = mirror_x;
                change(job, memory);
            });
            let Err(BlitError::Fault(fault)) = result else { panic!("{result:?} is no fault") };
            (fault.access, fault.cause)
        };
        assert_eq!(
            fault(|job, _| job.inputs[0].surface.planes[0].base = VirtAddr(0)),
            (Access::Read, FaultCause::NotMapped)
        );
        let read_only = fault(|job, memory| job.output.planes[1].base = memory.allocate(4096, false).start);
        assert_eq!(read_only, (Access::Write, FaultCause::ReadOnly));
    }
}

#[test]
fn the_largest_picture_faults_before_anything_is_sized_by_it() {
    let result = outcome(|job, _| {
        let huge = |base| Surface::packed(VirtAddr(base), Format::AYUV, 16384, 16384, Swizzle::NATIVE);
        *job = BlitJob::repack(huge(1 << 40), huge(1 << 41), 16384, 16384);
        job.inputs[0].destination = Rect::of_size(256, 256);
    });
    assert!(matches!(result, Err(BlitError::Fault(fault)) if fault.address == VirtAddr(1 << 40)));
}

#[test]
fn the_greatest_gains_saturate_and_do_not_wrap() {
    let narrow = [(12 << 20, -8 << 26, 0), (-12 << 20, 8 << 26, 255)];
    let wide = [(512 << 20, -16 << 26, 0), (-512 << 20, 16 << 26, 255)];
    for (gain, offset, code) in narrow.into_iter().chain(wide) {
        let mut memory = TestMemory::new(false);
        let [input, output] = [(); 2].map(|()| memory.surface(Format::NV12, 18, 2, Swizzle::NATIVE));
        let mut job = BlitJob::repack(input, output, 18, 2);
        (job.inputs[0].matrix.gains, job.inputs[0].matrix.offsets) = ([[gain; 3]; 3], [offset; 3]);
        run(&memory, &job, Simd::detect()).unwrap();
        assert_eq!(memory.read_surface(&job.output, 18, 2), [code; 54]);
    }
}

proptest! {
    #![proptest_config(config(60))]

    /// A panic or an overflow fails the test.
    #[test]
    fn a_damaged_packet_runs_or_is_refused(mut job in job(), damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 40)) {
        let mut memory = TestMemory::new(true);
        back(&mut job, &mut memory);
        let packet = borsh::to_vec(&job).unwrap();
        let outcomes = damage.into_iter().filter_map(|(at, byte)| {
            let mut packet = packet.clone();
            *at.get_mut(&mut packet) = byte;
            borsh::from_slice(&packet).ok().map(|job| run(&memory, &job, Simd::detect()))
        });
        prop_assert!(outcomes.filter(Result::is_err).count() > 0);
    }
}
