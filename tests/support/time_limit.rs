//! Waits for a program for a limited time, so that one that hangs fails its test and does not stall all the others.

use std::io::Read;
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// The slowest program takes a small part of this, even on a busy machine.
const LIMIT: Duration = Duration::from_secs(900);
const PAUSE: Duration = Duration::from_millis(2);

/// As `Command::output`.
#[track_caller]
pub fn output(command: &mut Command) -> Output {
    match command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
        Ok(child) => wait_with_output(child),
        Err(error) => panic!("cannot run {command:?}: {error}"),
    }
}

/// As `Child::wait_with_output`.
#[track_caller]
pub fn wait_with_output(child: Child) -> Output {
    within(LIMIT, child).unwrap_or_else(|| panic!("a program was still running after {LIMIT:?}"))
}

fn within(limit: Duration, mut child: Child) -> Option<Output> {
    let deadline = Instant::now() + limit;
    let (stdout, stderr) = (read_aside(child.stdout.take()), read_aside(child.stderr.take()));
    while child.try_wait().unwrap().is_none() {
        if Instant::now() > deadline {
            child.kill().unwrap();
            child.wait().unwrap();
            return None;
        }
        std::thread::sleep(PAUSE);
    }
    // The program's own children may still hold the pipes open.
    let all_of = |pipe: Receiver<Vec<u8>>| pipe.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok();
    Some(Output { status: child.wait().unwrap(), stdout: all_of(stdout)?, stderr: all_of(stderr)? })
}

/// Reads on a thread of its own, since a program stops when one of its pipes is full.
fn read_aside(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        if let Some(mut pipe) = pipe {
            pipe.read_to_end(&mut bytes).unwrap();
        }
        sender.send(bytes)
    });
    receiver
}

#[test]
#[cfg(unix)]
fn a_program_that_hangs_is_given_up() {
    assert!(within(Duration::from_millis(50), Command::new("sleep").arg("600").spawn().unwrap()).is_none());
}
