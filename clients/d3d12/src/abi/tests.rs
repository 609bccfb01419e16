//! Compares the declarations with DirectX-Headers. `DIRECTX_HEADERS` may name a newer `include` folder.

use lumasim_com::audit::{Declarations, Findings, Headers};
use lumasim_com::{Class, Guid};

use super::{commands, common, debug, features, pipelines, resources, video, views};
use crate::debug::{Debug, DeviceFactory, RemovalSettings, SdkConfiguration};
use crate::list::{DecodeList, GraphicsList, ProcessList};
use crate::objects::*;
use crate::video::{Decoder, DecoderHeap, Processor};

fn declarations() -> Declarations {
    macro_rules! all {
        ($function:ident: $($owner:ident)*) => { [$($owner::$function()),*].into_iter().flatten().collect() };
    }
    use crate::device::Device;
    Declarations {
        layouts: all!(layouts: commands common debug features pipelines resources video views),
        numbers: all!(numbers: commands debug features pipelines resources video views),
        guids: debug::guids(),
        vtables: all!(vtables: Allocator Blob CommandSignature Debug DecodeList Decoder DecoderHeap DescriptorHeap
            Deserializer Device DeviceFactory Fence GraphicsList Heap Pipeline ProcessList Processor QueryHeap
            Queue RemovalSettings Resource RootSignature SdkConfiguration),
    }
}

fn compare(compiler: &str, ours: &Declarations) -> Findings {
    let folder = std::env::var("DIRECTX_HEADERS").unwrap_or("/usr/include".into());
    let (include, stubs) = (format!("-I{folder}"), format!("-I{folder}/wsl/stubs"));
    let includes = "#define INITGUID\n#include <wsl/winadapter.h>\n#undef MIDL_INTERFACE\n\
                    #define MIDL_INTERFACE(iid) struct [[uuid(iid)]]\n#include <directx/d3d12.h>\n\
                    #include <directx/d3d12video.h>";
    Headers { compiler: &[compiler, &include, &stubs], includes }.compare(ours)
}

#[test]
#[ignore = "needs DirectX-Headers"]
fn declarations_agree_with_the_headers() {
    let findings = compare("c++", &declarations());
    println!("{findings:#?}");
    // Newer headers make it longer. We declare the part that every program has.
    let grown = |line: &&str| line.ends_with("sizeof(D3D12_UNORDERED_ACCESS_VIEW_DESC) == 40");
    let newer = !findings.absent.contains("D3D12_BUFFER_UAV_BYTE_OFFSET");
    assert_eq!(findings.differences.lines().find(|line| !(newer && grown(line))), None);
    assert!(findings.compared > 1100);
}

#[test]
#[ignore = "needs DirectX-Headers"]
fn a_wrong_declaration_is_found() {
    let mut layouts = common::layouts();
    layouts[1].fields[1].1 += 4;
    let (numbers, guids) = (vec![("D3D12_HEAP_TYPE_UPLOAD", 3)], vec![("CLSID_D3D12Debug", Guid::new(1))]);
    let findings = compare("c++", &Declarations { layouts, numbers, guids, vtables: Vec::new() });
    assert_eq!(findings.differences.lines().count(), 3, "{findings:#?}");
}
