"""The solver process, and the modal path. This Blender has no event loop, so the tests send the events."""

import threading
import time
from collections.abc import Callable
from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from bpy.types import Object
from scenes import add_colors, addon, assert_close, attribute, configure, grid, reference, results, select, suzanne

Refusal = addon.errors.Refusal


class Window:
    """A run that was started from a button, in a window whose modal tools the test decides."""

    def __init__(self, obj: Object, prepare: Callable[..., object]) -> None:
        self.modal_operators: list[object] = []
        self.reports: list[str] = []
        manager = SimpleNamespace(
            windows=[self], is_interface_locked=False, event_timer_add=bpy.context.window_manager.event_timer_add
        )
        self.context = SimpleNamespace(window_manager=manager, window=bpy.context.window)
        self.run = addon.jobs.lifecycle.Run(obj, prepare, lambda _, text: self.reports.append(text))
        self.run.follow(self.context)

    def send(self, kind: str) -> str:
        return self.run.handle(self.context, SimpleNamespace(type=kind, value="PRESS"))

    def tick(self, until: Callable[[], bool] = lambda: False) -> str:
        while (state := self.send("TIMER")) == "PASS_THROUGH" and not until():
            time.sleep(0.002)
        return state


class RemovedTool:
    """What Blender 4.3 lists in place of a modal operator whose add-on was disabled."""

    def __getattr__(self, name: str) -> None:
        raise (AttributeError if name.startswith("_") else ValueError)(name)


def long_run() -> Window:
    obj = grid(120)
    configure(obj, mode_count=500)
    window = Window(obj, addon.jobs.on_vertices.eigenfunctions)
    assert window.tick(until=lambda: window.run.solver.phase != "starting") == "PASS_THROUGH"
    return window


def assert_works_again() -> None:
    obj = grid(4)
    bpy.ops.frameop.show_field()
    assert "frameop_field" in results(obj)


@pytest.mark.filterwarnings("ignore:some eigenvalues may be more than")
def test_events_pass_until_the_result_is_stored() -> None:
    obj, threads = grid(), threading.enumerate()
    window = Window(obj, addon.jobs.on_vertices.eigenfunctions)
    assert window.send("MIDDLEMOUSE") == "PASS_THROUGH"
    with pytest.raises(RuntimeError, match="A computation is running"):
        bpy.ops.frameop.show_field()
    assert threading.enumerate() == threads
    obj.name, obj.rotation_euler = "Renamed", (1, 2, 3)
    other = grid(2)
    assert window.tick() == "FINISHED"
    assert_close(obj.data["frameop_eigenvalues"], reference(obj).eigs(32)[0])
    assert results(other) == set()


@pytest.mark.parametrize("by_button", [False, True])
def test_stopping_ends_the_process_and_changes_nothing(by_button: bool) -> None:
    window = long_run()
    if by_button:
        bpy.ops.frameop.stop()
    assert window.send("TIMER" if by_button else "ESC") == "CANCELLED"
    assert window.run.solver.process.poll() is not None
    assert not window.run.solver.folder.exists()
    assert results(bpy.context.object) == set()
    assert_works_again()


@pytest.mark.parametrize(("module", "job"), [("patterns", "pattern"), ("quads", "quad_mesh")])
def test_a_job_shows_progress_and_can_be_stopped(module: str, job: str) -> None:
    obj = grid(2)
    configure(obj, waves=100, quad_count=50_000)
    window = Window(obj, getattr(getattr(addon.jobs, module), job))
    assert window.tick(until=lambda: window.run.solver.fraction > 0) == "PASS_THROUGH"
    assert window.run.solver.phase != "starting"
    assert window.send("ESC") == "CANCELLED"
    assert window.run.solver.process.poll() is not None
    assert (list(bpy.data.objects), len(bpy.data.meshes), obj.visible_get()) == ([obj], 1, True)


def test_a_killed_solver_is_reported_and_replaced() -> None:
    window = long_run()
    window.run.solver.process.kill()
    with pytest.raises(Refusal, match="The solver process ended"):
        window.tick()
    assert_works_again()


