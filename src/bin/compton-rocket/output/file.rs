//! Output files that are replaced only by complete ones.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Context, Result, refuse};

/// The files that one command writes.
///
/// Each grows in a temporary file with no name, so that a run which is killed leaves nothing
/// behind. Only when all are complete do they take their places.
pub struct Outputs {
    inputs: Vec<PathBuf>,
    pending: Vec<(PathBuf, File)>,
}

impl Outputs {
    /// None of them may be one of the `inputs`.
    pub fn new(inputs: Vec<PathBuf>) -> Self {
        Self {
            inputs: inputs.iter().filter_map(|path| path.canonicalize().ok()).collect(),
            pending: Vec::new(),
        }
    }

    /// Starts the file for `path`. Flush the writer before [`commit`](Self::commit).
    pub fn open(&mut self, path: &Path) -> Result<BufWriter<File>> {
        self.start(path).map(BufWriter::new).at(format_args!("cannot write {}", path.display()))
    }

    fn start(&mut self, path: &Path) -> Result<File> {
        let target = match (fs::metadata(path), path.file_name()) {
            // A pipe or a device holds nothing to lose. A folder gives its own error.
            (Ok(found), _) if !found.is_file() => {
                return Ok(File::options().write(true).open(path)?);
            }
            (Ok(found), _) if found.permissions().readonly() => refuse!("it is read-only"),
            (Ok(_), _) => path.canonicalize()?,
            (Err(_), Some(name)) => folder(path).canonicalize()?.join(name),
            (Err(error), None) => return Err(error.into()),
        };
        if self.inputs.contains(&target) {
            refuse!("it is an input of this model");
        }
        if self.pending.iter().any(|(other, _)| *other == target) {
            refuse!("it is named for two outputs");
        }
        let file = tempfile::tempfile_in(folder(&target))?;
        self.pending.push((target, file.try_clone()?));
        Ok(file)
    }

    pub fn commit(self) -> Result<()> {
        let mut staged = Vec::new();
        for (target, contents) in self.pending {
            staged.push((
                stage(&target, contents).at(format_args!("cannot write {}", target.display()))?,
                target,
            ));
        }
        for (file, target) in staged {
            file.persist(&target)
                .map_err(|error| error.error)
                .at(format_args!("cannot write {}", target.display()))?;
        }
        Ok(())
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A named copy of `contents` beside `target`, safely on the disk, with the permissions that the
/// target has or that a new file would get.
fn stage(target: &Path, mut contents: File) -> io::Result<tempfile::NamedTempFile> {
    let mut file =
        tempfile::Builder::new().make_in(folder(target), |path| File::create_new(path))?;
    if let Ok(old) = fs::metadata(target) {
        file.as_file().set_permissions(old.permissions())?;
    }
    contents.rewind()?;
    io::copy(&mut contents, file.as_file_mut())?;
    file.flush()?;
    file.as_file().sync_all()?;
    Ok(file)
}
