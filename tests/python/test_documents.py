"""The guide's code runs, and the package declares what the C header does."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, get_args

import pytest

import frameop
from frameop import _field, _library, _operator
from shapes import ROOT, box, write_obj

HEADER = re.sub(r"//.*", "", (ROOT / "include/frameop.h").read_text())


def test_the_guide(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]) -> None:
    monkeypatch.chdir(tmp_path)
    write_obj(tmp_path / "shape.obj", *box(21))
    names: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)
    assert names["values"][1] == pytest.approx(0.974, rel=0.01)
    assert "OUT_OF_MEMORY" in capsys.readouterr().out


def test_every_function_is_declared_with_its_arguments() -> None:
    declared = re.findall(r"^frameop_status frameop_(\w+)\((.*?)\);", HEADER, re.DOTALL | re.MULTILINE)
    counts = {name: len(arguments) for name, arguments in _library.ARGUMENTS.items()}
    assert counts == {name: arguments.count(",") + 1 for name, arguments in declared}


@pytest.mark.parametrize(
    ("enum", "names"),
    [
        ("status", ["ok", *(status.name.lower() for status in frameop.Status)]),
        ("boundary", get_args(_operator.Boundary)),
        ("scheme", get_args(_operator.Scheme)),
        ("mesh_kind", get_args(_operator.MeshKind)),
        ("form", get_args(_field.Form)),
        ("location", get_args(_field.Location)),
    ],
)
def test_names_are_in_the_order_of_their_enum(enum: str, names: list[str]) -> None:
    body = HEADER.split(f"enum frameop_{enum}\n")[1].split("}")[0]
    constants = re.findall(r"(\w+) = (\d+)", body)
    assert len(constants) == len(names)
    assert all(constant.lower().endswith(f"_{names[int(number)]}") for constant, number in constants)
