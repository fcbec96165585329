//! Sequences of C calls. `tests/c/calls.c` makes and checks them, so that they go through the real header.

#![no_main]

use frameop as _;

unsafe extern "C" {
    fn play_calls(bytes: *const u8, size: usize) -> usize;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // SAFETY: it reads `size` bytes and keeps no use of them, and libFuzzer calls from one thread.
    unsafe { play_calls(bytes.as_ptr(), bytes.len()) };
});
