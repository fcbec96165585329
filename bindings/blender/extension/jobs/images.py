# SPDX-License-Identifier: GPL-3.0-or-later
"""Bakes a pattern to an image, through the UV map of the user's own mesh."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh, Object

from .. import names
from ..errors import Refusal
from ..results import materials, uses
from ..scene import layers, rest, seen
from ..scene.arrays import read
from ..scene.modes import object_mode
from ..scene.surface import Surface, check_editable, existing, mesh_of, settings_of
from ..settings import PATTERN_SETTINGS, Options
from . import copies
from .tasks import Outcome, Task

# A wave gets at least this many pixels, within the least and the largest side that an image has by default.
_PIXELS_PER_WAVE, _SIDES = 16, (256, 4096)
# With fewer pixels than this, a wave is blurred.
_FEWEST_PIXELS = 4
# The islands' pixels may cover this much less than their area, before they count as overlapping.
_OVERLAP = 0.05
# The mesh may lie this many wavelengths from its pattern.
_GAP = 0.25
# The space between new islands, as a share of the image's side.
_MARGIN = 0.01


class Canvas:
    """A mesh's triangles, in space and in the UV map that it is rendered with."""

    def __init__(self, obj: Object, mesh: Mesh, wavelength: float, options: Options) -> None:
        surface, layer = Surface.of(obj, mesh), next((each for each in mesh.uv_layers if each.active_render), None)
        if layer is None:
            raise Refusal(f"'{obj.name}' has no UV map; unwrap it, or pass unwrap=True")
        corners = layers.get(mesh, layer.name)[read(mesh.loop_triangles, "loops", np.int32, 3)].astype(np.float64)
        # An image repeats, so an island in another tile shows it too.
        corners -= np.floor(corners.mean(axis=1, keepdims=True))
        self._area = float(np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2)
        if not self._area > 0:
            raise Refusal(f"The UV map '{layer.name}' of '{obj.name}' has no area; unwrap it, or pass unwrap=True")
        waves = (copies.area_of(obj, surface) / self._area) ** 0.5 / wavelength
        side = options.image_size or int(np.clip(2 ** np.ceil(np.log2(_PIXELS_PER_WAVE * waves)), *_SIDES))
        self._is_blurred, self._wavelength = side < _FEWEST_PIXELS * waves, wavelength
        self.arrays = surface.vertices[surface.triangles.ravel()], corners.reshape(-1, 2), side

    def store(self, obj: Object, answer: dict[str, Any]) -> list[str]:
        if answer["gap"] > _GAP * self._wavelength:
            raise Refusal(f"'{obj.name}' has changed its shape since the pattern was made; press Pattern on it again")
        notes = materials.wear_image(obj, answer["pixels"])
        settings_of(mesh_of(obj)).preview = "NONE"
        uses.color_solid_views("TEXTURE")
        if answer["covered"] < (1 - _OVERLAP) * self._area:
            notes.append("Parts of the UV map overlap, and show the pattern of only one; pack the islands apart")
        if self._is_blurred:
            notes.append("The image has too few pixels for the waves; raise Image Size, or enlarge the UV islands")
        return notes


def has_uv_map(obj: Object) -> bool:
    """A map that is all in one point, as that of a flat text is, does not count."""
    with object_mode(mesh_of(obj), writes=False):
        return any(np.ptp(layers.get(mesh_of(obj), layer.name), axis=0).all() for layer in mesh_of(obj).uv_layers)


def holder_of(obj: Object) -> Object:
    """The object that has the pattern: this one, or else its latest finer copy."""
    meshes = (each for each in bpy.data.objects if each.type == "MESH" and existing(each))
    made = [each for each in meshes if settings_of(mesh_of(each)).pattern_source == obj]
    has_own = names.PATTERN in mesh_of(obj).attributes
    return obj if has_own else max(made, key=lambda each: each.session_uid, default=obj)


def owner_of(obj: Object) -> Object:
    """The object that gets the image. A text or a curve has no UV map of its own, so its copy stands in."""
    source = copies.source_of(obj, "pattern_source")
    return source if source.type == "MESH" else obj


def bake(obj: Object, options: Options) -> Task:
    def store(obj: Object, answer: dict[str, Any]) -> Outcome:
        holder, owner = holder_of(obj), check_editable(owner_of(obj))
        with object_mode(mesh_of(owner)):
            notes = canvas.store(owner, answer)
        if holder != owner:
            copies.leave_mode()
            # The next pattern is made on the owner, and starts from this one's settings.
            Options(holder).hand_to(mesh_of(owner), PATTERN_SETTINGS)
            options.hide_original = True
            copies.take_over(owner, holder, options)
        return [f"Baked the pattern to the image '{materials.image_node(owner).image.name}'", *notes]

    holder, owner = holder_of(obj), check_editable(owner_of(obj))
    # The shape keys may have moved since the pattern was made, so both meshes are taken without them.
    with seen.shown(holder, without=uses.displacement(holder)), rest.neutral(holder, with_keys=False) as mesh:
        surface, values = Surface.of(holder, mesh), uses.pattern_of(holder, mesh)
        is_keyed = holder != owner and names.BASIS in mesh.attributes
        points = layers.get(mesh, names.BASIS) if is_keyed else read(mesh.vertices, "co", np.float32, 3)
    made = settings_of(mesh_of(holder))
    shortest = uses.wavelength_of(holder) / (max(made.wavelength_factor, 1) if made.wavelength_group else 1)
    with seen.shown(owner, without=uses.displacement(owner)), rest.neutral(owner, with_keys=False) as mesh:
        canvas, vertices = Canvas(owner, mesh, shortest, options), Surface.of(owner, mesh).from_local(points)
    return Task(
        {"job": "image", "mesh": (vertices, surface.triangles), "values": values, "canvas": canvas.arrays}, store
    )


def unwrap(obj: Object) -> None:
    """Gives the mesh a UV map by Smart UV Project, and leaves what is active, selected and hidden as it was."""
    copies.leave_mode()
    layer: Any = bpy.context.view_layer
    if obj.name not in layer.objects:
        raise Refusal(f"'{obj.name}' is not in this view layer; unwrap it where it is")
    mesh, selected, active, is_hidden = mesh_of(obj), list(layer.objects.selected), layer.objects.active, obj.hide_get()
    before = {
        name: layers.get(mesh, name)
        for name, domain in layers.FLAGS.items()
        if layers.kind(mesh, name) == (domain, "BOOLEAN")
    }
    with seen.shown(obj):
        obj.hide_set(False)
        _select_only([obj], obj)
        try:
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.reveal()
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.uv.smart_project(island_margin=_MARGIN)
        except RuntimeError as error:
            raise Refusal(f"'{obj.name}' cannot be edited; show its collection, or unwrap it yourself") from error
        finally:
            copies.leave_mode()
            obj.hide_set(is_hidden)
            _select_only(selected, active)
    for name in layers.FLAGS:
        if name in before or name in mesh.attributes:
            layers.put_flags(mesh, name, before[name] if name in before else np.zeros_like(layers.get(mesh, name)))


def _select_only(wanted: list[Object], active: Object) -> None:
    layer: Any = bpy.context.view_layer
    for each in layer.objects:
        each.select_set(each in wanted)
    layer.objects.active = active
