# SPDX-License-Identifier: GPL-3.0-or-later
"""The operators that compute, and those that use or remove their results. They work on the active object."""

# Blender declares properties by calls in annotations.
# mypy: disable-error-code="valid-type"

from typing import Any

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Event, Object, Operator

from .. import names
from ..jobs import images, on_vertices, patterns, quads
from ..jobs.lifecycle import Run, manager
from ..results import attributes, children, materials, uses
from ..scene.modes import object_mode
from ..scene.surface import check_editable, mesh_of, settings_of
from ..settings import PATTERN_SETTINGS, operator_properties
from ..ui import forms
from .base import Computation, MeshOperator, ShapeComputation

_DATA = ("target", "color_attribute", "vertex_group", "float_attribute", "all_bones", "max_influences")
_QUAD_SETTINGS = (
    *("quad_count", "edge_length", "keep_sharp", "crease_angle", "symmetry", "seed", "follow_shape", "hide_original"),
    *("adaptivity", "density_group", "density_factor", "keep_borders", "keep_marked", "keep_face_sets"),
)
_SELECTED = ShapeComputation.__annotations__


class Pattern(ShapeComputation):
    """Cover the object with an even grid or stripes that flow over its shape. A coarse mesh gets a finer copy"""

    bl_idname, bl_label = "frameop.pattern", "Pattern"
    prepare = patterns.pattern
    __annotations__ = operator_properties(*PATTERN_SETTINGS, "hide_original") | _SELECTED

    def draw(self, context: Context) -> None:
        forms.pattern(forms.split(self), self)
        forms.column(self.layout, self, "follow_shape", "hide_original")


class QuadMesh(ShapeComputation):
    """Make a new object of the same shape, out of even quads that flow over it. On such an object, make them anew"""

    bl_idname, bl_label = "frameop.quad_mesh", "Quad Remesh"
    prepare = quads.quad_mesh
    __annotations__ = operator_properties(*_QUAD_SETTINGS) | _SELECTED

    def draw(self, context: Context) -> None:
        forms.quads(forms.split(self), self)
        forms.quad_details(self.layout, self)
        forms.column(self.layout, self, "follow_shape", "hide_original")


class ShowField(Computation):
    """Draw the flow as a cross at each vertex, and store it as attributes"""

    bl_idname, bl_label = "frameop.show_field", "Show Flow"
    prepare = on_vertices.field
    __annotations__ = operator_properties("curvature", "align_boundary", "align_sharp", "sharp_angle")


class Eigenfunctions(Computation):
    """Compute the patterns in which the mesh vibrates along its flow"""

    bl_idname, bl_label = "frameop.eigenfunctions", "Compute Eigenfunctions"
    prepare = on_vertices.eigenfunctions
    __annotations__ = operator_properties("mode_count", "use_near", "near", "anisotropy")


class Smooth(Computation):
    """Smooth colors or weights, spreading them along the flow. Hidden and masked parts stay as they are"""

    bl_idname, bl_label = "frameop.smooth", "Smooth"
    prepare = on_vertices.smooth
    __annotations__ = operator_properties("radius", "steps", "anisotropy", *_DATA)

    def draw(self, context: Context) -> None:
        forms.column(forms.split(self), self, "radius", "steps", "anisotropy")


class Diffuse(Computation):
    """Smooth colors or weights, by a radius of 0.1 unless another is set"""

    bl_idname, bl_label = "frameop.diffuse", "Diffuse"
    bl_options = {"REGISTER", "UNDO", "INTERNAL"}  # noqa: RUF012
    prepare = on_vertices.diffuse
    __annotations__ = Smooth.__annotations__
    draw = Smooth.draw


class Fill(Computation):
    """Keep the colors or weights of the selected vertices, and blend the others between them"""

    bl_idname, bl_label = "frameop.fill", "Fill from Selected"
    prepare = on_vertices.fill
    __annotations__ = operator_properties("bounded", "anisotropy", *_DATA)

    def draw(self, context: Context) -> None:
        forms.column(forms.split(self), self, "bounded", "anisotropy")


class Distance(Computation):
    """Measure the distance from the active vertex, and trace paths to it from the other selected ones"""

    bl_idname, bl_label = "frameop.distance", "Distance from Active Vertex"
    prepare = on_vertices.distance
    __annotations__ = operator_properties("distance_modes", "exponent", "path_limit", "anisotropy")


