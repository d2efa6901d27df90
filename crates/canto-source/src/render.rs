//! How diagnostics look: as text for people, and as JSON lines for editors.
//!
//! Text opens with `file:line:column: error: cause`, which editors can follow.
//! Only a bounded piece of a line is quoted, so that the cost of a message does
//! not depend on the size of its file.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use crate::diagnostic::Diagnostic;
use crate::map::{SourceMap, Span};

/// The most that is quoted on either side of the start of a span.
const CONTEXT_BYTES: usize = 400;

/// A way of writing diagnostics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    /// One object to a line.
    Json,
}

impl Format {
    pub fn render(self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> String {
        let render = match self {
            Format::Text => Diagnostic::to_text,
            Format::Json => Diagnostic::to_json,
        };
        diagnostics
            .iter()
            .map(|diagnostic| render(diagnostic, sources))
            .collect()
    }
}

impl Diagnostic {
    /// The heading, the quoted source, then notes and help; ends with a line feed.
    pub fn to_text(&self, sources: &SourceMap) -> String {
        let place = self
            .span
            .map(|span| format!("{}: ", sources.location(span)));
        let (severity, message) = (self.severity.name(), &self.message);
        let mut text = format!("{}{severity}: {message}\n", place.unwrap_or_default());

        let own_label = self
            .labels
            .iter()
            .find(|label| Some(label.span) == self.span);
        let mut quotes = Vec::<Quote>::new();
        if let Some(span) = self.span {
            let mut quote = Quote::around(sources, span);
            quote.mark(
                AnnotationKind::Primary,
                span,
                own_label.map(|label| &*label.message),
            );
            quotes.push(quote);
        }
        for label in self.labels.iter().filter(|&label| Some(label) != own_label) {
            let shared = quotes.iter().position(|quote| quote.covers(label.span));
            let index = shared.unwrap_or_else(|| {
                quotes.push(Quote::around(sources, label.span));
                quotes.len() - 1
            });
            quotes[index].mark(AnnotationKind::Context, label.span, Some(&label.message));
        }

        let mut group = Group::with_level(Level::ERROR);
        for (index, quote) in quotes.into_iter().enumerate() {
            // The heading has already named the first place.
            let named = index > 0 || self.span.is_none();
            group = group.element(quote.into_snippet(sources, named));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if !group.is_empty() {
            text.push_str(&Renderer::plain().render(&[group]));
            text.push('\n');
        }
        text
    }

    /// One JSON object and a line feed.
    pub fn to_json(&self, sources: &SourceMap) -> String {
        let labels = self.labels.iter();
        let labels = labels.map(|label| placed(sources, Some(label.span), &label.message));
        let mut object = placed(sources, self.span, &self.message);
        object["severity"] = self.severity.name().into();
        object["labels"] = labels.collect();
        object["notes"] = self.notes.as_slice().into();
        object["help"] = self.help.as_deref().into();
        object["rendered"] = self.to_text(sources).into();
        format!("{object}\n")
    }
}

fn placed(sources: &SourceMap, span: Option<Span>, message: &str) -> Value {
    let start = span.map(|span| sources.location(span));
    let end = span.map(|span| sources.location(span.after()));
    json!({
        "message": message,
        "file": start.map(|place| place.file),
        "line": start.map(|place| place.line),
        "column": start.map(|place| place.column),
        "end_line": end.map(|place| place.line),
        "end_column": end.map(|place| place.column),
    })
}

/// Part of one source line, and the marks under it.
struct Quote<'a> {
    extent: Span,
    text: &'a str,
    marks: Vec<Annotation<'a>>,
}

impl<'a> Quote<'a> {
    fn around(sources: &'a SourceMap, span: Span) -> Self {
        let source = sources.file(span.file);
        let line = source.line_range(source.line_column(span.start).0 as usize - 1);
        let centre = (span.start as usize).min(line.end);
        let whole = source.text();
        let start = whole.floor_char_boundary(centre.saturating_sub(CONTEXT_BYTES).max(line.start));
        let end = whole.floor_char_boundary((centre + CONTEXT_BYTES).min(line.end));
        let extent = Span::new(span.file, start as u32, end as u32);
        Self {
            extent,
            text: &whole[start..end],
            marks: Vec::new(),
        }
    }

    fn covers(&self, span: Span) -> bool {
        span.file == self.extent.file && (self.extent.start..=self.extent.end).contains(&span.start)
    }

    fn mark(&mut self, kind: AnnotationKind, span: Span, label: Option<&'a str>) {
        let within = |at: u32| at.saturating_sub(self.extent.start) as usize;
        let start = self.text.floor_char_boundary(within(span.start));
        let end = self.text.ceil_char_boundary(within(span.end)).max(start);
        self.marks.push(kind.span(start..end).label(label));
    }

    fn into_snippet(self, sources: &'a SourceMap, named: bool) -> Snippet<'a, Annotation<'a>> {
        let place = sources.location(self.extent);
        Snippet::source(self.text)
            .line_start(place.line as usize)
            .path(named.then_some(place.file))
            .annotations(self.marks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> (SourceMap, Diagnostic) {
        let mut sources = SourceMap::new();
        let main = sources.add("a.b", b"\n\tp->x = 1;\n".to_vec()).unwrap();
        let header = sources.add("a.m", b"p: Point;".to_vec()).unwrap();
        let error = Diagnostic::error(Span::new(main, 3, 5), "`p` is an adt")
            .label(Span::new(header, 0, 1), "declared here")
            .note("`->` selects from a module")
            .help("write `p.x`");
        (sources, error)
    }

    #[test]
    fn text_quotes_each_place() {
        let (sources, error) = example();
        let expected = "\
a.b:2:3: error: `p` is an adt
  |
2 |     p->x = 1;
  |      ^^
  |
 ::: a.m:1:1
  |
1 | p: Point;
  | - declared here
  |
  = note: `->` selects from a module
  = help: write `p.x`
";
        assert_eq!(error.to_text(&sources), expected);
    }

    #[test]
    fn json_gives_both_ends() {
        let (sources, error) = example();
        let object: Value = serde_json::from_str(&error.to_json(&sources)).unwrap();
        assert_eq!(
            (&object["column"], &object["end_column"]),
            (&json!(3), &json!(5))
        );
        assert_eq!(object["labels"][0]["file"], "a.m");
    }

    #[test]
    fn any_span_of_any_line_renders_briefly() {
        let long = format!("{}\t𝄞漢\u{301}\0\n\n", "é\t漢".repeat(300));
        for text in [long.as_bytes(), b"", b"\n", b"\xe9\r\t\n"] {
            let mut sources = SourceMap::new();
            let file = sources.add("f", text.to_vec()).unwrap();
            for start in 0..text.len() as u32 + 3 {
                for length in [0, 1, 5000] {
                    let error = Diagnostic::error(Span::new(file, start, start + length), "x")
                        .label(Span::new(file, start / 2, start), "y");
                    assert!(error.to_text(&sources).len() < 4000);
                }
            }
        }
    }
}
