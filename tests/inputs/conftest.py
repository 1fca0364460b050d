import pytest

from stockpaper.errors import InputError
from stockpaper.inputs.loading import load_assessment

SETTINGS = "format: 1\nstock: {name: test shark}\n"
CATCH = "year,fleet,catch,units\n" + "".join(f"{year},A,100,t\n" for year in range(2010, 2015))


@pytest.fixture
def load(tmp_path):
    """Read a folder of the given files, in which `catch_tsv` stands for catch.tsv."""

    def read(settings="", **files):
        for path in tmp_path.iterdir():
            path.unlink()
        files = {"assessment_yml": SETTINGS + settings} | files
        if not any(name.lower().startswith("catch_") for name in files):
            files["catch_csv"] = CATCH
        for name, content in files.items():
            path = tmp_path / ".".join(name.rsplit("_", 1))
            if content is not None:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_assessment(tmp_path)

    return read


@pytest.fixture
def problems(load):
    def read(settings="", **files):
        with pytest.raises(InputError) as caught:
            load(settings, **files)
        return caught.value.problems

    return read
