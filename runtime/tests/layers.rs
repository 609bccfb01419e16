//! The runtime's files stand in the layers that its folders show, and no two lean on each other.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const LAYERS: [&str; 7] = ["vocabulary", "error", "rules", "tracking", "device", "objects", "commands"];

/// Each module's path, with the paths that its code names from `crate` or `super`.
fn imports(folder: &Path, module: &str, found: &mut BTreeMap<String, BTreeSet<String>>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = format!("{module}::{}", path.file_stem().unwrap().display());
        if path.is_dir() {
            imports(&path, &name, found);
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let code =
            text.lines().filter(|line| !line.trim_start().starts_with("//") && !line.contains("$crate"));
        let paths = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)));
        let absolute = |path: &str| match path.trim_end_matches(':').split_once("::")? {
            ("crate", rest) => Some(rest.to_owned()),
            ("super", rest) => Some(format!("{module}::{rest}")),
            _ => None,
        };
        found.insert(name, paths.filter_map(absolute).collect());
    }
}

#[test]
fn imports_point_down_and_form_no_circle() {
    let mut modules = BTreeMap::new();
    LAYERS.iter().for_each(|layer| {
        imports(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer), layer, &mut modules)
    });
    assert!(modules.values().map(BTreeSet::len).sum::<usize>() > 200, "the imports were not found");
    let layer = |path: &str| {
        LAYERS.iter().position(|layer| path.split("::").next() == Some(layer)).unwrap_or(usize::MAX)
    };
    for (module, paths) in &modules {
        paths.iter().for_each(|path| assert!(layer(path) <= layer(module), "{module} uses {path}"));
        paths.iter().for_each(|path| {
            assert!(
                layer(path) < layer(module) || path.contains("::"),
                "{module} must name the file in {path}"
            )
        });
    }
    // What is left once each module that needs none of the rest has gone, again and again, is in a circle.
    let within = |path: &str, module: &str| format!("{path}::").starts_with(&format!("{module}::"));
    while let Some(free) = modules.iter().find(|(_, paths)| {
        !paths.iter().any(|path| {
            modules.keys().any(|other| within(path, other) || path.contains("::") && within(other, path))
        })
    }) {
        modules.remove(&free.0.clone());
    }
    assert_eq!(modules.keys().collect::<Vec<_>>(), [""; 0]);
}
