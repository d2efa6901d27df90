//! The bundled interfaces as their own manual.
//!
//! No parser is needed, because the files keep to a layout: a module's declaration runs from
//! `Name: module` to `};`, both at the margin, and the comment that describes it is either just
//! above it or at the top of the file.

use crate::FILES;

/// A module that a bundled interface declares.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    /// Its name, such as `Bufio`.
    pub name: &'static str,
    /// The file to include, such as `bufio.m`.
    pub file: &'static str,
    comment: &'static str,
    body: &'static str,
}

impl Declaration {
    /// The first sentence of its comment, without any leading `Name:`.
    pub fn summary(&self) -> String {
        let lines = self
            .comment
            .lines()
            .map(|line| line.trim_start_matches('#').trim());
        let paragraph = lines
            .take_while(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        let sentence = paragraph
            .split(". ")
            .next()
            .unwrap_or_default()
            .trim_end_matches('.');
        let sentence = match sentence.split_once(": ") {
            Some((title, rest)) if title.starts_with(self.name) => rest,
            _ => sentence,
        };
        let mut characters = sentence.chars();
        let first = characters.next().map(|first| first.to_ascii_uppercase());
        first.into_iter().chain(characters).collect()
    }
}

/// Every declared module, in the order of the files.
pub fn declarations() -> Vec<Declaration> {
    let names = FILES
        .iter()
        .filter_map(|file| file.path.strip_prefix("/module/"));
    names.flat_map(declarations_in).collect()
}

fn declarations_in(file: &'static str) -> Vec<Declaration> {
    let text = crate::interface(file).unwrap_or_default();
    let header = text.split_inclusive("\n\n").next().unwrap_or_default();
    let mut found = Vec::new();
    let (mut offset, mut comment_start) = (0, 0);
    for line in text.split_inclusive('\n') {
        if let Some(name) = line.strip_suffix(": module\n") {
            let adjacent = &text[comment_start..offset];
            found.push(Declaration {
                name,
                file,
                comment: if adjacent.is_empty() {
                    header
                } else {
                    adjacent
                },
                body: text[offset..]
                    .split_inclusive("\n};\n")
                    .next()
                    .unwrap_or_default(),
            });
        }
        offset += line.len();
        if !line.starts_with('#') {
            comment_start = offset;
        }
    }
    found
}

/// The declarations and comments for a name, in any case: that of an interface file
/// (`bufio`, `bufio.m`), a module (`Auth`) or an implementation (`deflate`, `base64`).
pub fn page(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    let stem = name.strip_suffix(".m").unwrap_or(&name);
    if let Some(text) = crate::interface(&format!("{stem}.m")) {
        return Some(text.into());
    }
    let all = declarations();
    let path = format!("/{stem}.dis\"");
    let found = (all
        .iter()
        .find(|module| module.name.eq_ignore_ascii_case(stem)))
    .or_else(|| all.iter().find(|module| module.body.contains(&path)))?;
    let Declaration {
        file,
        comment,
        body,
        ..
    } = found;
    Some(format!("# include \"{file}\";\n\n{comment}{body}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_interface_keeps_to_the_layout() {
        let all = declarations();
        for name in FILES
            .iter()
            .filter_map(|file| file.path.strip_prefix("/module/"))
        {
            assert!(all.iter().any(|module| module.file == name), "{name}");
        }
        for module in all {
            assert!(module.comment.starts_with("# "), "{}", module.name);
            assert!(module.body.ends_with("\n};\n"), "{}", module.name);
            assert!(
                (10..=100).contains(&module.summary().len()),
                "{}",
                module.summary()
            );
        }
    }
}
