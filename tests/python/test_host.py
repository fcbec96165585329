"""The package in a Python process: Ctrl-C, threads, child processes and memory."""

from __future__ import annotations

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import frameop
from shapes import Array, box

V, F = box(41)
PARENTS = frameop.Operator(V, F)
EXPECTED = PARENTS.eigs(6)[0]


def solve_anew(_: object = None) -> Array:
    return frameop.Operator(V, F).eigs(6)[0]


def solve_with_the_parents(_: object) -> Array:
    return PARENTS.eigs(6)[0]


def run_script(script: str) -> str:
    """Runs a script in a process of its own, which must end well and report no error."""
    command = [sys.executable, "-c", "import frameop\nfrom shapes import box\n" + script]
    path = os.pathsep.join([str(Path(frameop.__file__).parents[1]), str(Path(__file__).parent)])
    environment = {**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_progress_is_on_the_calling_thread_and_an_exception_in_it_cancels() -> None:
    heard: list[tuple[str, float, int]] = []

    def listen(phase: str, fraction: float) -> None:
        heard.append((phase, fraction, threading.get_ident()))
        if phase == "factoring":
            raise LookupError("enough")

    op = frameop.Operator(V, F, progress=listen)
    with pytest.raises(LookupError, match="enough"):
        op.eigs(6)
    assert len(heard) > 3 and heard[-1][0] == "factoring"
    assert all(0 <= fraction <= 1 and thread == threading.get_ident() for _, fraction, thread in heard)
    op.progress = None
    assert_array_equal(op.eigs(6)[0], EXPECTED)


def test_ctrl_c_stops_a_call_that_would_never_end(capfd: pytest.CaptureFixture[str]) -> None:
    op = frameop.Operator(V, F)
    # A process that a shell starts in the background ignores the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
            op.diffuse(V, 1e6, steps=10**12)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert capfd.readouterr() == ("", "")
    assert_array_equal(op.eigs(6)[0], EXPECTED)


def test_separate_operators_work_from_many_threads() -> None:
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(solve_anew, range(8))), [EXPECTED] * 8)


def test_a_second_user_of_one_operator_is_refused() -> None:
    op, statuses = frameop.Operator(V, F), set()

    def intrude() -> bool:
        for attempt in (op.mass, op.close):
            with pytest.raises(frameop.Error) as caught:
                attempt()
            statuses.add(caught.value.status)
        return True

    with ThreadPoolExecutor(1) as pool:
        op.progress = lambda *_: intrude() and pool.submit(intrude).result()
        assert_array_equal(op.eigs(6)[0], EXPECTED)
    assert statuses == {frameop.Status.BUSY}


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_multiprocessing(method: str) -> None:
    with multiprocessing.get_context(method).Pool(2) as pool:
        for solve in (solve_anew, solve_with_the_parents):
            assert_array_equal(pool.map_async(solve, range(2)).get(600), [EXPECTED] * 2)
        with pytest.raises(frameop.Error, match=r"missing\.obj"):
            pool.apply_async(frameop.read_mesh, ["missing.obj"]).get(600)


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
@pytest.mark.skipif(sys.platform != "linux", reason="forking beside other threads is unsafe elsewhere")
def test_a_fork_while_another_thread_computes() -> None:
    started, stop = threading.Event(), threading.Event()

    def compute() -> None:
        while not stop.is_set():
            frameop.Operator(V, F, progress=lambda *_: started.set()).eigs(6)

    with ThreadPoolExecutor(1) as threads:
        background = threads.submit(compute)
        try:
            assert started.wait(600)
            with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
                assert_array_equal(pool.map_async(solve_anew, range(5), 1).get(600), [EXPECTED] * 5)
        finally:
            stop.set()
        background.result()


def test_the_memory_limit_refuses_with_an_estimate() -> None:
    op = frameop.Operator(V, F)
    op.memory_limit = 100_000
    with pytest.raises(frameop.Error, match=r"needs about .* the limit is 100 kB") as caught:
        op.eigs(6)
    assert caught.value.status == frameop.Status.OUT_OF_MEMORY
    op.memory_limit = None
    assert_array_equal(op.eigs(6)[0], EXPECTED)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_limit_on_address_space_is_an_error_and_not_an_abort() -> None:
    script = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000, resource.getrlimit(resource.RLIMIT_AS)[1]))
op = frameop.Operator(*box(150), frameop.Field.axis_aligned(), threads=2)
for k in (4000, 22000):
    try:
        op.eigs(k)
    except frameop.Error as error:
        print(error.status.name)
print(op.eigs(2)[0][1])
"""
    *statuses, value = run_script(script).split()
    assert statuses == ["OUT_OF_MEMORY"] * 2
    assert float(value) == pytest.approx(0.01 * np.pi**4, rel=1e-3)


def test_the_interpreter_can_exit_during_a_call_on_a_daemon_thread() -> None:
    script = """
import threading
V, F = box(41)
started = threading.Event()
op = frameop.Operator(V, F, progress=lambda phase, _: phase == "diffusing" and started.set())
threading.Thread(target=op.diffuse, args=(V, 1e6, 10**12), daemon=True).start()
print(started.wait(600))
"""
    assert run_script(script) == "True\n"
