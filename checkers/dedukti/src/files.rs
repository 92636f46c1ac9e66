//! Finds the file of a module, and reads it.

use std::fs;
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use lamrho_command::input::{self, Stream};
use lamrho_command::unicode::Encoding;
use lamrho_driver::Board;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::failure::{Failure, File, Result};

/// Where files are kept.
pub(crate) trait Storage: Sync {
    fn open(&self, path: &Path) -> io::Result<Stream<'_>>;

    /// What all the paths to one file have in common, if there is a file at this one.
    fn identify(&self, path: &Path) -> Option<PathBuf>;
}

pub(crate) struct Disk;

impl Storage for Disk {
    fn open(&self, path: &Path) -> io::Result<Stream<'_>> {
        input::open(path)
    }

    fn identify(&self, path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok()
    }
}

/// Files in memory, as pairs of a path and its content.
impl<Content: AsRef<[u8]> + Sync> Storage for &[(&str, Content)] {
    fn open(&self, path: &Path) -> io::Result<Stream<'_>> {
        let file = self.iter().find(|(known, _)| Path::new(known) == path);
        Ok(Box::new(file.ok_or(io::ErrorKind::NotFound)?.1.as_ref()))
    }

    fn identify(&self, path: &Path) -> Option<PathBuf> {
        self.iter().any(|(known, _)| Path::new(known) == path).then(|| path.into())
    }
}

/// The files of one run. Each module has only one.
pub(crate) struct Files<'a> {
    storage: &'a dyn Storage,
    folders: &'a [PathBuf],
    /// In the order in which the user gave them.
    pub(crate) named: Vec<Arc<File>>,
    by_module: FxHashMap<String, Arc<File>>,
}

impl<'a> Files<'a> {
    pub(crate) fn new(
        storage: &'a dyn Storage,
        paths: &[PathBuf],
        folders: &'a [PathBuf],
    ) -> Result<Self> {
        // A link with a name of its own is a module of its own.
        let mut seen = FxHashSet::default();
        let is_new = |file: &Arc<File>| {
            let identity = storage.identify(&file.path);
            identity.is_none_or(|identity| seen.insert((identity, file.module.clone())))
        };
        let named: Vec<_> =
            paths.iter().map(|path| Arc::new(File::named(path))).filter(is_new).collect();
        let mut by_module = FxHashMap::default();
        for file in &named {
            if let Some(first) = by_module.insert(file.module.clone(), Arc::clone(file)) {
                return Err(second_file(&file.path, &first));
            }
        }
        Ok(Self { storage, folders, named, by_module })
    }

    pub(crate) fn read(&self, file: &File, board: &Board) -> Result<String> {
        let name = input::name(&file.path);
        let mut bytes = Vec::new();
        let stream = self.storage.open(&file.path).and_then(|stream| board.unpack(stream));
        let text = stream
            .and_then(|(mut stream, _)| stream.read_to_end(&mut bytes))
            .and_then(|_| decode(bytes));
        text.map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => Failure::limit(format!("{name} does not fit in memory")),
            _ => Failure::usage(format!("cannot read {name}: {error}")),
        })
    }

    /// The file of a module that `user` needs: one that was named, or else the nearest.
    pub(crate) fn find(&mut self, module: &str, user: &File) -> Result<Arc<File>> {
        let known = self.by_module.get(module);
        if let Some(file) = known.filter(|file| file.is_named) {
            return Ok(Arc::clone(file));
        }
        let file = match (known, self.search(module, user)) {
            (Some(known), Some((path, identity)))
                if self.storage.identify(&known.path).as_ref() != Some(&identity) =>
            {
                return Err(second_file(&path, known));
            }
            (Some(known), _) => return Ok(Arc::clone(known)),
            (None, Some((path, _))) => File { path, module: module.into(), is_named: false },
            (None, None) => {
                return Err(Failure::usage(format!(
                    "no module `{module}`: {module}.dk is neither beside this file nor in a \
                    folder given with -I"
                )));
            }
        };
        Ok(Arc::clone(self.by_module.entry(module.into()).or_insert(Arc::new(file))))
    }

    /// The path and the identity of a module's file.
    fn search(&self, module: &str, user: &File) -> Option<(PathBuf, PathBuf)> {
        // A module is named after a file, so its name leads to no other folder.
        if module.contains(path::is_separator) {
            return None;
        }
        let folders = user.path.parent().into_iter().chain(self.folders.iter().map(Path::new));
        let compressed = input::EXTENSIONS.map(|extension| format!("{module}.dk.{extension}"));
        let names: Vec<_> = [format!("{module}.dk")].into_iter().chain(compressed).collect();
        // A plain file in any folder goes before a compressed one.
        let mut paths =
            names.iter().flat_map(|name| folders.clone().map(move |folder| folder.join(name)));
        paths.find_map(|path| self.storage.identify(&path).map(|identity| (path, identity)))
    }
}

/// What is not valid becomes U+FFFD, which is harmless in a comment and an error in a name.
fn decode(bytes: Vec<u8>) -> io::Result<String> {
    if let Some(advice) = input::impostor(&bytes) {
        return Err(io::Error::other(advice));
    }
    let text = Encoding::of(&bytes).decode(bytes, usize::MAX);
    let mut text = text.ok_or(io::ErrorKind::OutOfMemory)?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

fn second_file(path: &Path, first: &File) -> Failure {
    let (path, module, first) = (path.display(), &first.module, first.path.display());
    Failure::usage(format!("{path} is a second file for the module `{module}`, after {first}"))
}
