"""The guide's code runs, and the package has the statuses and the kinds of warnings of the C header."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pytest

import frameop
from shapes import ROOT, box, write_obj

HEADER = re.sub(r"//.*", "", (ROOT / "include/frameop.h").read_text())


def test_the_guide(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]) -> None:
    monkeypatch.chdir(tmp_path)
    write_obj(tmp_path / "shape.obj", *box(33))
    names: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)
    assert names["values"][1] == pytest.approx(0.974, rel=0.01)
    assert "OUT_OF_MEMORY" in capsys.readouterr().out


def test_the_statuses_are_those_of_the_header() -> None:
    body = HEADER.split("enum frameop_status\n")[1].split("}")[0]
    constants = {name: int(number) for name, number in re.findall(r"FRAMEOP_(\w+) = (\d+)", body)}
    assert constants == {"OK": 0, **{status.name: status.value for status in frameop.Status}}


def test_the_kinds_of_warnings_are_those_of_the_header_and_the_docs() -> None:
    constants = {name: int(number) for name, number in re.findall(r"FRAMEOP_WARNING_(\w+) = (\d+)", HEADER)}
    assert constants == {kind.name: kind.value for kind in frameop.WarningKind}
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \|", (ROOT / "docs/warnings.md").read_text(), re.MULTILINE)
    assert constants == {"UNKNOWN": 0, **{name.upper(): int(number) for number, name in rows}}
