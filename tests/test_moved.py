"""What was released keeps working from its old path."""

import inspect
import pickle
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from stockpaper.moved import MOVED


def released():
    for path in sorted(Path(__file__).with_name("released").glob("*.txt")):
        for line in path.read_text(encoding="utf-8").splitlines()[1:]:
            if not line.startswith(" "):
                module = line
            name, called, arguments = line.strip().removesuffix(")").partition("(")
            yield module, "" if line == module else name, arguments.split(", ") if called else None


def broken_calls(function, released):
    """The released arguments that a caller can no longer give as before, and new ones that it must give."""
    getattr(function, "model_rebuild", bool)()  # until then, settings have no signature
    given = [text.strip("*=") for text in released if text]
    now = {
        name: each
        for name, each in inspect.signature(function).parameters.items()
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    }
    by_place = [name for name, each in now.items() if each.kind != each.KEYWORD_ONLY]
    optional = {text.strip("*=") for text in released if text.endswith("=")}
    return [
        *(name for name in given if name not in now),
        *(
            name
            for at, name in enumerate(given)
            if released[at][0] != "*" and by_place[at : at + 1] != [name]
        ),
        *(
            name
            for name, each in now.items()
            if each.default is each.empty and name not in {*given} - optional
        ),
    ]


def test_every_released_name_imports_from_its_old_path_and_takes_its_old_arguments():
    faults, count = [], 0
    for module, name, arguments in released():
        count += 1
        try:
            found = reduce(getattr, filter(None, name.split(".")), import_module(module))
        except (ImportError, AttributeError) as error:
            faults.append(f"{module}: {error}")
            continue
        if arguments is not None and (broken := broken_calls(found, arguments)):
            faults.append(f"{module}.{name}: {broken}")
    assert count > 1000 and not faults, "\n".join(faults)


def test_the_check_of_arguments_can_fail():
    assert not broken_calls(lambda a, b=1, c=2: 0, ["a", "b="])
    assert broken_calls(lambda b, a: 0, ["a", "b"]) == ["a", "b"]
    assert broken_calls(lambda a, b, c: 0, ["a", "b="]) == ["b", "c"]


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_same_object(old, new):
    def find(path):
        module, _, name = path.partition(":")
        found = import_module(f"stockpaper.{module}")
        return getattr(found, name) if name else found

    assert find(old) is find(new)


def test_a_module_inside_a_moved_package_is_loaded_once_and_keeps_its_name():
    old = import_module("stockpaper.runs.life_history.priors")
    assert old is import_module("stockpaper.analyses.life_history.priors")
    assert old.__name__ == old.__spec__.name == "stockpaper.analyses.life_history.priors"


def test_each_way_of_importing_works_first_in_a_new_process():
    script = """
from stockpaper.report import kobe
import stockpaper.runs.life_history.priors as priors
import stockpaper.report.text
from stockpaper.report.elements import *
from stockpaper.runs.job import run_job
from stockpaper.inputs.assessment import *
assert stockpaper.report.text.escape and stockpaper.report.paper.Paper and stockpaper.runs.study.Study
assert kobe.kobe and priors.derive_priors and Group and run_job and load_assessment
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)


def test_a_pickle_of_an_old_class_opens():
    assert pickle.loads(b"cstockpaper.runs.result\nEstimate\n.") is import_module("stockpaper").Estimate


def test_pickled_settings_gain_the_defaults_of_newer_ones():
    settings = import_module("stockpaper.inputs.settings.age_structured").IndexModel(added_se=0.1)
    older = settings.model_copy()
    del vars(older)["likelihood"]
    assert pickle.loads(pickle.dumps(older)) == settings


def test_what_never_existed_is_still_an_error():
    for path in ("stockpaper.runs.production.absent", "stockpaper.report.absent"):
        with pytest.raises(ModuleNotFoundError):
            import_module(path)
    with pytest.raises(AttributeError, match="absent"):
        _ = import_module("stockpaper.runs.job").absent
