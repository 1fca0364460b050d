import json

import jsonschema
import pytest
import yaml
from small_stock import SETTINGS, write_stock

from stockpaper.errors import InputError
from stockpaper.inputs.loading import load_assessment
from stockpaper.inputs.schema import schema_text

LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
TOWER = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 60))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("seed: 1\nseed: 2\n", "lines 3 and 4: the key 'seed' is given twice"),
        (
            "status:\n  biomass:\n    yeers: 2\n",
            "line 5, status.biomass.yeers: unknown key. Did you mean 'years'?",
        ),
        ("projection: {change: 0,2}\n", "a comma has split a number"),
        ("paper:\n\ttitle: x\n", "line 4: found character"),
        ("seed: !!python/name:math.pi\n", "line 3: YAML tags are not read"),
        ("paper: &a {title: *a}\n", "the alias *a has no finished &a"),
        ("paper: ../paper.yml\n", "outside the assessment's folder"),
        ("paper: paper.yml\n", "paper.yml: there is no such file"),
        ("tables: {catch: {encoding: klingon}}\n", "'klingon' is not an encoding"),
        pytest.param("seed: " + "[" * 100_000, "limit of 40 levels of nesting", id="nesting"),
        pytest.param(TOWER, "limit of 40 levels of nesting", id="nesting by aliases"),
        pytest.param(LAUGHS, "limit of 200,000 values", id="expansion"),
        pytest.param("a: &a x\nb: [" + "*a, " * 10_001 + "]", "limit of 10,000 aliases", id="aliases"),
    ],
)
def test_a_mistake_is_named(problems, settings, message):
    assert any(message in problem for problem in problems(settings))


def test_values_are_what_they_look_like(load):
    settings = load(
        "seed: 010\nprojection: {change: 1e-1}\npaper: {date: 2024-05-01, document_number: 1.10}\n"
        "data: {carry_forward_catch: yes}\nfleets:\n  NO: &norway {nation: NO, gear: Net}\n"
        "  A: {<<: *norway, gear: Line}\n"
    ).settings
    assert (settings.seed, settings.projection.change, settings.data.carry_forward_catch) == (10, 0.1, True)
    assert (settings.paper.date, settings.paper.document_number) == ("2024-05-01", "1.10")
    assert [(name, fleet.nation, fleet.gear) for name, fleet in settings.fleets.items()] == [
        ("NO", "NO", "Net"),
        ("A", "NO", "Line"),
    ]


def test_a_section_in_its_own_file(load, problems):
    assessment = load("paper: cover.yml\n", cover_yml="title: Ours\n".encode("utf-16"))
    assert assessment.settings.paper.title == "Ours"
    assert list(assessment.files) == ["assessment.yml", "cover.yml", "catch.csv"]
    assert problems("paper: cover.yml\n", cover_yml="\ntitel: Ours\n")[0].startswith(
        "cover.yml, line 2, paper.titel"
    )


def test_the_published_schema_is_current(root):
    published = (root / "docs" / "assessment.schema.json").read_text(encoding="utf-8")
    assert json.loads(published) == json.loads(schema_text()), "run `make schema`"


def test_the_schema_takes_the_examples_and_refuses_a_misspelt_key(root):
    validator = jsonschema.Draft202012Validator(json.loads(schema_text()))
    paths = list(root.glob("data/*/assessment.yml"))
    assert paths
    for path in paths:
        tree = yaml.safe_load(path.read_text(encoding="utf-8"))
        validator.validate(json.loads(json.dumps(tree, default=str)))
        assert not validator.is_valid(tree | {"sead": 1})


@pytest.mark.parametrize("catches", ["[1,000, 2,000]", "[0, 12,500]", "[12,500]", "[500,1,000]"])
def test_thousands_in_a_list_are_not_read_as_two_numbers(tmp_path, catches):
    with pytest.raises(InputError, match=r"line \d+: \d+,\d{3} in a list is two numbers"):
        load_assessment(write_stock(tmp_path, settings=f"{SETTINGS}advice: {{catches: {catches}}}\n"))


def test_a_list_needs_no_spaces(tmp_path):
    folder = write_stock(tmp_path, settings=f"{SETTINGS}advice: {{catches: [100,200,300]}}\n")
    assert load_assessment(folder).settings.advice.catches == (100, 200, 300)
