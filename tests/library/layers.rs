//! The library's files import one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each may use only itself and those before it.
const LAYERS: &[&str] = &[
    "error",
    "constants",
    "units",
    "tolerance",
    "stop",
    "input",
    "numerics",
    "lorentz",
    "kerr",
    "scattering",
    "plasma",
    "synchrotron",
    "radiation::source",
    "radiation::quadrature",
    "radiation::geometry",
    "radiation::axis",
    "radiation::fan",
    "radiation::off_axis",
    "radiation",
    "sources",
    "force",
    "motion",
    "observer",
    "survey",
    "hydro",
    "model",
    "plot",
];

/// The code of every module, by its path from the crate's root, without comments and unit tests.
fn modules(folder: &Path, prefix: &str, found: &mut BTreeMap<String, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if path.is_dir() && name != "bin" {
            modules(&path, &format!("{prefix}::{name}"), found);
        } else if path.extension().is_some_and(|end| end == "rs") && name != "tests" {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let lines: Vec<&str> =
                code.lines().map(|line| line.split("//").next().unwrap()).collect();
            let is_folder = name == "mod" || name == "lib";
            found.insert(
                if is_folder { prefix.into() } else { format!("{prefix}::{name}") },
                lines.join("\n"),
            );
        }
    }
}

/// The paths in a tree such as `a::{b, c::{d, e}}`.
fn expand(tree: &str) -> Vec<String> {
    let (mut stack, mut paths, mut word) = (vec![String::new()], Vec::new(), String::new());
    for letter in tree.chars().chain([',']) {
        if !"{},".contains(letter) {
            word.push(letter);
            continue;
        }
        let last = std::mem::take(&mut word).split_whitespace().next().unwrap_or("").to_owned();
        let path = format!("{}{last}", stack.last().unwrap());
        match letter {
            '{' => stack.push(path),
            _ if !last.is_empty() => paths.push(path.trim_end_matches("::self").into()),
            _ => {}
        }
        if letter == '}' {
            stack.pop();
        }
    }
    paths
}

struct Library(BTreeMap<String, String>);

impl Library {
    fn read() -> Self {
        let mut found = BTreeMap::new();
        modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "crate", &mut found);
        Self(found)
    }

    /// Every path of this crate that `module` names, in full.
    fn paths(&self, module: &str) -> Vec<String> {
        let code = &self.0[module];
        let is_statement = |&at: &usize| {
            let before = code[..at].rsplit('\n').next().unwrap().trim();
            before.is_empty() || before == "pub" || before.starts_with("pub(")
        };
        let starts = code.match_indices("use ").map(|(at, _)| at).filter(is_statement);
        let used = starts.flat_map(|at| expand(code[at + 4..].split(';').next().unwrap()));
        let inline =
            code.split(|letter: char| !(letter.is_alphanumeric() || "_:".contains(letter)));
        let inline = inline.filter(|word| word.contains("::") && !word.ends_with(':'));
        let in_full = |path: String| {
            let (mut base, mut rest) = (module, path.as_str());
            while let Some(below) = rest.strip_prefix("super::") {
                (base, rest) = (base.rsplit_once("::").unwrap().0, below);
            }
            let first = rest.split("::").next().unwrap();
            let is_ours = base != module || self.0.contains_key(&format!("{module}::{first}"));
            (first == "crate").then(|| path.clone()).or(is_ours.then(|| format!("{base}::{rest}")))
        };
        used.chain(inline.map(String::from)).filter_map(in_full).collect()
    }

    /// The module that defines `path`, through any re-exports.
    fn home(&self, path: &str) -> String {
        let mut module = path;
        while !self.0.contains_key(module) {
            module = module.rsplit_once("::").unwrap().0;
        }
        let Some(item) = path[module.len()..].split("::").nth(1) else { return module.into() };
        let is_source = |other: &String| {
            other.starts_with(&format!("{module}::"))
                && other.ends_with(&format!("::{item}"))
                && other.len() > module.len() + item.len() + 2
        };
        self.paths(module)
            .into_iter()
            .find(is_source)
            .map_or(module.into(), |other| self.home(&other))
    }

    fn imports(&self) -> BTreeMap<&str, BTreeSet<String>> {
        let of = |module: &str| {
            self.paths(module)
                .iter()
                .map(|path| self.home(path))
                .filter(|home| home != module)
                .collect()
        };
        self.0
            .keys()
            .filter(|module| *module != "crate")
            .map(|module| (&**module, of(module)))
            .collect()
    }
}

#[test]
fn each_layer_uses_only_those_before_it() {
    let layer = |module: &str| {
        let is_in = |layer: &&str| format!("{module}::").starts_with(&format!("crate::{layer}::"));
        LAYERS.iter().position(is_in).unwrap_or_else(|| panic!("{module} is in no layer"))
    };
    let library = Library::read();
    let imports = library.imports();
    assert!(imports["crate::force::thomson"].contains("crate::radiation::off_axis::tensor"));
    for (module, used) in imports {
        for other in used {
            assert!(layer(&other) <= layer(module), "{module} uses {other}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let library = Library::read();
    let mut left = library.imports();
    // Files that import nothing that is left are taken away, until only circles remain.
    while let Some(&free) =
        left.keys().find(|module| left[**module].iter().all(|used| !left.contains_key(&**used)))
    {
        left.remove(free);
    }
    while let Some(&unused) =
        left.keys().find(|module| left.values().all(|used| !used.contains(**module)))
    {
        left.remove(unused);
    }
    assert!(left.is_empty(), "there is a circle among {:?}", left.keys());
}

#[test]
fn the_built_in_sources_describe_their_light_as_a_user_would() {
    let library = Library::read();
    let public: Vec<String> = (library.0["crate::radiation"].split("\npub use ").skip(1))
        .flat_map(|rest| expand(rest.split(';').next().unwrap()))
        .map(|path| format!("crate::radiation::{}", path.rsplit("::").next().unwrap()))
        .collect();
    let sources = library.0.keys().filter(|module| module.starts_with("crate::sources::"));
    let used: Vec<String> = sources.flat_map(|module| library.paths(module)).collect();
    assert!(used.iter().any(|path| public.contains(path)));
    for path in used.iter().filter(|path| path.starts_with("crate::radiation")) {
        assert!(public.contains(path), "a source uses {path}, which is not public");
    }
}
