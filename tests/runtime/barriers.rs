//! Legacy states with their promotion and decay, and the scopes of enhanced barriers.

use lumasim::d3d12::CommandListType::{Compute, Copy, Direct};
use lumasim::d3d12::{BarrierAccess as Access, BarrierSync as Stage, ResourceStates as States, *};

use crate::common::{device, reported, run};

const CLEAN: [&str; 0] = [];

fn textures<const N: usize>(device: &Device, states: States, flags: ResourceFlags) -> [Resource; N] {
    let desc = ResourceDesc::texture_2d(Format::R32_UINT, 8, 8).with_flags(flags);
    [(); N].map(|()| {
        device.resource(&desc).initial_state(states).committed(HeapType::Default, HeapFlags::empty()).unwrap()
    })
}

fn findings(
    device: &Device,
    kind: CommandListType,
    body: impl FnOnce(&mut CommandList) -> Result<()>,
) -> Vec<&'static str> {
    run(device, kind, body).unwrap();
    reported(device)
}

/// The state of a texture, as the only one that a transition may start from.
fn is_in(device: &Device, texture: &Resource, states: States) -> bool {
    let other = States::RESOLVE_SOURCE;
    let there_and_back = [
        ResourceBarrier::transition(texture, states, other),
        ResourceBarrier::transition(texture, other, states),
    ];
    findings(device, Direct, |list| list.resource_barrier(&there_and_back)).is_empty()
}

#[test]
fn a_texture_promoted_to_a_write_stays_and_one_promoted_to_a_read_decays() {
    let device = device(&[]);
    let [target, source] = textures(&device, States::COMMON, ResourceFlags::empty());
    assert_eq!(findings(&device, Direct, |list| list.copy_resource(&target, &source)), CLEAN);
    assert_eq!(
        findings(&device, Direct, |list| list.copy_resource(&source, &target)),
        ["INVALID_SUBRESOURCE_STATE"]
    );
    assert!(!is_in(&device, &target, States::COMMON));
}

#[test]
fn all_decays_on_a_copy_queue_and_a_simultaneous_texture_on_any() {
    let device = device(&[]);
    for (kind, flags) in [(Copy, ResourceFlags::empty()), (Compute, ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS)]
    {
        let [target, source] = textures(&device, States::COMMON, flags);
        assert_eq!(findings(&device, kind, |list| list.copy_resource(&target, &source)), CLEAN);
        assert!(is_in(&device, &target, States::COMMON) && is_in(&device, &source, States::COMMON));
    }
}

