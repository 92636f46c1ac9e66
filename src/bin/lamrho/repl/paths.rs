//! The names of files, as they are typed and completed.

use std::path::{MAIN_SEPARATOR, PathBuf, is_separator};
use std::{env, fs};

use rustyline::completion::{self, Pair};

use lamrho_command::text::acts_on_terminal;

const QUOTES: [char; 2] = ['"', '\''];

/// The file that was typed: in quotes or with its spaces escaped, and with `~` for the home folder.
pub(super) fn resolve(typed: &str) -> PathBuf {
    let path = match typed.strip_prefix(QUOTES) {
        Some(quoted) => quoted.trim_end_matches(QUOTES).into(),
        None => completion::unescape(typed, cfg!(unix).then_some('\\')),
    };
    let in_home =
        path.strip_prefix('~').filter(|rest| rest.chars().next().is_none_or(is_separator));
    match in_home.zip(env::home_dir()) {
        Some((rest, home)) => home.join(rest.trim_start_matches(is_separator)),
        None => PathBuf::from(&*path),
    }
}

/// The paths that start with what was typed. The editor would write a name to the terminal as it
/// is, so one that a terminal would act on is left out.
pub(super) fn complete(typed: &str) -> Vec<Pair> {
    let is_quoted = typed.starts_with(QUOTES);
    let folder_end = typed.rfind(is_separator).map_or(usize::from(is_quoted), |at| at + 1);
    let (folder, start) = typed.split_at(folder_end);
    let entries = fs::read_dir(PathBuf::from(".").join(resolve(folder))).into_iter().flatten();
    let candidates = entries.flatten().filter_map(|entry| {
        let mut name = entry.file_name().into_string().ok()?;
        name.extend(entry.path().is_dir().then_some(MAIN_SEPARATOR));
        let escaped = if is_quoted || !cfg!(unix) { name.clone() } else { escape(&name) };
        let fits = escaped.starts_with(start) || name.starts_with(start);
        (fits && !name.contains(acts_on_terminal))
            .then(|| Pair { display: name, replacement: format!("{folder}{escaped}") })
    });
    let mut candidates: Vec<_> = candidates.collect();
    candidates.sort_by(|left, right| left.display.cmp(&right.display));
    candidates
}

fn escape(name: &str) -> String {
    let is_special =
        |character| character == ' ' || character == '\\' || QUOTES.contains(&character);
    name.chars()
        .flat_map(|next| is_special(next).then_some('\\').into_iter().chain([next]))
        .collect()
}
