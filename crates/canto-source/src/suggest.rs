//! Finding the name that a misspelt one was meant to be.

/// Longer names are not compared, since the cost is quadratic in their length.
const LONGEST_NAME: usize = 100;

/// The candidate most like `wrong`, if any is close enough to suggest.
/// Case is ignored, and ties go to the first in alphabetical order.
pub fn nearest_name<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    if wrong.len() > LONGEST_NAME {
        return None;
    }
    let folded = wrong.to_lowercase();
    let allowed = (folded.chars().count() / 3).min(3);
    candidates
        .into_iter()
        .filter(|name| *name != wrong && name.len().abs_diff(wrong.len()) <= allowed)
        .map(|name| (strsim::osa_distance(&folded, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest_name;

    #[test]
    fn only_near_misses_are_suggested() {
        let names = ["print", "sprint", "Sys", "x"];
        assert_eq!(nearest_name("pritn", names), Some("print"));
        assert_eq!(nearest_name("printf", names), Some("print"));
        assert_eq!(nearest_name("sys", names), Some("Sys"));
        assert_eq!(nearest_name("y", names), None);
        assert_eq!(nearest_name("write", names), None);
    }
}
