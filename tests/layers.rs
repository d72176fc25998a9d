//! Keeps the app's source in layers, with no cycle among the modules of a layer.

#![cfg(not(target_arch = "wasm32"))]

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// From the top down. Each may use only itself and those after it.
const LAYERS: [&str; 6] = ["shell", "instruments", "features", "session", "ui", "platform"];

/// A file's path under `src`, and its text.
type Source = (String, String);

/// Each path that starts at `crate::`, `super::` or `self::`, with braces multiplied out.
fn paths_in(text: &str) -> Vec<Vec<&str>> {
    let mut paths = Vec::new();
    for (start, _) in ["crate::", "super::", "self::"].iter().flat_map(|it| text.match_indices(it))
    {
        if !text[..start].ends_with(|before: char| before == ':' || is_in_name(before)) {
            read_tree(&mut &text[start..], Vec::new(), &mut paths);
        }
    }
    paths
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn read_tree<'a>(text: &mut &'a str, mut path: Vec<&'a str>, paths: &mut Vec<Vec<&'a str>>) {
    *text = text.trim_start();
    if let Some(inside) = text.strip_prefix('{') {
        *text = inside;
        loop {
            read_tree(text, path.clone(), paths);
            let Some(end) = text.find([',', '}']) else { return };
            let is_last = text[end..].starts_with('}');
            *text = &text[end + 1..];
            if is_last {
                return;
            }
        }
    }
    let (name, rest) = text.split_at(text.find(|next| !is_in_name(next)).unwrap_or(text.len()));
    path.push(name);
    *text = rest.strip_prefix("::").unwrap_or(rest);
    if rest.starts_with("::") {
        read_tree(text, path, paths);
    } else if !name.is_empty() {
        paths.push(path);
    }
}

/// For each module of a layer, such as `features/live`, the others that it uses.
fn dependencies(sources: &[Source]) -> BTreeMap<String, BTreeSet<String>> {
    let modules: Vec<Vec<&str>> = sources
        .iter()
        .map(|(file, _)| file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect())
        .collect();
    let unit = |path: &[&str]| match path {
        [layer, name, ..] if modules.iter().any(|module| module.starts_with(&path[..2])) => {
            format!("{layer}/{name}")
        }
        _ => path.first().copied().unwrap_or_default().into(),
    };
    let mut graph = BTreeMap::<_, BTreeSet<_>>::new();
    for (module, (_, text)) in modules.iter().zip(sources) {
        // In a file's own tests, `super` is the file.
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
        let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
        for path in paths_in(&lines.collect::<Vec<_>>().join("\n")) {
            let mut target = module.clone();
            for name in path {
                match name {
                    "crate" => target.clear(),
                    "self" => {}
                    "super" => _ = target.pop(),
                    name => target.push(name),
                }
            }
            if unit(&target) != unit(module) {
                graph.entry(unit(module)).or_default().insert(unit(&target));
            }
        }
    }
    graph
}

fn violations(sources: &[Source]) -> Vec<String> {
    let depth = |unit: &str| LAYERS.iter().position(|&layer| unit.split('/').next() == Some(layer));
    let strays = sources.iter().filter(|(file, _)| depth(file).is_none());
    let mut found: Vec<_> = strays.map(|(file, _)| format!("{file} is in no layer")).collect();
    let graph = dependencies(sources);
    for (user, used) in &graph {
        for other in used {
            if depth(other) < depth(user) {
                found.push(format!("{user} uses {other}, which is above it"));
            } else if [user, other].iter().all(|unit| unit.starts_with("instruments/")) {
                found.push(format!("{user} uses another instrument, {other}"));
            }
        }
        let (mut reached, mut next) = (BTreeSet::new(), Vec::from_iter(used));
        while let Some(unit) = next.pop() {
            if reached.insert(unit) {
                next.extend(graph.get(unit).into_iter().flatten());
            }
        }
        if reached.contains(user) {
            found.push(format!("{user} is in a cycle"));
        }
    }
    found
}

fn read_sources(folder: &Path, prefix: &str) -> std::io::Result<Vec<Source>> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        match format!("{prefix}{}", entry.file_name().display()) {
            name if name == "lib.rs" || name == "bin" => {}
            name if name.ends_with(".rs") => {
                sources.push((name, fs::read_to_string(entry.path())?))
            }
            name if entry.path().is_dir() => {
                sources.extend(read_sources(&entry.path(), &(name + "/"))?)
            }
            _ => {}
        }
    }
    Ok(sources)
}

#[test]
fn the_app_is_in_layers() {
    let sources = read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "").unwrap();
    assert!(dependencies(&sources)["instruments/monitor"].contains("features/live"));
    assert_eq!(violations(&sources), [""; 0]);
}

#[test]
fn each_kind_of_violation_is_found() {
    let check = |files: [(&str, &str); 2]| violations(&files.map(|(a, b)| (a.into(), b.into())));
    let nested =
        "use crate::{\n    ui::{icon as glyph, words},\n    instruments::{holter::{self, X}},\n};";
    assert_eq!(
        check([("features/live/feed.rs", nested), ("instruments/holter/mod.rs", "")]),
        ["features/live uses instruments/holter, which is above it"]
    );
    assert_eq!(
        check([("instruments/a/page.rs", "super::super::b::f()"), ("instruments/b.rs", "")]),
        ["instruments/a uses another instrument, instruments/b"]
    );
    assert_eq!(
        check([("features/a.rs", "use super::b;"), ("features/b/mod.rs", "crate::features::a::X")]),
        ["features/a is in a cycle", "features/b is in a cycle"]
    );
    assert_eq!(
        check([("state.rs", ""), ("ui/form.rs", "// crate::shell")]),
        ["state.rs is in no layer"]
    );
}
