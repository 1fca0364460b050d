"""One set of logbooks, however it was saved, gives one index."""

import gzip

import numpy as np
import pandas as pd
import pytest
from logbooks import draw, fitted, warnings_of

from stockpaper.errors import InputError

SETS = draw(rows=300).drop(columns="mean")
DATES = pd.to_datetime(SETS[["year", "month"]].assign(day=SETS.index % 28 + 1))
MODEL = {"formula": "shark ~ year + area + C(quarter) + sst + lon + vessel", "family": "poisson"}


def text(sets=SETS, **how):
    return sets.to_csv(**{"index": False} | how)


def dated(dates):
    return text(SETS.drop(columns=["year", "month"]).assign(Date=dates))


def degrees(lon):
    size = 360 - lon if lon > 180 else lon
    return f"{int(size)}°{size % 1 * 60:.1f}'{'W' if lon > 180 else 'E'}"


HEADINGS = {"year": "Yr", "month": "Mes", "shark": "Shark (n)", "hooks": " HOOKS", "lon": "Longitude"}
SAVED = {
    "gzipped": gzip.compress(text().encode()),
    "windows": text(lineterminator="\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": text(sep="\t").encode("utf-16"),
    "european": text(sep=";", decimal=","),
    "spaces": text(sep=" ").replace(" ", "  ").replace("Secret  Maru  ", "Secret Maru "),
    "from R": text(index=True, index_label=False, quoting=2),
    "titles and notes": f"Shark catch by year and area\n\n{text()}\n\nSource: logbooks\n",
    "a total": text() + f"Total,,,,,,,{SETS['hooks'].sum()},{SETS['shark'].sum()}\n",
    "a subtotal": text() + "2016,,Total,,,,,90000,400\n",
    "a row of units": text().replace("\n", "\n,,,,(°N),(°E),(°C),(n),(fish)\n", 1),
    "two files joined": text(SETS[:100]) + text(SETS[100:]),
    "trailing commas": text().replace("\n", ",,\n").replace(",,\n", "\n", 1),
    "spaces after commas": text().replace(",", ", "),
    "other headings": text(SETS.rename(columns=HEADINGS)),
    "thousands": text(SETS.assign(hooks=SETS["hooks"].map("{:,}".format))),
    "european thousands": text(
        SETS.assign(hooks=SETS["hooks"].map("{:,}".format).str.replace(",", ".")), sep=";", decimal=","
    ),
    "dots for thousands": text(SETS.assign(hooks=SETS["hooks"].map("{:,}".format).str.replace(",", "."))),
    "floats": text(SETS.astype({"year": float, "month": float, "shark": float})),
    "untidy levels": text(
        SETS.assign(area=SETS["area"].mask(SETS.index % 9 == 0, SETS["area"].str.upper() + ". "))
    ),
    "month names": text(SETS.assign(month=DATES.dt.strftime("%b"))),
    "west is negative": text(SETS.assign(lon=((SETS["lon"] + 180) % 360 - 180).round(2))),
    "degrees and minutes": text(SETS.assign(lon=SETS["lon"].map(degrees))),
    "a note on two lines": text(SETS.assign(note=np.where(SETS.index == 5, "lost gear,\nwent home", ""))),
    "day numbers": dated((DATES - pd.Timestamp("1899-12-30")).dt.days),
} | {
    f"dates as {form}": dated(DATES.dt.strftime(form))
    for form in (
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y 06:30",
        "%d-%b-%y",
        "%B %d, %Y",
        "%Y%m%d",
        "%d%m%Y",
        "%y/%m/%d",
        "%b-%y",
        "%Y-%m-%dT05:00:00Z",
    )
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return fitted(SETS, tmp_path_factory.mktemp("clean"), **MODEL)


def assert_same(result, clean):
    np.testing.assert_allclose(result.tables["index"].iloc[:, :3], clean.tables["index"].iloc[:, :3], 1e-8)
    assert result.tables["years"]["hash"].tolist() == clean.tables["years"]["hash"].tolist()


def saved(tmp_path, content):
    (path := tmp_path / "sets.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("name", SAVED)
def test_text(tmp_path, clean, name):
    assert_same(fitted(saved(tmp_path, SAVED[name]), **MODEL), clean)


def test_parquet_with_its_own_types(tmp_path, clean):
    sets = SETS.drop(columns=["year", "month"]).assign(date=DATES, track=[[1, 2]] * len(SETS))
    sets.astype({"area": "category", "sst": "float32", "hooks": "Int32"}).to_parquet(
        tmp_path / "sets.parquet"
    )
    assert_same(fitted(tmp_path / "sets.parquet", **MODEL), clean)


def test_a_workbook_with_a_title_and_another_sheet(tmp_path, clean):
    with pd.ExcelWriter(tmp_path / "sets.xlsx") as book:
        pd.DataFrame({"Notes": ["By year"], "By": ["Us"]}).to_excel(book, sheet_name="About", index=False)
        sets = SETS.drop(columns=["year", "month"]).assign(date=DATES)
        sets.to_excel(book, sheet_name="Sets", index=False, startrow=2)
    assert_same(fitted(tmp_path / "sets.xlsx", **MODEL), clean)


def test_every_row_is_used_or_counted(tmp_path):
    sets = SETS.astype(object)
    for row, (column, cell) in enumerate(
        [("year", ""), ("hooks", "NA"), ("shark", "-"), ("sst", -999), ("area", "")]
    ):
        sets.loc[row, column] = cell
    sets.loc[:4, "month"] = 1
    sets.loc[5, ["month", "lat", "hooks"]] = 7, "junk", "junk"
    result = fitted(
        saved(tmp_path, text(sets) + "\nTotal,,,,,,,1,1\n"), keep="month != 7 | year < 0 | is.na(year)"
    )
    dropped = dict(result.tables["dropped"].to_numpy())
    july = (sets["month"][1:] == 7).sum()
    assert sum(dropped.values()) == len(sets) + 1 and dropped.pop("") == len(sets) - july - 5
    assert list(dropped.values()) == [1, july, 1, 1, 1, 1, 1]


def with_cell(column, cell):
    return text(
        SETS.astype(object).assign(**{column: SETS[column].astype(object).mask(SETS.index == 7, cell)})
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_cell("hooks", "1O00"), "row 9: 'hooks' is '1O00', which is not a number"),
        (with_cell("sst", "warm"), r"row 9: 'sst' is 'warm'.* write C\(sst\)"),
        (with_cell("sst", "Secret Maru 1"), "row 9: 'sst' is a name"),
        (with_cell("lon", 400), "row 9: 'lon' is '400', outside -180 to 360"),
        (with_cell("year", "20l2"), "row 9: 'year' is '20l2', which is no year"),
        (with_cell("vessel", "Secret, Maru").replace('"', ""), "row 9: it has 10 cells, and the header 9"),
        (with_cell("vessel", "@Secret").replace("@", '"'), "row 9: a quotation mark"),
        (dated(DATES.dt.strftime("01/%m/%Y")), "month of '01/.* set `day_first`"),
        (text(SETS.assign(sst=1.234, lon=170, lat=30), sep=";"), "Set `decimal`"),
        (text(header=False), "has no header"),
        (text(SETS[:0]), "no rows under its header"),
        ("", "is empty"),
        (gzip.compress(text().encode())[:900], "damaged gzip"),
        (b"PAR1 and no more", "Parquet file is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "file",
)
def test_a_mistake_is_named_with_its_row_and_no_vessel(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        fitted(saved(tmp_path, content), **MODEL)
    assert "Secret" not in str(refusal.value)


def test_settings_settle_what_a_file_leaves_open(tmp_path, clean):
    path = saved(tmp_path, dated(DATES.dt.strftime("01/%m/%Y")))
    assert_same(fitted(path, reading={"day_first": True}, **MODEL), clean)


def test_a_code_page_is_told_without_quoting_a_vessel(tmp_path):
    result = fitted(saved(tmp_path, text().replace("Secret", "Señor").encode("cp1252")), **MODEL)
    assert "cp1252" in warnings_of(result) and "Maru" not in warnings_of(result)
