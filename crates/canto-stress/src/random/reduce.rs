//! Shrinks a failing program by taking statements out of it.

/// The smallest program found for which `still_fails` holds. A candidate need not compile.
pub fn reduce(source: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut lines: Vec<&str> = source.lines().collect();
    let depth = |line: &str| line.bytes().take_while(|&byte| byte == b'\t').count();
    loop {
        let before = lines.len();
        // Last first, so that uses go before their declarations; outer blocks before their contents.
        for level in 1..=lines.iter().map(|line| depth(line)).max().unwrap_or(0) {
            for start in (0..lines.len()).rev() {
                let is_closing = |line: &str| line.trim_start().starts_with('}');
                if depth(lines[start]) != level || is_closing(lines[start]) {
                    continue;
                }
                let inside =
                    |line: &&&str| depth(line) > level || depth(line) == level && is_closing(line);
                let end = start + 1 + lines[start + 1..].iter().take_while(inside).count();
                let candidate = [&lines[..start], &lines[end..]].concat();
                if still_fails(&candidate.join("\n")) {
                    lines = candidate;
                }
            }
        }
        if lines.len() == before {
            return lines.join("\n") + "\n";
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_only_the_failing_statement_and_its_blocks() {
        let source =
            "f() {\n\ta;\n\tif(x) {\n\t\tb;\n\t} else {\n\t\tbug;\n\t}\n\t{\n\t\tc;\n\t}\n}\n";
        let reduced = super::reduce(source, |text| text.contains("bug"));
        assert_eq!(reduced, "f() {\n\tif(x) {\n\t} else {\n\t\tbug;\n\t}\n}\n");
    }
}
