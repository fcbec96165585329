//! Reads the hosts' source as tokens and definitions, so that comments and messages are not taken for code.

use std::collections::HashSet;

use crate::in_project;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    /// C++ too.
    C,
    Python,
    Matlab,
}

/// The name and the text of each file in `folder` that has the `ending`.
pub fn files(folder: &str, ending: &str) -> Vec<(String, String)> {
    let paths = std::fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == ending));
    let read = |path: std::path::PathBuf| {
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), std::fs::read_to_string(&path).unwrap())
    };
    paths.map(read).collect()
}

/// Words, single signs, and strings. A string keeps its opening quote, as `"`, so it never equals a word.
pub fn tokens(text: &str, language: Language) -> Vec<String> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let comment = match language {
        Language::C => "//",
        Language::Python => "#",
        Language::Matlab => "%",
    };
    let (mut tokens, mut rest, mut previous) = (Vec::new(), text, ' ');
    while let Some(first) = rest.chars().next() {
        let transposes = language == Language::Matlab && (is_in_word(previous) || ".)]}".contains(previous));
        let length = if rest.starts_with(comment) {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(docstring) = rest.strip_prefix("\"\"\"") {
            docstring.find("\"\"\"").unwrap() + 6
        } else if first == '"' || (first == '\'' && !transposes) {
            let mut escaped = false;
            let closes = |letter: char| {
                let was_escaped = escaped;
                escaped = !escaped && letter == '\\' && language != Language::Matlab;
                letter == first && !was_escaped
            };
            let end = rest[1..].find(closes).unwrap() + 1;
            tokens.push(format!("\"{}", &rest[1..end]));
            end + 1
        } else if is_in_word(first) {
            let end = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len());
            tokens.push(rest[..end].to_owned());
            end
        } else {
            tokens.extend((!first.is_whitespace()).then(|| first.to_string()));
            first.len_utf8()
        };
        previous = rest[..length].chars().next_back().unwrap();
        rest = &rest[length..];
    }
    tokens
}

/// Where the tokens of `phrase`, which has spaces between them, first stand in a row.
pub fn find(tokens: &[String], phrase: &str) -> Option<usize> {
    let phrase: Vec<&str> = phrase.split(' ').collect();
    tokens.windows(phrase.len()).position(|window| window == phrase)
}

pub fn has(tokens: &[String], phrase: &str) -> bool {
    find(tokens, phrase).is_some()
}

/// The tokens before the first `close` that has no `open` among them.
pub fn until_closed<'a>(tokens: &'a [String], open: &str, close: &str) -> &'a [String] {
    let mut depth = 0;
    let is_unmatched = |token: &String| {
        depth += i32::from(token == open) - i32::from(token == close);
        depth < 0
    };
    &tokens[..tokens.iter().position(is_unmatched).unwrap_or(tokens.len())]
}

/// A function or a method.
pub struct Definition {
    pub name: String,
    /// The class of a Python method.
    pub class: Option<String>,
    /// From the bracket that opens its parameters to its end.
    pub tokens: Vec<String>,
}

impl Definition {
    pub fn parameters(&self) -> &[String] {
        until_closed(&self.tokens[1..], "(", ")")
    }
}

pub fn c_functions(tokens: &[String]) -> Vec<Definition> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(bracket) = find(&tokens[at..], "(").map(|offset| at + offset) {
        at = bracket + until_closed(&tokens[bracket + 1..], "(", ")").len() + 2;
        if tokens[at] == "{" {
            at += until_closed(&tokens[at + 1..], "{", "}").len() + 2;
            let name = tokens[bracket - 1].clone();
            found.push(Definition { name, class: None, tokens: tokens[bracket..at].to_vec() });
        }
    }
    found
}

/// Functions and methods. A function inside one is a part of it.
pub fn python_functions(text: &str) -> Vec<Definition> {
    let (mut found, mut class) = (Vec::new(), None);
    let mut lines = text.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some(rest) = line.strip_prefix("class ") {
            class = rest.split(['(', ':']).next().map(str::to_owned);
        }
        let Some(head) = line.trim_start().strip_prefix("def ") else { continue };
        let indent = |line: &str| line.len() - line.trim_start().len();
        let belongs =
            |next: &&str| next.is_empty() || indent(next) > indent(line) || next.trim_start().starts_with(')');
        let body: Vec<&str> = std::iter::once(head).chain(std::iter::from_fn(|| lines.next_if(belongs))).collect();
        let mut tokens = tokens(&body.join("\n"), Language::Python);
        found.push(Definition { name: tokens.remove(0), class: class.clone().filter(|_| indent(line) > 0), tokens });
    }
    found
}

/// The definitions that `is_root` accepts, and all that those lead to by `uses(user, used)`.
pub fn reachable(
    definitions: Vec<Definition>,
    is_root: impl Fn(&Definition) -> bool,
    uses: impl Fn(&Definition, &Definition) -> bool,
) -> Vec<Definition> {
    let mut waiting: Vec<usize> = (0..definitions.len()).filter(|&index| is_root(&definitions[index])).collect();
    let mut reached: HashSet<usize> = waiting.iter().copied().collect();
    while let Some(user) = waiting.pop() {
        for (index, used) in definitions.iter().enumerate() {
            if uses(&definitions[user], used) && reached.insert(index) {
                waiting.push(index);
            }
        }
    }
    definitions.into_iter().enumerate().filter(|(index, _)| reached.contains(index)).map(|entry| entry.1).collect()
}
