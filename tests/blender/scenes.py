"""Makes meshes in Blender, and reads them back without the add-on's own code."""

import importlib
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import pytest
from bpy.types import Object
from mathutils.bvhtree import BVHTree
from numpy.typing import ArrayLike, NDArray

import frameop

addon = importlib.import_module("bl_ext.user_default.frameop")
Array = NDArray[Any]

# The package warns of Suzanne's pieces and of loose vertices, which the tests put there on purpose.
quiet = pytest.mark.filterwarnings("ignore::frameop.Warning")


def grid(cuts: int = 16) -> Object:
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cuts, y_subdivisions=cuts, size=2)
    return bpy.context.object


def torus() -> Object:
    bpy.ops.mesh.primitive_torus_add(major_segments=32, minor_segments=12, minor_radius=0.4)
    return bpy.context.object


def suzanne() -> Object:
    bpy.ops.mesh.primitive_monkey_add()
    return bpy.context.object


def curve(points: Array, kind: str = "POLY") -> Object:
    data = bpy.data.curves.new("Curve", "CURVE")
    data.dimensions, spline = "3D", data.splines.new(kind)
    controls = spline.bezier_points if kind == "BEZIER" else spline.points
    controls.add(len(points) - 1)
    for control, point in zip(controls, points, strict=True):
        control.co = point if kind == "BEZIER" else (*point, 1)
        if kind == "BEZIER":
            control.handle_left_type = control.handle_right_type = "AUTO"
    spline.order_u, spline.use_endpoint_u = 3, True
    bpy.context.collection.objects.link(obj := bpy.data.objects.new("Curve", data))
    return obj


def opened(file: Path, name: str) -> Object:
    """Opens the file, and makes the object of that name the active one."""
    bpy.ops.wm.open_mainfile(filepath=str(file))
    bpy.context.view_layer.objects.active = bpy.data.objects[name]
    return bpy.context.object


def configure(obj: Object, **settings: object) -> None:
    for name, value in settings.items():
        assert hasattr(obj.data.frameop, name)
        setattr(obj.data.frameop, name, value)


def arrays(obj: Object, scale: ArrayLike = 1.0) -> tuple[Array, Array]:
    vertices, triangles = (
        np.empty((len(obj.data.vertices), 3), np.float32),
        np.empty((len(obj.data.loop_triangles), 3), np.int32),
    )
    obj.data.vertices.foreach_get("co", vertices.ravel())
    obj.data.loop_triangles.foreach_get("vertices", triangles.ravel())
    return vertices.astype(np.float64) * scale, triangles.astype(int)


def reference(obj: Object, field: frameop.Field | None = None, scale: ArrayLike = 1.0) -> frameop.Operator:
    """The package's operator with the add-on's default settings."""
    return frameop.Operator(*arrays(obj, scale), field, scheme="hermite")


def attribute(obj: Object, name: str, key: str = "value") -> Array:
    values = [getattr(item, key) for item in obj.data.attributes[name].data]
    return np.array(values if key == "value" else [row[:] for row in values])


def add_attribute(obj: Object, name: str, data_type: str, domain: str, key: str, values: ArrayLike) -> None:
    for item, value in zip(obj.data.attributes.new(name, data_type, domain).data, np.asarray(values), strict=True):
        setattr(item, key, value)


def add_colors(obj: Object, data_type: str = "FLOAT_COLOR", domain: str = "POINT") -> Array:
    """Random colours named Paint, as they are stored."""
    count = len(obj.data.vertices if domain == "POINT" else obj.data.loops)
    add_attribute(obj, "Paint", data_type, domain, "color", np.random.default_rng(1).uniform(0.2, 0.8, (count, 4)))
    obj.data.color_attributes.active_color_name = "Paint"
    return attribute(obj, "Paint", "color")


def add_weights(obj: Object, weights: dict[int, float]) -> None:
    group = obj.vertex_groups.new(name="Weights")
    for vertex, weight in weights.items():
        group.add([vertex], weight, "REPLACE")
    configure(obj, target="VERTEX_GROUP")


