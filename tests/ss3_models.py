"""The made-up Stock Synthesis models of tests/inputs/ss3, with changes."""

import shutil
from pathlib import Path

FOLDER = Path(__file__).parent / "inputs" / "ss3"


def made_up(target, changes=None, version="330"):
    """A copy of a model in which each line that ends with a comment in `changes` has the new values.

    A key that is a file's name gives a further file.
    """
    shutil.copytree(FOLDER / f"made-up-{version}", target)
    left = dict(changes or {})
    files = {name: left.pop(name) for name in list(left) if name.endswith((".ss", ".sso"))}
    for path in sorted(target.iterdir()):
        lines = path.read_text(encoding="utf-8").splitlines()
        for number, line in enumerate(lines):
            comment = line.partition(" # ")[2]
            if comment in left:
                lines[number] = f"{left.pop(comment)} # {comment}"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    for name, text in files.items():
        (target / name).write_text(text, encoding="utf-8")
    assert not left, f"no line has the comments {list(left)}"
    return target


def line_of(folder, comment):
    """As a message cites the line that ends with this comment."""
    for path in folder.iterdir():
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
            if line.endswith(f" # {comment}"):
                return f"{path.name}, line {number}"
    raise AssertionError(f"no line has the comment {comment!r}")
