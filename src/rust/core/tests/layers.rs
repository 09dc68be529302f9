//! The core's architecture: folders import one way, and no two files import each other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each may use those before it.
const LAYERS: [&str; 12] = [
    "numeric",
    "job",
    "data",
    "model",
    "likelihood",
    "fitting",
    "embedding",
    "neighbours",
    "partition",
    "batches",
    "inference",
    "subtypes",
];

/// Each module's path, such as `model::sizes`, and its source without the tests.
fn sources(folder: &Path, module: &str, found: &mut BTreeMap<String, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = match path.file_stem().unwrap().to_str().unwrap() {
            "mod" | "lib" => module.to_string(),
            stem => format!("{module}::{stem}").trim_start_matches(':').to_string(),
        };
        if path.is_dir() {
            sources(&path, &name, found);
        } else if !name.is_empty() {
            let text = std::fs::read_to_string(path).unwrap();
            found.insert(name, text.split("#[cfg(test)]").next().unwrap().to_string());
        }
    }
}

/// Who imports whom.
fn imports() -> BTreeSet<(String, String)> {
    let mut modules = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut modules);
    let mut pairs = BTreeSet::new();
    for (module, text) in &modules {
        let parent = module.rsplit_once("::").map_or("", |(parent, _)| parent);
        for line in text.lines() {
            let Some(path) = line.trim_start_matches("pub ").strip_prefix("use ") else { continue };
            let path = match path.split_once("::") {
                Some(("crate", rest)) => rest.to_string(),
                Some(("super", rest)) => format!("{parent}::{rest}"),
                _ => format!("{module}::{path}"),
            };
            let is_source = |name: &&String| {
                path.strip_prefix(*name).is_some_and(|rest| rest.starts_with([':', ';']))
            };
            let source = modules.keys().filter(is_source).max_by_key(|name| name.len());
            pairs
                .extend(source.filter(|&name| name != module).map(|s| (module.clone(), s.clone())));
        }
    }
    pairs
}

#[test]
fn imports_run_one_way() {
    let layer = |module: &str| LAYERS.iter().position(|name| module.starts_with(name)).unwrap();
    let pairs = imports();
    assert!(pairs.len() > 100, "the sources were read");
    for (user, used) in &pairs {
        assert!(layer(user) >= layer(used), "{user} imports {used}, which is above it");
        assert!(!pairs.contains(&(used.clone(), user.clone())), "{user} and {used} form a circle");
    }
}