class UsePattern(Computation):
    """Put the pattern to use. The next pattern on this object is used in the same ways"""

    bl_idname, bl_label = "frameop.use_pattern", "Use Pattern"
    prepare = images.bake
    use: EnumProperty(
        name="Use As",
        items=(
            ("COLOR", "Color", "Make the pattern the active color attribute, to paint on or export"),
            ("MATERIAL", "Material", "Give the object a material that renders the pattern. The mesh keeps its own"),
            ("VERTEX_GROUP", "Weights", "Make a vertex group that is 0 in the troughs and 1 on the crests"),
            ("DISPLACEMENT", "Displace", "Add a modifier that raises the crests"),
            (
                "IMAGE",
                "Image",
                "Bake the pattern to an image for your own mesh, however coarse, and give it a material",
            ),
            ("CURVES", "Curves", "Make a curve object along the crests of stripes, for cords or engraving"),
        ),
    )
    unwrap: BoolProperty(
        name="Unwrap", description="Give a mesh that has no UV map one to bake through", options={"SKIP_SAVE", "HIDDEN"}
    )

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return str(properties.bl_rna.properties["use"].enum_items[properties.use].description)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        obj = check_editable(context.object)
        if self.use != "IMAGE" or _is_baked(obj):
            return self.execute(context)
        if images.has_uv_map(owner := images.owner_of(obj)):
            return super().invoke(context, event)
        self.unwrap = True
        question = f"'{owner.name}' has no UV map. Make one with Smart UV Project?"
        return manager(context).invoke_confirm(
            self, event, title="Use As Image", message=question, confirm_text="Unwrap"
        )

    def act(self, obj: Object) -> None:
        if self.use != "IMAGE":
            self._use(obj)
        elif _is_baked(obj):
            self.report({"INFO"}, f"'{obj.name}' already has its pattern as an image")
        else:
            owner = check_editable(images.owner_of(obj))
            if (
                self.unwrap
                and not images.has_uv_map(owner)
                and names.PATTERN in mesh_of(images.holder_of(obj)).attributes
            ):
                images.unwrap(owner)
            super().act(obj)

    def _use(self, obj: Object) -> None:
        with object_mode(mesh_of(obj)):
            self.warn(uses.USES[self.use](obj))
            if self.use == "DISPLACEMENT":
                settings_of(mesh_of(obj)).preview = "NONE"


def _is_baked(obj: Object) -> bool:
    """Whether the object's latest pattern is the one in its image, and nowhere else."""
    return materials.image_node(obj) is not None and names.PATTERN not in mesh_of(obj).attributes


class HideField(MeshOperator):
    """Remove the crosses"""

    bl_idname, bl_label = "frameop.hide_field", "Hide Flow"

    def act(self, obj: Object) -> None:
        with object_mode(mesh_of(obj)):
            self.warn(children.remove(obj, names.CROSSES))


class ClearResults(MeshOperator):
    """Remove the attributes, crosses and paths that were computed. What you have edited or put to use stays"""

    bl_idname, bl_label = "frameop.clear_results", "Clear Results"

    def act(self, obj: Object) -> None:
        mesh, settings = mesh_of(obj), settings_of(mesh_of(obj))
        kept = {settings.field_attribute} if settings.field_source == "ATTRIBUTE" else set()
        kept |= {names.PATTERN} if uses.is_read(mesh, names.PATTERN) else set()
        with object_mode(mesh):
            self.warn(attributes.remove(mesh, lambda name: names.is_result(name) and name not in kept))
            mesh.pop(names.EIGENVALUES, None)
            if names.PATTERN not in mesh.attributes:
                mesh.pop(names.WAVELENGTH, None)
                mesh.pop(names.PATTERN_KIND, None)
            settings.property_unset("preview")
            uses.restore_shading()
            self.warn(children.remove(obj, names.CROSSES) + children.remove(obj, names.PATHS))


class Stop(Operator):
    """Stop the computation, and leave the mesh as it is"""

    bl_idname, bl_label = "frameop.stop", "Stop"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return Run.current is not None

    def execute(self, context: Context) -> set[Any]:
        if Run.current is not None:
            Run.current.is_stopped = True
        return {"FINISHED"}


CLASSES = (
    Pattern,
    QuadMesh,
    UsePattern,
    Smooth,
    Diffuse,
    Fill,
    Distance,
    Eigenfunctions,
    ShowField,
    HideField,
    ClearResults,
    Stop,
)
