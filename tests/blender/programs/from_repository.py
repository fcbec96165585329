"""Installs the extension from the folder named first. Then the files of the second join it, and Blender updates."""

import shutil
import subprocess
import sys
from pathlib import Path

import bpy
import tomllib


def publish() -> None:
    subprocess.run([sys.executable, "-m", "release.index", served], check=True)
    bpy.ops.extensions.repo_sync_all()


def say_version() -> None:
    manifest = tomllib.loads(Path(repository.directory, "frameop/blender_manifest.toml").read_text("utf-8"))
    assert "bl_ext.served.frameop" in bpy.context.preferences.addons
    print(f"Installed version {manifest['version']} for {manifest['platforms'][0].partition('-')[0]}", flush=True)


served, later = map(Path, sys.argv[1:])
repositories = bpy.context.preferences.extensions.repos
while repositories:
    repositories.remove(repositories[0])
# Blender asks for this even for a folder, which is now its only repository.
bpy.context.preferences.system.use_online_access = True
repository = repositories.new(name="Served", module="served", remote_url=(served / "index.json").as_uri())
publish()
bpy.ops.extensions.package_install(repo_index=0, pkg_id="frameop", enable_on_install=True)
say_version()
shutil.copytree(later, served, dirs_exist_ok=True)
publish()
bpy.ops.extensions.package_upgrade_all()
say_version()
