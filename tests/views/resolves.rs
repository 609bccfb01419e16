//! Resolves. The descriptor unit's own tests have samples that differ.

use lumasim::d3d12::*;

use crate::rig::{Rig, UAV, refusal};
use crate::textures::positions;

/// Two slices of four samples: the left half of the second has the value 9.
fn multisampled(rig: &Rig, format: Format) -> Resource {
    let texture = rig.resource(
        ResourceDesc::texture_2d(format, 8, 4)
            .with_array_size(2)
            .with_sample_count(4)
            .with_flags(UAV | ResourceFlags::ALLOW_RENDER_TARGET),
    );
    let view =
        UnorderedAccessViewDesc::new(format, UavDimension::Texture2DMsArray { slices: Slices::new(1, 1) });
    let (mut list, views) = (rig.list(), &rig.views);
    rig.uav(&texture, view).unwrap();
    list.clear_unordered_access_view_uint(
        views.gpu_handle(0),
        views.cpu_handle(0),
        &texture,
        [9; 4],
        &[Rect::of_size(4, 4)],
    )
    .unwrap();
    rig.finish(list).unwrap();
    texture
}

#[test]
fn a_rectangle_is_moved_among_samples_and_then_resolved() {
    let (rig, format) = (Rig::new(), Format::R8_UNORM);
    let source = multisampled(&rig, format);
    let target = rig.resource(ResourceDesc::texture_2d(Format::R8_TYPELESS, 20, 10).with_mip_levels(2));
    let mut list = rig.list();
    let mut resolve = |target, corner, source, rect, mode| {
        list.resolve_subresource_region(target, corner, source, rect, format, mode)
    };
    resolve((&source, 1), [0, 0], (&source, 1), None, ResolveMode::Decompress).unwrap();
    resolve((&source, 0), [3, 0], (&source, 1), Some(Rect::of_size(5, 2)), ResolveMode::Decompress).unwrap();
    resolve((&target, 1), [2, 1], (&source, 0), None, ResolveMode::Average).unwrap();
    rig.finish(list).unwrap();
    let expected =
        positions([10, 5, 1]).map(|[x, y, _]| 9 * u8::from((5..9).contains(&x) && (1..3).contains(&y)));
    assert_eq!(target.read_from_subresource(1, None).unwrap(), Vec::from_iter(expected));
}

#[test]
fn ends_and_formats_that_do_not_suit_are_refused() {
    let (rig, format) = (Rig::new(), Format::R8_UINT);
    let (many, one) = (multisampled(&rig, format), rig.resource(ResourceDesc::texture_2d(format, 8, 4)));
    let resolve = |target, corner, source, format, mode| {
        rig.list().resolve_subresource_region(target, corner, source, None, format, mode)
    };
    let (max, at) = (ResolveMode::Max, [0, 0]);
    resolve((&one, 0), at, (&many, 1), Format::UNKNOWN, max).unwrap();
    for (refused, id) in [
        (resolve((&one, 0), at, (&many, 1), format, ResolveMode::Average), "INVALID_FORMAT"),
        (resolve((&one, 0), at, (&many, 1), Format::R16_UINT, max), "INVALID_FORMAT"),
        (resolve((&one, 0), at, (&many, 2), format, max), "INVALID_SUBRESOURCE_INDEX"),
        (resolve((&many, 0), at, (&many, 1), format, max), "INVALID_SAMPLE_COUNT"),
        (resolve((&one, 0), at, (&one, 0), format, max), "INVALID_SAMPLE_COUNT"),
        (resolve((&one, 0), [1, u32::MAX], (&many, 1), format, max), "INVALID_RECT"),
    ] {
        assert!(refusal(refused).ends_with(id), "{id}");
    }
}
