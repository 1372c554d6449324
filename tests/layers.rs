//! The layout of the code, checked by reading its `use` lines and paths: no import goes up to a later layer, through
//! lib.rs, or in a circle. docs/architecture.md describes the layers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the bottom up.
const LAYERS: [&str; 17] = [
    "base",
    "geometry",
    "solve",
    "crs",
    "data",
    "triangulation",
    "prepare",
    "network",
    "surface",
    "fit",
    "mesh",
    "measure",
    "formats",
    "files",
    "api",
    "job",
    "cli",
];

/// A module's or an item's path from the crate's root.
type ItemPath = Vec<String>;
/// The code of each module, without comments and tests.
type Tree = BTreeMap<ItemPath, String>;

fn add_folder(folder: &Path, module: &[String], tree: &mut Tree) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let own = [module, std::slice::from_ref(&name)].concat();
        match name.as_str() {
            "bin" | "tests" | "testing" => {}
            _ if path.is_dir() => add_folder(&path, &own, tree),
            "mod" | "lib" | "main" => drop(tree.insert(module.into(), code(&path))),
            _ => drop(tree.insert(own, code(&path))),
        }
    }
}

fn code(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

fn tree_of(folder: &str) -> Tree {
    let mut tree = Tree::new();
    add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[], &mut tree);
    tree
}

/// The paths at the start of some text, with its braces multiplied out: `a::{b, c}` gives `a::b` and `a::c`.
fn expand(text: &mut &str) -> Vec<ItemPath> {
    *text = text.trim_start();
    if let Some(inside) = text.strip_prefix('{') {
        *text = inside;
        let mut paths = Vec::new();
        while !text.trim_start().starts_with('}') {
            paths.extend(expand(text));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        *text = &text.trim_start()[1..];
        return paths;
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let tails = if rest.starts_with("::") { expand(text) } else { vec![Vec::new()] };
    tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect()
}

/// Every path in a module that begins with `crate` or `super`, from the crate's root.
fn imports(module: &[String], code: &str) -> Vec<ItemPath> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::")).map(|found| found.0);
    let paths = starts.filter(|&start| !code[..start].ends_with("::")).flat_map(|start| expand(&mut &code[start..]));
    let absolute = |path: ItemPath| match path.iter().take_while(|name| *name == "super").count() {
        0 => path[1..].to_vec(),
        ups => [&module[..module.len() - ups], &path[ups..]].concat(),
    };
    paths.map(absolute).collect()
}

/// The module that defines an item, following re-exports.
fn home(tree: &Tree, path: &[String]) -> ItemPath {
    let length = (0..=path.len()).rfind(|&length| tree.contains_key(&path[..length])).unwrap();
    let (module, code) = (&path[..length], &tree[&path[..length]]);
    let mut exports = code.match_indices("use ").flat_map(|(start, _)| expand(&mut &code[start + 4..]));
    let is_from_child = |export: &ItemPath| tree.contains_key(&[module, &export[..1]].concat());
    match exports.find(|export| export.len() > 1 && export.last() == path.get(length) && is_from_child(export)) {
        Some(export) => home(tree, &[module, &export].concat()),
        None => module.into(),
    }
}

/// The imports that skip a layer's own path, or that come from a later layer.
fn misdirected(tree: &Tree) -> Vec<String> {
    let rank = |name: &String| LAYERS.iter().position(|layer| layer == name);
    let mut faults = Vec::new();
    for (module, code) in tree.iter().filter(|(module, _)| !module.is_empty()) {
        let own = rank(&module[0]).unwrap_or_else(|| panic!("{} is not one of the layers", module[0]));
        for path in imports(module, code) {
            let fault = match rank(&path[0]) {
                None => "through lib.rs",
                Some(other) if other > own => "from a later layer",
                Some(_) => continue,
            };
            faults.push(format!("{} imports {} {fault}", module.join("::"), path.join("::")));
        }
    }
    faults
}

/// The modules that lie on a circle of imports, or lead to one. A module may use what its parent defines.
fn in_circles(tree: &Tree) -> Vec<String> {
    let mut needs: BTreeMap<ItemPath, BTreeSet<ItemPath>> = BTreeMap::new();
    for (module, code) in tree {
        for other in imports(module, code).iter().map(|path| home(tree, path)) {
            // Between the files of two folders, it is the folders that must not import each other.
            if let Some(fork) = module.iter().zip(&other).position(|(a, b)| a != b) {
                needs.entry(module[..=fork].into()).or_default().insert(other[..=fork].into());
            }
        }
    }
    let is_clear = |needs: &BTreeMap<_, BTreeSet<_>>, module: &ItemPath| {
        needs[module].iter().all(|other: &ItemPath| !needs.contains_key(other))
    };
    while let Some(clear) = needs.keys().find(|module| is_clear(&needs, module)).cloned() {
        needs.remove(&clear);
    }
    needs.keys().map(|module| module.join("::")).collect()
}

#[test]
fn no_import_goes_up_or_through_the_front_page() {
    assert_eq!(misdirected(&tree_of("src")), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(in_circles(&tree_of("src")), [""; 0]);
}

#[test]
fn each_kind_of_fault_is_found() {
    let modules = [
        ("", ""),
        ("base", "use crate::{mesh::Mesh, Error};"),
        ("mesh", "pub use a::{A, Other};"),
        ("mesh/a", "fn f() { super::b::g() }"),
        ("mesh/b", "use super::A;"),
    ];
    let path = |name: &str| name.split_terminator('/').map(str::to_owned).collect();
    let tree: Tree = modules.into_iter().map(|(name, code)| (path(name), code.to_owned())).collect();
    assert_eq!(misdirected(&tree), ["base imports mesh::Mesh from a later layer", "base imports Error through lib.rs"]);
    assert_eq!(in_circles(&tree), ["mesh::a", "mesh::b"]);
}

/// Each string literal in some code, with the code before it.
fn literals(code: &str) -> Vec<(&str, &str)> {
    let bytes = code.as_bytes();
    let (mut found, mut index) = (Vec::new(), 0);
    while index < bytes.len() {
        let rest = &bytes[index..];
        index += match rest {
            [b'\'', b'"', b'\'', ..] => 3,
            [b'r', b'#', b'"', ..] => code[index..].find("\"#").unwrap() + 2,
            [b'"', ..] => {
                let mut end = 1;
                while rest[end] != b'"' {
                    end += if rest[end] == b'\\' { 2 } else { 1 };
                }
                found.push((&code[..index], &code[index + 1..index + end]));
                end + 1
            }
            _ => 1,
        };
    }
    found
}

/// Another front end can reword a flag only if it is a `Setting`, in the template of `message!`.
#[test]
fn every_flag_that_the_library_names_is_a_setting_in_a_message() {
    let tree = tree_of("src");
    let settings = &tree[&vec!["base".to_owned(), "setting".to_owned()]];
    let is_exempt =
        |module: &ItemPath| module.first().is_some_and(|layer| layer == "cli") || module == &["base", "error"];
    let mut count = 0;
    for (module, code) in tree.iter().filter(|(module, _)| !is_exempt(module)) {
        for (before, literal) in literals(code) {
            for name in literal.split([' ', '(', '\n']).filter_map(|word| word.strip_prefix("--")) {
                let name = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next().unwrap();
                if name.starts_with(|c: char| c.is_ascii_lowercase()) {
                    assert!(settings.contains(&format!("\"{name}\"")), "{module:?} names --{name}");
                    assert!(before.trim_end().ends_with("message!("), "{module:?} names --{name} in plain text");
                    count += 1;
                }
            }
        }
    }
    assert!(count > 200, "only {count} flags were found");
}
