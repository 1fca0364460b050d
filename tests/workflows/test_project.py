import os
import re
import shutil
import subprocess
import sys

import pytest

from stockpaper.errors import InputError
from stockpaper.inputs.loading import load_assessment
from stockpaper.publishing import source
from stockpaper.publishing.options import Options
from stockpaper.publishing.project import Project
from stockpaper.workflows.project import examples, write_blank, write_example, write_project


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", examples())
def test_an_example_holds_all_that_its_paper_names(tmp_path, name):
    write_example(tmp_path, name)
    project = Project.around(tmp_path / "index.qmd")
    front_matter, parts = source.read(project)
    Options.read(project, front_matter)
    code = "\n".join(part.code for part in parts if isinstance(part, source.Cell))
    named = set(re.findall(r'"(data/[^"]+)"', code))
    assert f"data/{name}" in named and all((tmp_path / path).exists() for path in named)
    assert "changes.bridge(paper)" in code  # or next year's `changes` setting would do nothing
    assert load_assessment(tmp_path / "data" / name).data.years
    settings = tmp_path / "data" / name / "assessment.yml"
    for schema in re.findall(r"\$schema=(.*)", settings.read_text(encoding="utf-8")):
        assert (settings.parent / schema).is_file()


def test_an_unknown_example_suggests_the_nearest(tmp_path):
    with pytest.raises(InputError, match="np-blue-shark"):
        write_example(tmp_path, "np-blue-shar")


def test_a_blank_project_has_no_priors_that_could_be_used_by_accident(tmp_path):
    write_blank(tmp_path / "My stock")
    with pytest.raises(InputError, match=r"production\.r\.median"):
        load_assessment(tmp_path / "My stock" / "data" / "My-stock")


@pytest.mark.parametrize("mine", ["index.qmd", "theme/paper.css", "data/a/assessment.yml", "chapters"])
def test_nothing_is_written_if_a_file_is_in_the_way(tmp_path, mine):
    (tmp_path / mine).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / mine).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=mine):
        write_project(tmp_path, "a", {"assessment.yml": "format: 1"})
    assert contents(tmp_path) == before


def test_other_files_are_left_alone(tmp_path):
    for name in ("notes.txt", ".gitignore"):
        (tmp_path / name).write_text("mine")
    write_project(tmp_path, "a", {"assessment.yml": "format: 1"})
    assert {(tmp_path / name).read_text() for name in ("notes.txt", ".gitignore")} == {"mine"}


def test_the_package_installed_from_git_starts_the_same_project(root, tmp_path):
    """pip clones the repository and builds a wheel of it."""
    if not (root / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    subprocess.run(
        [sys.executable, "-m", "pip", *install, "--target", site, f"git+{root.as_uri()}"], check=True
    )

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, stdout=subprocess.PIPE, text=True
        )

    assert run("-c", "import stockpaper; print(stockpaper.__file__)").stdout.startswith(str(site))
    run("-m", "stockpaper", "init", "installed", "--example", "np-blue-shark")
    run("-m", "stockpaper", "init", "blank")
    write_example(tmp_path / "checkout", "np-blue-shark")
    assert contents(tmp_path / "installed").keys() == contents(tmp_path / "checkout").keys()
