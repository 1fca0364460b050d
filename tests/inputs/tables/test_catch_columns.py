"""What stands beside the fleets in a sheet of catch is never added to them, and fleets are never lost."""

import numpy as np
import pytest
from sheets import EFFORT, GILLNET, LONGLINE, OTHER, TRAWL, UNITS, YEARS, sheet, totals

FLEETS = {"Longline": 7600, "Gillnet": 800}
TOTAL = LONGLINE + GILLNET


def beside(heading, values):
    return sheet(f'Year,Longline,Gillnet,"{heading}"', LONGLINE, GILLNET, values)


NOT_CATCH = """Effort|Hooks ('000)|Days at sea|No. of vessels|Longline sets|Trips|TAC (t)|Quota
|Price ($/kg)|Value|Mean weight (kg)|SST (°C)|Sample size|CPUE (kg/1000 hooks)|Catch per day|% of TAC
|Esfuerzo|Nombre de navires|Preço
|努力量|平均体重|Biomass (t)|of which juveniles|5-year average|Area code|nHooks|Longline_CV|Catch limit
|Engine power|DAS|EUR/kg|Area swept|Otoliths|Carry-over|Chl-a|Day of year"""


def test_headings_that_are_not_catch(load):
    headings = [heading.strip() for heading in NOT_CATCH.split("|")]
    noise = np.random.default_rng(1).integers(10, 900, (len(headings), len(YEARS)))
    header = ",".join(["Year,Longline,Gillnet", *headings])
    assessment = load(UNITS, catch_csv=sheet(header, LONGLINE, GILLNET, *noise))
    assert totals(assessment) == FLEETS
    assert [each.column for each in assessment.readings if not each.used] == headings
    assert all(any(repr(heading) in text for text in assessment.warnings) for heading in headings)


FLEET_NAMES = """Longline (Japan)|Other|Lower Bay|Small vessels|Set net|Hook and line|Day boats|Area 1|Line|LL
|Trawl (NO)|Seine (IND)|Vessels <10 m|Purse seine (FAD)|Research|Discards|Trap (deep)|High seas|Upper Gulf|EUR
|Japan total|Bait fish|Pound net|Trawl (4X)|Dredge (1990-2000)|Survey catch|Target|はえ縄
|Côte d'Ivoire|Zone B|CHL|HI|Forêt|Boats under 10 t|Fish <30 kg
|Power troll|PS (FADs)|Harpoon (provisional)|Half Moon Bay|Diamond Head|Logbooks"""


def test_names_that_only_look_suspect(load):
    names = [name.strip() for name in FLEET_NAMES.split("|")]
    catch = np.random.default_rng(2).integers(10, 900, (len(names), len(YEARS)))
    assessment = load(UNITS, catch_csv=sheet(",".join(["Year", *names]), *catch))
    assert (totals(assessment), assessment.warnings) == (dict(zip(names, catch.sum(axis=1), strict=True)), ())


@pytest.mark.parametrize("values", [np.full(12, 5), np.zeros(12), OTHER / 1000, OTHER * 100, YEARS % 2])
def test_a_fleet_may_be_constant_small_or_large(load, values):
    assessment = load(UNITS, catch_csv=beside("Bay", values))
    assert (totals(assessment), assessment.warnings) == (FLEETS | {"Bay": round(values.sum(), 6)}, ())


@pytest.mark.parametrize(
    ("heading", "values", "reason"),
    [
        ("Catch", TOTAL, "the total of 'Longline' and 'Gillnet'"),
        ("Gesamt", TOTAL, "the total of"),
        ("All gears (kg)", TOTAL * 1000, "the total of"),
        ("X", TOTAL.cumsum(), "the running total of the other columns"),
        ("X1", LONGLINE.cumsum(), "the running total of 'Longline'"),
        ("Longline (fish)", EFFORT, "the catch of 'Longline (t)' in other units"),
        ("No.", np.arange(1, 13), "row numbers"),
    ],
)
def test_numbers_that_are_understood(load, heading, values, reason):
    text = beside(heading, values).replace("Longline,", "Longline (t)," if "fish" in heading else "Longline,")
    assessment = load(UNITS, catch_csv=text)
    [warning] = assessment.warnings
    assert totals(assessment) == FLEETS
    assert f"{heading!r} was taken for {reason}" in warning


@pytest.mark.parametrize(
    ("heading", "values", "reason"),
    [
        ("Trawl days", EFFORT, "may be fishing effort"),
        ("Satz", EFFORT, "as effort would"),
        ("Quota landings", OTHER, "may be a limit on catch"),
        ("Survey", TRAWL, "may be a survey's index"),
        ("Trawl (boxes)", OTHER, "not a unit that can be converted"),
        ("X1", np.where(YEARS == 2015, 1, TOTAL), "in most years"),
        ("All", TOTAL + OTHER, "is called a total"),
        ("X1", np.round(LONGLINE * 2204.62), "2205 times 'Longline'"),
        ("X1", np.round(100 * LONGLINE / TOTAL, 1), "follows from"),
        ("X1", np.arange(22, 34), "as row numbers do"),
        ("Longline dressed", np.round(LONGLINE * 0.75), "the same catch as 'Longline'"),
        ("LL_2022", LONGLINE + 90 * (YEARS > 2019), "another version of 'Longline'"),
        ("X1", LONGLINE + OTHER % 9, "another version of 'Longline'"),
        ("Longline (old)", LONGLINE + OTHER, "another version of 'Longline'"),
        ("Taxon", np.full(12, 105801), "the same in every year"),
        ("F", OTHER / 500, "a rate of fishing"),
    ],
)
def test_a_doubtful_column_stops_the_run_until_it_is_settled(load, problems, heading, values, reason):
    text = beside(heading, values)
    [problem] = problems(UNITS, catch_csv=text)
    assert reason in problem and f'`tables.catch.columns: {{"{heading}": ' in problem
    for role, fleets in (("ignore", 2), ("catch", 3)):
        roles = f'Longline: catch, "{heading}": {role}'
        settled = load(f"tables: {{catch: {{units: t, columns: {{{roles}}}}}}}", catch_csv=text)
        assert (len(settled.data.fleets), settled.warnings) == (fleets, ())