def weights(obj: Object, name: str = "Weights") -> Array:
    index = obj.vertex_groups[name].index
    return np.array([sum(item.weight for item in vertex.groups if item.group == index) for vertex in obj.data.vertices])


def select(obj: Object, vertices: Iterable[int], active: int | None = None) -> None:
    """Selects as a user does in Edit Mode, and returns to the mode that the object was in."""
    import bmesh

    mode, chosen = obj.mode, set(map(int, vertices))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    editable = bmesh.from_edit_mesh(obj.data)
    for vertex in editable.verts:
        vertex.select = vertex.index in chosen or vertex.index == active
        if vertex.index == active:
            editable.select_history.add(vertex)
    editable.select_flush(True)
    bpy.ops.object.mode_set(mode=mode)


def child(obj: Object, role: str) -> Object | None:
    return next((child for child in obj.children if child.get("frameop_role") == role), None)


def results(obj: Object) -> set[str]:
    return {attribute.name for attribute in obj.data.attributes if attribute.name.startswith("frameop")}


def color_types() -> list[str]:
    """What each 3D view colours solid objects by."""
    return [area.spaces.active.shading.color_type for area in bpy.context.screen.areas if area.type == "VIEW_3D"]


def gradients(vertices: Array, triangles: Array, values: Array) -> tuple[Array, Array]:
    """Each triangle's gradient of the values, and its area."""
    corners = vertices[triangles]
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    normals = np.cross(opposite[:, 0], opposite[:, 1])
    squares = (normals**2).sum(axis=1, keepdims=True)
    return np.cross(normals, np.einsum("tk,tkc->tc", values[triangles], opposite)) / squares, squares[:, 0] ** 0.5 / 2


def flow_of(obj: Object) -> float:
    """The angle at which the stripes on a flat object run, on average."""
    slopes, areas = gradients(*arrays(obj), attribute(obj, "frameop_pattern"))
    return float(np.angle(-areas @ (slopes[:, 0] + 1j * slopes[:, 1]) ** 2) / 2)


def assert_close(found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-6) -> None:
    """Relative to the largest value. The default allows for Blender's single precision."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def in_world(obj: Object) -> tuple[Array, Array]:
    """The triangles that the user sees."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    vertices, triangles = arrays(evaluated)
    matrix = np.array(obj.matrix_world)
    return vertices @ matrix[:3, :3].T + matrix[:3, 3], triangles


def gaps(points: Array, surface: tuple[Array, Array]) -> Array:
    tree = BVHTree.FromPolygons(*(array.tolist() for array in surface))
    return np.array([tree.find_nearest(point)[3] for point in points[:: len(points) // 2000 + 1]])


def area(vertices: Array, triangles: Array) -> float:
    first, second, third = vertices[triangles].transpose(1, 0, 2)
    return np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2


def edge_uses(obj: Object) -> Counter[int]:
    """How many edges have one face, two faces, and so on."""
    return Counter(Counter(corner.edge_index for corner in obj.data.loops).values())


def euler(obj: Object) -> int:
    return len(obj.data.vertices) - len(obj.data.edges) + len(obj.data.polygons)


def wavelength_of(obj: Object) -> float:
    """For any sum of waves of one length, the gradient's mean square is the value's times the wave number squared."""
    vertices, triangles = in_world(obj)
    values = attribute(obj, "frameop_pattern")
    slopes, areas = gradients(vertices, triangles, values)
    return 2 * np.pi * np.sqrt(areas @ (values[triangles] ** 2).mean(axis=1) / (areas @ (slopes**2).sum(axis=1)))


def edge_ends(obj: Object, is_wanted: Callable[[Any], bool] = lambda edge: True) -> Array:
    return arrays(obj)[0][
        np.array([edge.vertices[:] for edge in obj.data.edges if is_wanted(edge)], int).reshape(-1, 2)
    ]


def length(ends: Array) -> float:
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()


def paint(obj: Object, name: str, values: ArrayLike) -> None:
    """Sets a vertex group, which is made if need be."""
    group = obj.vertex_groups.get(name) or obj.vertex_groups.new(name=name)
    for vertex, weight in enumerate(values):
        group.add([vertex], float(weight), "REPLACE")
