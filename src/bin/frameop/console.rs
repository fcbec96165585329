//! The two output streams: results on standard output; progress, notes, warnings and errors on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::ops::ControlFlow;

use frameop::{Runtime, Warning, WarningKind};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Result};

const BAR_STEPS: u64 = 1000;
/// Names in the library's messages, and what they are called here.
const OWN_NAMES: [(&str, &str); 2] = [("`adapt`", "`eigs --accuracy`"), ("`max_vertices`", "`--max-vertices`")];

pub struct Console {
    /// Reports to the progress bar.
    pub runtime: Runtime,
    /// Draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    quiet: bool,
}

impl Console {
    pub fn new(runtime: Runtime, quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{msg:>20} [{bar:40}] {percent:>3}% {elapsed}");
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        let reporter = bar.clone();
        let runtime = runtime.progress(move |progress| {
            show(&reporter, progress.phase, progress.fraction);
            ControlFlow::Continue(())
        });
        Self { runtime, bar, quiet }
    }

    pub fn progress(&self, phase: &'static str, fraction: f64) {
        show(&self.bar, phase, fraction);
    }

    pub fn note(&self, text: impl Display) {
        if !self.quiet {
            self.say(text);
        }
    }

    pub fn warn(&self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.warn_of(warning.kind(), warning));
    }

    pub fn warn_of(&self, kind: WarningKind, text: impl Display) {
        self.note(format_args!("warning: {text} [{}]", kind.name()));
    }

    pub fn error(&self, text: &str) {
        self.say(format_args!("error: {text}"));
    }

    /// Whether results go to a terminal, where no script parses them.
    pub fn prints_to_terminal(&self) -> bool {
        io::stdout().is_terminal()
    }

    /// Prints results. A reader that has seen enough, such as `head`, is no failure.
    pub fn print(&self, lines: impl IntoIterator<Item = String>) -> Result<()> {
        self.clear();
        let mut out = BufWriter::new(io::stdout().lock());
        match lines.into_iter().try_for_each(|line| writeln!(out, "{line}")).and_then(|()| out.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::input(format!("cannot write to standard output: {error}")))
            }
            _ => Ok(()),
        }
    }

    fn say(&self, text: impl Display) {
        self.clear();
        let text = OWN_NAMES.iter().fold(text.to_string(), |text, (name, own)| text.replace(name, own));
        // With standard error gone there is nowhere left to complain.
        let _ = writeln!(io::stderr(), "{text}");
    }

    /// Takes the bar off the screen until the next report.
    fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.clear();
    }
}

fn show(bar: &ProgressBar, phase: &'static str, fraction: f64) {
    if bar.is_finished() {
        bar.reset();
    }
    bar.set_message(phase);
    bar.set_position((fraction * BAR_STEPS as f64) as u64);
}
