"""A project that the released version made, with its own copies of the chapters and the theme."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from small_stock import run

RELEASE = "a449be5"


def test_it_renders_and_verifies_untouched(root, tmp_path):
    archive = ["git", "archive", "--format=zip", RELEASE]
    if not shutil.which("git") or (done := subprocess.run(archive, cwd=root, capture_output=True)).returncode:
        pytest.skip(f"this copy has no history that holds {RELEASE}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(tmp_path / "release")
    command, project = [sys.executable, "-m", "stockpaper"], tmp_path / "stock"
    released = os.environ | {"PYTHONPATH": str(tmp_path / "release" / "analysis")}
    subprocess.run([*command, "init", project], env=released, cwd=tmp_path, check=True)
    assert "from stockpaper.report import (" in (project / "chapters" / "setup.qmd").read_text()
    shutil.copytree(Path(__file__).with_name("format-1"), project / "data" / "stock", dirs_exist_ok=True)

    subprocess.run([*command, "render", "--engine", "builtin", "--to", "html"], cwd=project, check=True)
    page = (project / "_output" / "index.html").read_text(encoding="utf-8")
    assert "Results of the age-structured model" in page and "Limitations" in page
    assert run("verify", project / "data" / "stock", "--run", "SS_Ref").exit_code == 0
