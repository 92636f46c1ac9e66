//! Names native code for `perf`, if the variable `LAMRHO_PERF_MAP` is set.

use std::fmt::{Display, Write as _};
use std::fs::File;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::sync::LazyLock;

use crate::machine::code::{Code, Form};
use crate::machine::heap::NodeId;

/// `perf` looks for it in this folder alone, which others can write to as well.
static MAP: LazyLock<Option<File>> = LazyLock::new(|| {
    std::env::var_os("LAMRHO_PERF_MAP")?;
    let path = format!("/tmp/perf-{}.map", std::process::id());
    _ = std::fs::remove_file(&path);
    File::options().append(true).create_new(true).mode(0o600).open(path).ok()
});

/// Gives a name to so many bytes at an address.
pub(super) fn record<Name: Display>(address: usize, bytes: usize, name: impl FnOnce() -> Name) {
    if let Some(mut map) = MAP.as_ref() {
        // One write keeps the lines of two threads apart. A profile is no reason to fail.
        _ = map.write_all(format!("{address:x} {bytes:x} lamrho: {}\n", name()).as_bytes());
    }
}

/// A node's number, with its first binders if it is a function.
pub(super) fn name(code: &Code, root: NodeId) -> String {
    let sort = if code.is_lambda(root) { "function" } else { "thunk" };
    let (mut text, mut node) = (format!("{sort} {}", root.0), root);
    while let Form::Lambda { name, body, .. } = code.form(node)
        && text.len() < 60
    {
        _ = write!(
            text,
            " \\{}",
            code.names().text(name).escape_debug().take(20).collect::<String>()
        );
        node = body;
    }
    text
}
