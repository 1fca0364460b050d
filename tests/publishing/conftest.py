import shutil
from pathlib import Path

import pytest

SAMPLE = Path(__file__).with_name("sample")
NO_QUARTO = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")


@pytest.fixture(
    scope="module", params=["builtin", pytest.param("quarto", marks=[NO_QUARTO, pytest.mark.slow])]
)
def engine(request):
    return request.param


@pytest.fixture(scope="session")
def new_project(root, tmp_path_factory):
    """Makes a copy of the sample project, in a folder whose name is awkward; `text` replaces its paper."""

    def make(text=None):
        folder = tmp_path_factory.mktemp("paper") / "my papers é 鮫"
        shutil.copytree(SAMPLE, folder)
        shutil.copytree(root / "theme", folder / "theme")
        shutil.copy(root / "_quarto.yml", folder)
        if text is not None:
            (folder / "index.qmd").write_text(text, encoding="utf-8")
        return folder

    return make
