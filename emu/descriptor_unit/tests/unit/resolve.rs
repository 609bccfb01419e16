//! Resolves of samples that differ, which no call of the runtime can make but a copy.

use lumasim_descriptor_unit::{UnitError, resolve};
use lumasim_isa::activity::Engine;
use lumasim_isa::compute::Resolve;
use lumasim_isa::descriptor::{
    ComponentMapping, Descriptor, Lod, Reduction, TexturePart, TextureView, ViewClass,
};
use lumasim_isa::shader::Dimension;
use lumasim_isa::{Format, Rect, Swizzle, Texture, Tiling};
use lumasim_mmu::testing::TestMemory;

const SIDE: u32 = 40;
const FROM: Rect = Rect { left: 3, top: 1, right: 33, bottom: 38 };
const TO: Rect = Rect { left: 10, top: 3, right: 40, bottom: 40 };

/// The target's bytes, for a format of four bytes whose samples `byte` gives by their number and place.
fn resolved(
    format: Format,
    reduction: Reduction,
    target_rect: Rect,
    byte: impl Fn(u32, u32) -> u8,
) -> Result<Vec<u8>, UnitError> {
    let mut memory = TestMemory::new(true);
    let [source, target] = [4, 1].map(|samples| Texture {
        base: memory.allocate(1 << 20, true).start,
        format,
        width: SIDE,
        height: SIDE,
        layers: 1,
        volume: false,
        mips: 1,
        samples,
        tiling: Tiling::Swizzled(Swizzle::NATIVE),
    });
    for sample in 0..4 {
        let bytes: Vec<_> = (0..SIDE * SIDE * 4).map(|at| byte(sample, at)).collect();
        memory.write_surface(&source.surface(0, 0, sample), &bytes);
    }
    let view = |texture| {
        let part = TexturePart { plane: 0, first_mip: 0, mips: 1, first_layer: 0, layers: 1 };
        let (class, dimension) = (ViewClass::RenderTarget, Dimension::Texture2DMs);
        let (mapping, min_lod) = (ComponentMapping::IDENTITY, Lod(0));
        Descriptor::Texture(TextureView { class, texture, format, dimension, part, mapping, min_lod })
            .encode()
    };
    let job =
        Resolve { target: view(target), target_rect, source: view(source), source_rect: FROM, reduction };
    let mut job_memory = memory.job(Engine::Shader, resolve::footprint(&job)?);
    resolve::run(&job, &mut job_memory)?;
    job_memory.finish();
    Ok(memory.read_surface(&target.surface(0, 0, 0), SIDE, SIDE))
}

#[test]
fn each_texel_of_the_rectangle_gets_its_samples_reduced() {
    let byte = |sample: u32, at: u32| ((at * 37 + sample * sample * 59 + at / 7 * sample) % 251) as u8;
    type Reduce = fn([u8; 4]) -> u8;
    let cases: [(_, _, Reduce); _] = [
        (Format::R8G8B8A8_UNORM, Reduction::Minimum, |all| all.into_iter().min().unwrap()),
        (Format::R8G8B8A8_UINT, Reduction::Maximum, |all| all.into_iter().max().unwrap()),
        (Format::R8G8B8A8_SINT, Reduction::Minimum, |all| all.into_iter().min_by_key(|&b| b as i8).unwrap()),
        (Format::R8G8B8A8_UNORM, Reduction::Standard, |all| {
            (all.map(u32::from).iter().sum::<u32>() / 4) as u8
        }),
    ];
    for (format, reduction, model) in cases {
        // Multiples of four have an exact mean.
        let byte = |sample, at| byte(sample, at) & !3;
        for (at, actual) in (0..).zip(resolved(format, reduction, TO, byte).unwrap()) {
            let inside = at / 4 % SIDE >= TO.left && at / 4 / SIDE >= TO.top;
            let expected = || model([0, 1, 2, 3].map(|sample| byte(sample, at - (2 * SIDE + 7) * 4)));
            assert_eq!(actual, if inside { expected() } else { 0 }, "{format} {reduction:?} at {at}");
        }
    }
}

#[test]
fn srgb_is_averaged_as_light() {
    let bytes =
        resolved(Format::R8G8B8A8_UNORM_SRGB, Reduction::Standard, TO, |sample, _| 255 * (sample % 2) as u8);
    assert_eq!(bytes.unwrap().last_chunk(), Some(&[188, 188, 188, 128]));
}

#[test]
fn rectangles_that_do_not_match_or_fit_are_refused() {
    for rect in [Rect { left: 11, ..TO }, Rect { left: 11, right: 41, ..TO }, Rect { left: 41, ..TO }] {
        assert_eq!(resolved(Format::R32_FLOAT, Reduction::Standard, rect, |_, _| 0), Err(UnitError::Resolve));
    }
}
