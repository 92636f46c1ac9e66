//! Runs the binary and checks what it did.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_lamrho");
pub(crate) const OMEGA: &str = r"(\x.x x) (\x.x x)";

/// Splits a command line as a shell does, knowing single quotes only.
pub(crate) fn words(line: &str) -> impl Iterator<Item = &str> {
    let pieces = line.split('\'').enumerate();
    pieces.flat_map(|(position, piece)| match position % 2 {
        0 => piece.split_whitespace().collect(),
        _ => vec![piece],
    })
}

/// The binary with these arguments, in the project's root, with every stream piped.
pub(crate) fn command(line: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.args(words(line)).current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub(crate) fn lamrho(line: &str) -> Run {
    pipe(line, "")
}

pub(crate) fn pipe(line: &str, input: impl AsRef<[u8]>) -> Run {
    finish(&mut command(line), input.as_ref())
}

pub(crate) fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // A command that fails early does not read its input.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let errors = String::from_utf8(output.stderr).unwrap();
    Run {
        command: format!("{command:?}"),
        status: output.status.code(),
        output: output.stdout,
        errors,
    }
}

pub(crate) struct Run {
    command: String,
    status: Option<i32>,
    pub(crate) output: Vec<u8>,
    pub(crate) errors: String,
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.command, self.errors);
        self
    }

    /// Standard output is these lines, or is empty.
    #[track_caller]
    pub(crate) fn prints(self, lines: &str) -> Self {
        let expected = if lines.is_empty() { String::new() } else { format!("{lines}\n") };
        assert_eq!(
            String::from_utf8_lossy(&self.output),
            expected,
            "{}\n{}",
            self.command,
            self.errors
        );
        self
    }

    #[track_caller]
    pub(crate) fn says(self, part: &str) -> Self {
        assert!(self.errors.contains(part), "{} lacks {part:?}:\n{}", self.command, self.errors);
        self
    }

    /// Succeeds with these lines, and has nothing else to say.
    #[track_caller]
    pub(crate) fn gives(self, lines: &str) {
        assert_eq!(self.exits(0).prints(lines).errors, "");
    }

    /// Fails with no result and with this in its message.
    #[track_caller]
    pub(crate) fn fails(self, status: i32, part: &str) -> Self {
        self.exits(status).prints("").says(part)
    }

    /// The values of one line of `--stats`, for each term.
    pub(crate) fn stat(&self, name: &str) -> Vec<u64> {
        let values =
            self.errors.lines().filter_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        values.map(|value| value.parse().unwrap()).collect()
    }
}

/// Files that last as long as a test.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in files {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        Self(folder)
    }

    pub(crate) fn lamrho(&self, line: &str) -> Run {
        self.pipe(line, "")
    }

    pub(crate) fn pipe(&self, line: &str, input: &str) -> Run {
        finish(command(line).current_dir(&self.0), input.as_bytes())
    }
}

/// A folder of the corpora, which are not part of the project.
pub(crate) fn corpus(name: &str) -> PathBuf {
    let root = std::env::var_os("LAMRHO_SHARED").expect("LAMRHO_SHARED names the corpora's folder");
    Path::new(&root).join(name)
}

/// Sends what Ctrl-C does.
#[cfg(unix)]
pub(crate) fn interrupt(child: &std::process::Child) {
    let script = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}
