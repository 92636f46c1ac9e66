//! Guesses what a misspelt word was meant to be.

/// A letter or two is a variable that was meant to be free.
pub(super) fn may_be_misspelt(typed: &str) -> bool {
    typed.chars().count() > 2
}

/// A question that names the known word that is nearest, if one is near.
pub(super) fn nearest<T: AsRef<str>>(
    typed: &str,
    known: impl Iterator<Item = T>,
) -> Option<String> {
    let length = typed.chars().count();
    let most_slips = match length {
        _ if !may_be_misspelt(typed) => return None,
        ..=6 => 1,
        _ => 2,
    };
    let lowered = typed.to_lowercase();
    let slips = |word: &str| strsim::osa_distance(&lowered, &word.to_lowercase());
    let alike = known.filter(|word| word.as_ref().chars().count().abs_diff(length) <= most_slips);
    let (slips, word) = alike.map(|word| (slips(word.as_ref()), word)).min_by_key(|near| near.0)?;
    (slips <= most_slips && word.as_ref() != typed)
        .then(|| format!("did you mean `{}`?", word.as_ref()))
}
