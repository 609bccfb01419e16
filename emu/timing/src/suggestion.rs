//! "Did you mean ...?"

/// The candidate that `typed` most likely stands for, if any is close. Names may have dotted parts.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // No name is so long, and comparing takes time in proportion.
    let typed: String = typed.chars().take(100).map(|letter| letter.to_ascii_lowercase()).collect();
    let last_part = |name: &str| name.rsplit('.').next().unwrap_or_default().to_owned();
    let score = |name: &str| {
        // People leave out the unit, or put a key in the wrong section.
        let cut_short = typed.len() > 2 && name.starts_with(&typed);
        let misplaced = last_part(name) == last_part(&typed);
        let bonus = if cut_short { 0.5 } else { 0.0 } + if misplaced { 0.3 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&typed, name) + bonus
    };
    let best = candidates.into_iter().map(|name| (score(name), name)).min_by(|a, b| b.0.total_cmp(&a.0));
    best.filter(|&(score, _)| score >= 0.5).map(|(_, name)| name)
}