def test_the_solver_does_not_outlive_blender() -> None:
    window = long_run()
    # This is what the worker sees when Blender crashes.
    window.run.solver.process.stdin.close()
    assert window.run.solver.process.wait(timeout=60) == 0
    assert not window.run.solver.folder.exists()
    window.run.close()


def test_disabling_the_extension_stops_the_run() -> None:
    window = long_run()
    bpy.ops.preferences.addon_disable(module=addon.__name__)
    assert window.run.solver.process.poll() is not None
    assert not hasattr(bpy.types.Mesh, "frameop")
    bpy.ops.preferences.addon_enable(module=addon.__name__)
    assert_works_again()


def test_the_result_waits_for_a_tool_that_is_in_use() -> None:
    obj = grid(4)
    window = Window(obj, addon.jobs.on_vertices.field)
    window.modal_operators.append(SimpleNamespace(as_pointer=lambda: 1))
    assert window.tick(until=window.run.is_answered) == "PASS_THROUGH"
    assert results(obj) == set()
    window.modal_operators.clear()
    assert window.send("TIMER") == "FINISHED"


@pytest.mark.parametrize("removed", [None, RemovedTool()])
def test_a_removed_tool_holds_back_new_modal_runs_but_no_result(removed: object) -> None:
    window = Window(grid(4), addon.jobs.on_vertices.field)
    context = SimpleNamespace(window=window)
    assert addon.jobs.lifecycle.can_follow(context)
    window.modal_operators.append(removed)
    assert not addon.jobs.lifecycle.can_follow(context)
    window.tick(until=window.run.is_answered)
    assert "frameop_field" in results(bpy.context.object)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda obj: setattr(obj.data.vertices[0], "co", (5, 5, 5)), "was edited or scaled"),
        (lambda obj: setattr(obj.data.attributes["Paint"].data[0], "color", (0, 0, 0, 0)), "'Paint' was changed"),
        (lambda obj: bpy.data.objects.remove(obj), "was removed"),
    ],
)
def test_work_done_meanwhile_is_not_overwritten(change: Callable[[Object], None], message: str) -> None:
    obj = grid()
    mesh, before = obj.data, add_colors(obj)
    window = Window(obj, addon.jobs.on_vertices.diffuse)
    change(obj)
    with pytest.raises(Refusal, match=message):
        window.tick()
    np.testing.assert_array_equal([item.color for item in mesh.attributes["Paint"].data][1:], before[1:])


def test_the_object_is_found_again_after_undo() -> None:
    obj = grid()
    bpy.ops.ed.undo_push()
    obj.location.x = 1
    bpy.ops.ed.undo_push()
    window = Window(obj, addon.jobs.on_vertices.field)
    bpy.ops.ed.undo()
    assert window.tick() == "FINISHED"
    assert "frameop_field" in results(bpy.data.objects["Grid"])


def test_another_source_reuses_the_spectrum() -> None:
    obj = grid()
    addon.process.client.stop()
    phases = []
    for source in (5, 100):
        select(obj, [source])
        window = Window(obj, addon.jobs.on_vertices.distance)
        window.tick()
        output = (window.run.solver.folder / "output").read_text().split("done\n")[-2]
        phases.append({line.partition(" ")[2] for line in output.splitlines()})
        assert attribute(obj, "frameop_distance")[source] == 0
    assert "factoring" in phases[0]
    assert phases[1] <= {"measuring"}


def test_warnings_are_chosen_by_their_kind() -> None:
    def reports(obj: Object, prepare: Callable[..., object]) -> str:
        addon.process.client.stop()
        window = Window(obj, prepare)
        assert window.tick() == "FINISHED"
        return "\n".join(window.reports)

    obj = suzanne()
    assert "3 connected pieces" in reports(obj, addon.jobs.on_vertices.eigenfunctions)
    assert "connected pieces" not in reports(obj, addon.jobs.on_vertices.field)

    # Two of a grid's corners are in one triangle each, and the mixed scheme lets them move freely.
    obj = grid(8)
    configure(obj, scheme="MIXED", boundary="NATURAL", distance_modes=12)
    select(obj, [40])
    assert "zero modes where at most 3 are expected" in reports(obj, addon.jobs.on_vertices.distance)
