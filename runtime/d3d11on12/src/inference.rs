//! From a Direct3D 12 object and a program's overrides to the flags of the Direct3D 11 resource.

use lumasim_runtime::d3d11::{
    BindFlags as Bind, CpuAccessFlags, D3D11ResourceFlags, MiscFlags as Misc, WrapError as Broken,
};
use lumasim_runtime::d3d12::{
    Dimension, HeapDesc, HeapFlags, HeapType, Resource, ResourceDesc, ResourceFlags, Result,
};

type Checked<T = ()> = Result<T, Broken>;

const MAX_STRIDE: u32 = 2048;
const CONSTANT_BUFFER_ALIGNMENT: u64 = 256;
const SHADER_VIEWS: Bind = Bind::SHADER_RESOURCE.union(Bind::UNORDERED_ACCESS);
const INVALID: Misc =
    Misc::RESTRICTED_CONTENT.union(Misc::RESTRICT_SHARED_RESOURCE_DRIVER).union(Misc::GUARDED);
const BUFFER_OPTIONS: Misc =
    Misc::DRAWINDIRECT_ARGS.union(Misc::BUFFER_ALLOW_RAW_VIEWS).union(Misc::BUFFER_STRUCTURED);
const TEXTURE_OPTIONS: Misc =
    Misc::GENERATE_MIPS.union(Misc::TEXTURECUBE).union(Misc::RESOURCE_CLAMP).union(Misc::SHARED_KEYEDMUTEX);

pub(crate) fn resource_flags(
    resource: &Resource,
    decodes: bool,
    asked: &D3D11ResourceFlags,
) -> Checked<D3D11ResourceFlags> {
    let (desc, heap) = (resource.desc(), resource.heap_desc());
    let bind_flags = bind_flags(resource, decodes, asked.bind_flags)?;
    let (options, assumed) = (
        if desc.dimension == Dimension::Buffer { BUFFER_OPTIONS } else { TEXTURE_OPTIONS },
        heap.as_ref().map_or(Misc::TILED, sharing),
    );
    let misc_flags = misc_flags(asked.misc_flags, options, assumed)?;
    check_options(&desc, bind_flags, asked.misc_flags)?;
    check_cpu_access(&desc, heap, bind_flags, asked.cpu_access_flags)?;
    let structured = misc_flags.contains(Misc::BUFFER_STRUCTURED);
    let (stride, size) = (if structured { asked.structure_byte_stride } else { 0 }, desc.width);
    let divides = stride.is_multiple_of(4) && stride <= MAX_STRIDE && size.is_multiple_of(stride.into());
    ensure!(divides || !structured, Broken::Stride { stride, size });
    Ok(asked.with_bind_flags(bind_flags).with_misc_flags(misc_flags).with_structure_byte_stride(stride))
}

pub(crate) fn heap_flags(heap: &HeapDesc, asked: &D3D11ResourceFlags) -> Checked<D3D11ResourceFlags> {
    let rule = "a heap becomes a tile pool, which has none";
    ensure!(asked.bind_flags.is_empty(), Broken::Bind { flags: asked.bind_flags, rule });
    ensure!(asked.cpu_access_flags.is_empty(), Broken::CpuAccess { flags: asked.cpu_access_flags, rule });
    let misc_flags = misc_flags(asked.misc_flags, Misc::empty(), Misc::TILE_POOL | sharing(heap))?;
    Ok(D3D11ResourceFlags::default().with_misc_flags(misc_flags))
}

fn sharing(heap: &HeapDesc) -> Misc {
    if heap.flags.contains(HeapFlags::SHARED) { Misc::SHARED | Misc::SHARED_NTHANDLE } else { Misc::empty() }
}

fn bind_flags(resource: &Resource, decodes: bool, asked: Bind) -> Checked<Bind> {
    let allows = |flag| resource.desc().flags.contains(flag);
    let mut inferred = Bind::empty();
    inferred.set(Bind::SHADER_RESOURCE, !allows(ResourceFlags::DENY_SHADER_RESOURCE));
    inferred.set(Bind::RENDER_TARGET, allows(ResourceFlags::ALLOW_RENDER_TARGET));
    inferred.set(Bind::DEPTH_STENCIL, allows(ResourceFlags::ALLOW_DEPTH_STENCIL));
    inferred.set(Bind::UNORDERED_ACCESS, allows(ResourceFlags::ALLOW_UNORDERED_ACCESS));
    if asked.is_empty() {
        return Ok(inferred);
    }
    let flags = asked - inferred - on_request(resource, decodes);
    ensure!(flags.is_empty(), Broken::Bind { flags, rule: "the Direct3D 12 resource does not support that" });
    let alone = asked == Bind::CONSTANT_BUFFER || !asked.contains(Bind::CONSTANT_BUFFER);
    ensure!(alone, Broken::Bind { flags: asked, rule: "a constant buffer is nothing else" });
    Ok(asked)
}