def test_one_catch_by_gear_and_by_area(load, problems):
    catch = {"Longline": LONGLINE, "North": OTHER, "Gillnet": GILLNET, "South": TOTAL - OTHER}
    long = "".join(
        f"{year},{name},{value}\n" for name in catch for year, value in zip(YEARS, catch[name], strict=True)
    )
    for text in (sheet(",".join(["Year", *catch]), *catch.values()), "Year,Fleet,Catch\n" + long):
        north, south = problems(UNITS, catch_csv=text)
        assert (
            "'North' and 'South' add up to the same as 'Longline' and 'Gillnet'" in north and "South" in south
        )
        settled = load("tables: {catch: {units: t, columns: {North: ignore, South: ignore}}}", catch_csv=text)
        assert totals(settled) == FLEETS


def test_rows_of_two_species_are_not_to_be_added(problems):
    [problem] = problems(UNITS, catch_csv="Year,Fleet,Species,Catch\n2010,A,BSH,4\n2010,A,SMA,1\n")
    assert "'Species' tells apart rows" in problem and "only the rows of this stock" in problem


def test_effort_under_any_name_is_told_by_the_cpue(problems):
    text = sheet("Year,Longline,Satz,CPUE", LONGLINE, EFFORT, np.round(1000 * LONGLINE / EFFORT, 1))
    assert "'Satz' follows from 'Longline' and 'CPUE'" in problems(UNITS, catch_csv=text)[0]


def test_a_stranger_beside_the_catch(problems):
    assert (
        "'Satz' stands beside 'Catch'"
        in problems(UNITS, catch_csv=sheet("Year,Catch,Satz", LONGLINE, EFFORT))[0]
    )


def test_a_fleet_that_the_settings_describe_is_only_doubted(load):
    assessment = load(UNITS + "fleets: {Trawl days: {gear: trawl}}", catch_csv=beside("Trawl days", OTHER))
    assert "Trawl days" in assessment.data.fleets and "may be fishing effort" in assessment.warnings[0]


def test_subtotals_within_a_total(load):
    columns = LONGLINE, GILLNET, TOTAL, OTHER, TOTAL + OTHER
    text = sheet("Year,Longline,Gillnet,Atlantic,Other,World", *columns)
    assert totals(load(UNITS, catch_csv=text)) == FLEETS | {"Other": OTHER.sum()}


def test_discards_may_be_a_share_of_the_landings(load):
    assessment = load(UNITS, catch_csv=sheet("Year,Landings,Discards", LONGLINE, LONGLINE / 10))
    assert totals(assessment) == {"Landings": 7600, "Discards": 760}


def test_a_total_beside_one_fleet_is_not_dropped_for_it(problems):
    assert (
        "'Total' is not the same as 'Discards'"
        in problems(UNITS, catch_csv=sheet("Year,Total,Discards", LONGLINE, GILLNET))[0]
    )


def test_series_that_are_named_in_rows(load):
    series = {"Longline": LONGLINE, "Gillnet": GILLNET, "Both": TOTAL, "Effort": EFFORT}
    long = "".join(sheet("", [name] * 12, values) for name, values in series.items())
    across = sheet("Gear," + ",".join(map(str, YEARS)), *np.array([*series.values()]).T, years=series)
    for text in ("year,fleet,catch" + long, "Año,Arte,Captura" + long, across):
        assessment = load(UNITS, catch_csv=text)
        assert (totals(assessment), len(assessment.warnings)) == (FLEETS, 2)


@pytest.mark.parametrize(
    "header",
    [
        "Year,Longline,,Gillnet\n,Catch (t),Effort,Catch (t)",
        ",Longline,,Gillnet\nYear,Catch (t),Hooks,Catch (t)",
        ",Catch (t),Effort,Catch (t)\nYear,Longline,Longline,Gillnet",
        "Year,Longline,Longline,Gillnet\n,t,1000 hooks,t",
        "Year,Longline,,Gillnet\n,Catch,Effort,Catch\n,t,days,t",
    ],
)
def test_a_header_of_several_rows(load, header):
    assert totals(load(catch_csv=sheet(header, LONGLINE, EFFORT, GILLNET))) == FLEETS


def test_no_column_is_both_catch_and_index(load, problems):
    files = "tables: {indices: {file: all.csv}, catch: {file: all.csv, units: t%s}}"
    text = sheet("Year,Longline,Trawl", OTHER * 9, TRAWL)
    assert "'Trawl' would be read both as catch and" in problems(files % "", all_csv=text)[-1]
    data = load(files % ", columns: {trawl: ignore}", all_csv=text.replace("Longline", "Catch")).data
    assert (data.fleets, data.index_names) == (("Catch",), ("Trawl",))


def test_a_setting_for_no_column_is_a_mistake(problems):
    [problem] = problems("tables: {catch: {columns: {Efort: ignore}}}", catch_csv=beside("Effort", EFFORT))
    assert "Did you mean 'Effort'?" in problem
