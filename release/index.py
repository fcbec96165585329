"""Writes `index.json` beside the Blender extensions in a folder, which makes that a static extension repository."""

from __future__ import annotations

import argparse
import hashlib
import json
import re
import tomllib
import zipfile
from pathlib import Path
from typing import Any


def entry(extension: Path) -> dict[str, Any]:
    """The extension's manifest without its wheels, and where Blender finds the zip and how it checks it."""
    with zipfile.ZipFile(extension) as archive:
        manifest = tomllib.loads(archive.read("blender_manifest.toml").decode())
    del manifest["wheels"]
    return manifest | {
        "archive_url": f"./{extension.name}",
        "archive_size": extension.stat().st_size,
        "archive_hash": f"sha256:{hashlib.sha256(extension.read_bytes()).hexdigest()}",
    }


def write_index(folder: Path) -> Path:
    """Blender takes one entry for each platform, so the index leaves out older versions."""
    # The SDKs' zips have a word in the place of the version.
    entries = [entry(extension) for extension in sorted(folder.glob("frameop-[0-9]*.zip"))]
    if not entries:
        raise SystemExit(f"{folder} holds no Blender extension")
    entries.sort(key=lambda each: [int(number) for number in re.findall(r"\d+", each["version"])])
    newest = {tuple(each["platforms"]): each for each in entries}
    index = folder / "index.json"
    index.write_text(json.dumps({"version": "v1", "blocklist": [], "data": list(newest.values())}, indent=2), "utf-8")
    return index


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    print(write_index(parser.parse_args().folder))


if __name__ == "__main__":
    main()