#[test]
fn a_transition_orders_work_and_must_start_from_the_true_state() {
    let device = device(&[]);
    let chain = |barriers: &dyn Fn(ResourceBarrier<'_>) -> Vec<ResourceBarrier<'_>>, before| {
        let [a, b, c] = textures(&device, States::COMMON, ResourceFlags::empty());
        findings(&device, Direct, |list| {
            list.copy_resource(&b, &a)?;
            list.resource_barrier(&barriers(ResourceBarrier::transition(&b, before, States::COPY_SOURCE)))?;
            list.copy_resource(&c, &b)
        })
    };
    assert_eq!(chain(&|whole| vec![whole], States::COPY_DEST), CLEAN);
    assert_eq!(chain(&|whole| vec![whole.begin_only(), whole.end_only()], States::COPY_DEST), CLEAN);
    let unordered = ["INVALID_SUBRESOURCE_STATE", "LUMASIM_MISSING_BARRIER"];
    assert_eq!(chain(&|whole| vec![whole.begin_only()], States::COPY_DEST), unordered);
    assert_eq!(chain(&|whole| vec![whole], States::COMMON), ["RESOURCE_BARRIER_BEFORE_AFTER_MISMATCH"]);
}

#[test]
fn transitions_that_are_never_valid_are_refused() {
    let device = device(&[]);
    let [texture] = textures(&device, States::COMMON, ResourceFlags::empty());
    let upload = device.create_buffer(HeapType::Upload, 4).unwrap();
    for (kind, resource, after, rule) in [
        (Direct, &texture, States::COMMON, "RESOURCE_BARRIER_MATCHING_STATES"),
        (Direct, &texture, States::COPY_DEST | States::COPY_SOURCE, "RESOURCE_BARRIER_INVALID_COMBINATION"),
        (Direct, &texture, States::UNORDERED_ACCESS, "RESOURCE_BARRIER_MISSING_BIND_FLAGS"),
        (Direct, &texture, States::from_bits_retain(1 << 30), "RESOURCE_BARRIER_RESERVED_BITS"),
        (Compute, &texture, States::PIXEL_SHADER_RESOURCE, "RESOURCE_BARRIER_INVALID_COMMAND_LIST_TYPE"),
        (Direct, &upload, States::COPY_DEST, "RESOURCE_BARRIER_INVALID_HEAP"),
    ] {
        let barrier = ResourceBarrier::transition(resource, States::COMMON, after);
        let error = device.create_command_list(kind).unwrap().resource_barrier(&[barrier]).unwrap_err();
        assert_eq!(error.message_id().name(), rule);
    }
}

#[test]
fn an_enhanced_barrier_orders_only_what_its_scopes_name() {
    let device = device(&[]);
    let is_ordered = |scopes: &[(Stage, Stage, Access, Access)]| {
        let [a, b, c] = [(); 3].map(|()| device.create_buffer(HeapType::Default, 4).unwrap());
        let barriers = scopes.iter().map(|s| Barrier::buffer(&b).with_sync(s.0, s.1).with_access(s.2, s.3));
        let found = findings(&device, Direct, |list| {
            list.copy_resource(&b, &a)?;
            list.barrier(&barriers.collect::<Vec<_>>())?;
            list.copy_resource(&c, &b)
        });
        assert!(found.iter().all(|&rule| rule == "LUMASIM_MISSING_BARRIER"), "{found:?}");
        found.is_empty()
    };
    let (copy, shading, dest, source, read) = (
        Stage::COPY,
        Stage::COMPUTE_SHADING,
        Access::COPY_DEST,
        Access::COPY_SOURCE,
        Access::SHADER_RESOURCE,
    );
    assert!(is_ordered(&[(copy, copy, dest, source)]));
    assert!(is_ordered(&[(copy, Stage::SPLIT, dest, source), (Stage::SPLIT, copy, dest, source)]));
    assert!(is_ordered(&[(copy, shading, dest, read), (shading, copy, read, source)]));
    assert!(!is_ordered(&[(copy, Stage::SPLIT, dest, source)]));
    assert!(!is_ordered(&[(copy, shading, dest, read)]), "it holds back another stage");
    assert!(!is_ordered(&[(shading, copy, read, source)]), "it waits for another stage");
    assert!(!is_ordered(&[(copy, copy, source, source)]), "it flushes no write");
}

#[test]
fn scopes_must_suit_each_other_the_layout_and_the_queue() {
    let device = device(&[]);
    let [texture] = textures(&device, States::COMMON, ResourceFlags::empty());
    let to_source = Barrier::texture(&texture, BarrierLayout::Common, BarrierLayout::CopySource);
    let past_the_mips =
        SubresourceRange { first_mip: 1, mips: 1, first_slice: 0, slices: 1, first_plane: 0, planes: 1 };
    let after = |barrier: Barrier<'_>, kind, sync, access| {
        let barrier = barrier.with_sync(Stage::empty(), sync).with_access(Access::NO_ACCESS, access);
        let recorded = device.create_command_list(kind).unwrap().barrier(&[barrier]);
        recorded.err().map(|error| error.message_id().name())
    };
    assert_eq!(after(to_source, Direct, Stage::COPY, Access::COPY_SOURCE), None);
    assert_eq!(after(to_source, Direct, Stage::COPY, Access::COPY_DEST), Some("INCOMPATIBLE_BARRIER_ACCESS"));
    assert_eq!(
        after(to_source, Direct, Stage::COMPUTE_SHADING, Access::COPY_SOURCE),
        Some("INCOMPATIBLE_BARRIER_ACCESS")
    );
    assert_eq!(
        after(to_source, Direct, Stage::empty(), Access::COPY_SOURCE),
        Some("INCOMPATIBLE_BARRIER_SYNC")
    );
    assert_eq!(
        after(Barrier::global(), Copy, Stage::COMPUTE_SHADING, Access::empty()),
        Some("INCOMPATIBLE_BARRIER_SYNC")
    );
    let outside = after(to_source.with_subresources(past_the_mips), Direct, Stage::ALL, Access::empty());
    assert_eq!(outside, Some("TEXTURE_BARRIER_SUBRESOURCES_OUT_OF_BOUNDS"));
}

#[test]
fn disjoint_parts_of_a_simultaneous_texture_need_no_barrier() {
    let device = device(&[]);
    let needs_one = |flags, read: TexelBox| {
        let desc = ResourceDesc::texture_2d(Format::R32_UINT, 8, 8).with_flags(flags);
        let textures = [(); 3]
            .map(|()| device.resource(&desc).committed(HeapType::Default, HeapFlags::empty()).unwrap());
        let [a, b, c] = textures.each_ref().map(|texture| CopyLocation::Subresource(texture, 0));
        findings(&device, Direct, |list| {
            list.copy_texture_region(b, [0; 3], a, Some(TexelBox::flat(0, 0, 4, 8)))?;
            list.copy_texture_region(c, [0; 3], b, Some(read))
        }) == ["LUMASIM_MISSING_BARRIER"]
    };
    assert!(!needs_one(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS, TexelBox::flat(4, 0, 8, 8)));
    assert!(needs_one(ResourceFlags::ALLOW_SIMULTANEOUS_ACCESS, TexelBox::flat(3, 0, 8, 8)));
    assert!(needs_one(ResourceFlags::empty(), TexelBox::flat(4, 0, 8, 8)));
}