/// The bind flags that a resource supports, but gets only by asking.
fn on_request(resource: &Resource, decodes: bool) -> Bind {
    let desc = resource.desc();
    if desc.dimension == Dimension::Buffer {
        let read_only = resource.heap_desc().is_some_and(|heap| heap.heap_type == HeapType::Upload);
        let mut flags = Bind::VERTEX_BUFFER | Bind::INDEX_BUFFER;
        flags.set(Bind::CONSTANT_BUFFER, desc.width.is_multiple_of(CONSTANT_BUFFER_ALIGNMENT));
        flags.set(Bind::STREAM_OUTPUT, !read_only);
        return flags;
    }

    if decodes { Bind::DECODER } else { Bind::empty() }
}

/// Adds the `assumed` flags to those asked for, which may be these or some of the `options`.
fn misc_flags(asked: Misc, options: Misc, assumed: Misc) -> Checked<Misc> {
    let flags = asked & INVALID;
    ensure!(flags.is_empty(), Broken::Misc { flags, rule: "that is never valid for a wrapped resource" });
    let flags = asked - options - assumed;
    ensure!(flags.is_empty(), Broken::Misc { flags, rule: "the Direct3D 12 object does not support that" });
    Ok(asked | assumed)
}

fn check_options(desc: &ResourceDesc, bind: Bind, asked: Misc) -> Checked {
    let is_2d = desc.dimension == Dimension::Texture2D && desc.sample_count == 1;
    let is_cube = is_2d && desc.width == u64::from(desc.height) && desc.depth_or_array_size >= 6;
    let rules = [
        (Misc::GENERATE_MIPS, !asked.contains(Misc::RESOURCE_CLAMP), "it conflicts with RESOURCE_CLAMP"),
        (
            Misc::GENERATE_MIPS,
            bind.contains(Bind::RENDER_TARGET | Bind::SHADER_RESOURCE),
            "it needs a render target that is a shader resource",
        ),
        (Misc::TEXTURECUBE, is_cube, "it needs at least six square 2D slices"),
        (Misc::SHARED_KEYEDMUTEX, is_2d, "it needs a single-sampled 2D texture"),
        (
            Misc::DRAWINDIRECT_ARGS,
            !bind.contains(Bind::CONSTANT_BUFFER),
            "it conflicts with a constant buffer",
        ),
        (
            Misc::BUFFER_ALLOW_RAW_VIEWS,
            bind.intersects(SHADER_VIEWS),
            "it needs a bind flag for shader views",
        ),
        (
            Misc::BUFFER_STRUCTURED,
            asked == Misc::BUFFER_STRUCTURED | (asked - BUFFER_OPTIONS),
            "it conflicts with raw views and indirect arguments",
        ),
        (
            Misc::BUFFER_STRUCTURED,
            SHADER_VIEWS.contains(bind),
            "it allows only the bind flags for shader views",
        ),
    ];
    let broken = rules.into_iter().find(|&(flag, holds, _)| asked.contains(flag) && !holds);
    broken.map_or(Ok(()), |(flags, _, rule)| Err(Broken::Misc { flags, rule }))
}

/// Direct3D 11's rules for mapping a resource whose usage is `DEFAULT`.
fn check_cpu_access(
    desc: &ResourceDesc,
    heap: Option<HeapDesc>,
    bind: Bind,
    flags: CpuAccessFlags,
) -> Checked {
    if flags.is_empty() {
        return Ok(());
    }
    let broken = |rule| Broken::CpuAccess { flags, rule };
    ensure!(CpuAccessFlags::all().contains(flags), broken("some bits are unknown"));
    ensure!(
        heap.is_some_and(|heap| heap.heap_type.is_cpu_visible()),
        broken("the CPU cannot reach its heap")
    );
    if desc.dimension == Dimension::Buffer {
        ensure!(
            SHADER_VIEWS.contains(bind),
            broken("a default buffer that is mapped has only the bind flags for shader views")
        );
    } else {
        let plain = desc.sample_count == 1 && !bind.contains(Bind::DEPTH_STENCIL);
        ensure!(plain, broken("a default texture that is mapped has one sample and no depth"));
    }
    Ok(())
}
