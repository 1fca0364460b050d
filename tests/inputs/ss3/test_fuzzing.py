"""Cut, shuffled and corrupted files give a clear error or a true reading, and never a traceback.

A damaged file may still be a valid model, so a reading is judged by the kind of damage. If values were lost,
added or made into text, it must be refused, or mean what the whole file did, give or take a row of a list.
"""

import random
import re
import warnings
from collections import Counter

import pytest
from ss3_models import made_up
from ss3_reports import at_estimates, scratch_copy

from stockpaper.analyses.study import Study
from stockpaper.errors import InputError
from stockpaper.fitting.age_structured.assembly.problem import assemble
from stockpaper.inputs.ss3 import read_ss3

JUNK = ["NA", "1,5", "1.2.3", "nan", "inf", "1e999", "−1", "0x10", "1_0", "１", "--", "\x00", "1e"]
EXTREMES = ["0", "-1", "1", "2", "3", "0.5", "-999", "-9999", "999", "1e9", "-1e9", "1e30", "1e-300", "-1003"]
NUMBER = re.compile(r"(?<!\S)[-+.\d][-+.\deE]*(?!\S)")


def numbers(text):
    """Where the numbers stand, outside comments."""
    return [match.span() for match in NUMBER.finditer(re.sub("#.*", lambda m: " " * len(m[0]), text))]


def swap_value(text, rng, new):
    """Lines are equally likely, or the long tables would take nearly every blow."""
    lines = text.split("\n")
    at = rng.choice(value_lines(lines))
    start, end = rng.choice(numbers(lines[at]))
    lines[at] = lines[at][:start] + new(lines[at][start:end]) + lines[at][end:]
    return "\n".join(lines)


def value_lines(lines):
    return [at for at, line in enumerate(lines) if NUMBER.search(line.partition("#")[0])]


def change_lines(text, rng, change):
    lines = text.split("\n")
    first, second = (rng.choice(value_lines(lines)) for _ in range(2))
    change(lines, first, second)
    return "\n".join(lines)


def swap(lines, first, second):
    lines[first], lines[second] = lines[second], lines[first]


def corrupt_bytes(text, rng):
    characters = list(text)
    for _ in range(rng.randint(1, 5)):
        characters[rng.randrange(len(text))] = chr(rng.randrange(256))
    return "".join(characters)


DAMAGE = {
    "cut": lambda text, rng: text[: rng.choice(numbers(text))[0]],
    "junk": lambda text, rng: swap_value(text, rng, lambda old: rng.choice(JUNK).encode().decode("latin-1")),
    "lost value": lambda text, rng: swap_value(text, rng, lambda old: ""),
    "extra value": lambda text, rng: swap_value(text, rng, lambda old: f"{old} {old}"),
    "lost line": lambda text, rng: change_lines(text, rng, lambda lines, at, _: lines.pop(at)),
    "extra line": lambda text, rng: change_lines(text, rng, lambda lines, at, _: lines.insert(at, lines[at])),
    "extreme value": lambda text, rng: swap_value(text, rng, lambda old: rng.choice(EXTREMES)),
    "swapped lines": lambda text, rng: change_lines(text, rng, swap),
    "shuffled": lambda text, rng: "\n".join(rng.sample(text.split("\n"), text.count("\n") + 1)),
    "bytes": corrupt_bytes,
}
MUST_KEEP_MEANING = ("cut", "junk", "lost value", "extra value", "shuffled")
MUST_KEEP_PARAMETERS = ("lost line", "extra line")


def meaning(assessment):
    return assessment.settings, assessment.data.digest


def parameters(assessment):
    model = assessment.settings.age_structured
    return model.growth, model.natural_mortality, model.recruitment, model.fishing.relative_f, model.maturity


def fuzz(folder, seeds):
    """How many damaged copies were refused and how many were read."""
    whole = read_ss3(folder)
    paths = [folder / name for name in whole.files]
    outcomes = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        path, kind = rng.choice(paths), rng.choice(list(DAMAGE))
        content = path.read_bytes()
        path.write_bytes(DAMAGE[kind](content.decode("latin-1"), rng).encode("latin-1"))
        case = f"seed {seed}: {kind} in {path.name}"
        try:
            read = read_ss3(folder)
        except InputError as error:
            outcomes["refused"] += 1
            for problem in error.problems:
                assert problem.startswith(tuple(whole.files)), f"{case}: {problem}"
                assert len(problem) < 500, f"{case}: {problem}"
        except Exception as error:
            raise AssertionError(case) from error
        else:
            outcomes["read"] += 1
            assert kind not in MUST_KEEP_MEANING or meaning(read) == meaning(whole), case
            assert kind not in MUST_KEEP_PARAMETERS or parameters(read) == parameters(whole), case
            check_quietly(read, case)
        finally:
            path.write_bytes(content)
    return outcomes


def check_quietly(assessment, case):
    """What `stockpaper check` does next, and what a fit does before it compiles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            study = Study(assessment, None, None)
            study.check()
            job = study.job("base")
            assemble(job.settings, job.data)
    except InputError:
        pass
    except Exception as error:
        raise AssertionError(case) from error


@pytest.mark.parametrize("version", ["330", "324"])
def test_damage_to_a_made_up_model(tmp_path, version):
    outcomes = fuzz(made_up(tmp_path / "model", version=version), range(400))
    assert outcomes["refused"] > 250
    assert outcomes["read"] > 10


@pytest.mark.parametrize("model", ["simple-small", "na-blue-shark-run6"])
def test_damage_to_a_real_model(tmp_path, reference, model):
    assert fuzz(scratch_copy(reference / "ss3" / model, tmp_path / "model"), range(80))["refused"] > 30


def test_the_lost_line_of_benchmark_years(tmp_path, reference):
    """What follows it can be read as those years, a basis of 0 and no forecast."""
    folder = scratch_copy(reference / "ss3" / "np-blue-shark-fixed", tmp_path / "model")
    lines = (folder / "forecast.ss").read_text().splitlines(keepends=True)
    (folder / "forecast.ss").write_text("".join(line for line in lines if "# benchmark years" not in line))
    with pytest.raises(InputError, match="expected the benchmark years"):
        read_ss3(folder)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["330", "324", "simple-small", "na-blue-shark-run6", "np-blue-shark-fixed"])
def test_long_fuzzing(tmp_path, reference, model):
    if model.isdigit():
        outcomes = fuzz(made_up(tmp_path / "model", version=model), range(1000, 9000))
    else:
        outcomes = fuzz(at_estimates(reference / "ss3" / model, tmp_path / "model"), range(1000, 3000))
    print(model, dict(outcomes))
    assert outcomes["refused"] > outcomes["read"] > 0
