"""Stock Synthesis's own output, read in place, as the expected values of tests."""

import gzip
import re
import shutil
from functools import cached_property
from pathlib import Path

import pandas as pd

_COMPONENTS = {
    "Catch": "catch",
    "Equil_catch": "equilibrium_catch",
    "Survey": "index",
    "Length_comp": "length",
    "Age_comp": "age",
    "Size_at_age": "size_at_age",
    "Discard": "discard",
    "Mean_body_wt": "mean_size",
    "SizeFreq": "size_frequency",
    "Parm_devs": "parameter_deviations",
    "F_Ballpark": "ballpark",
    "Recruitment": "recruitment",
    "Forecast_Recruitment": "late_recruitment",
    "InitEQ_Regime": "initial_offset",
    "Parm_priors": "priors",
    "Parm_softbounds": "soft_bounds",
    "Crash_Pen": "crash",
    "TOTAL": "total",
}
_OLD_LABELS = {
    "SPB_": "SSB_",
    "TotYield_MSY": "Dead_Catch_MSY",
    "Fstd_MSY": "annF_MSY",
    "Fstd_SPRtgt": "annF_SPR",
}
_F_BASIS = {"F_report_basis:", "F_std_basis:", "F_std_report_basis:"}
_OLD_COLUMNS = {"Gender": "Sex", "Pick_gender": "Sexes", "N": "Nsamp_adj"}


class Report:
    """Report.sso and CompReport.sso of version 3.24 or 3.30."""

    def __init__(self, folder):
        self.folder = folder
        self._lines = self._read("Report.sso")

    def _read(self, name):
        path = self.folder / name
        content = path.read_bytes() if path.exists() else gzip.decompress(Path(f"{path}.gz").read_bytes())
        return [line.split() for line in content.decode("latin-1").splitlines()]

    def _under(self, *header):
        """The rows from the first line that starts with these words to the next blank one."""
        wanted = [word.lower() for word in header]
        lines = iter(self._lines)
        next(line for line in lines if [word.lower() for word in line[: len(header)]] == wanted)
        return list(iter(lines.__next__, []))

    @cached_property
    def likelihood(self):
        """Each component after its lambda, and the `total`."""
        rows = self._under("Component", "logL*Lambda")
        return {_COMPONENTS[row[0]]: float(row[1]) for row in rows if row[0] in _COMPONENTS}

    @cached_property
    def derived(self):
        """`value` and `sd` by the labels of 3.30, such as SSB_1990, SSB_MSY and Dead_Catch_MSY."""
        rows = {}
        for label, value, sd, *_ in self._under("Label", "Value", "StdDev"):
            for old, new in _OLD_LABELS.items():
                label = label.replace(old, new)
            rows[label] = pd.to_numeric([value, sd], errors="coerce")
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "sd"])

    def series(self, prefix, years):
        """A derived quantity such as SSB, Recr or F, by year."""
        return self.derived.loc[[f"{prefix}_{year}" for year in years]].set_axis(list(years))

    def f_over_fmsy(self, years):
        basis = next(" ".join(line) for line in self._lines if {*line[:2]} & _F_BASIS)
        over = {"(Fmsy)": "annF_MSY", "%SPR)": "annF_SPR", "(F_at_B": "annF_Btgt"}
        divisor = next((self.derived.value[label] for text, label in over.items() if text in basis), 1)
        reported = [year for year in years if f"F_{year}" in self.derived.index]
        return self.series("F", reported)["value"] * divisor / self.derived.value["annF_MSY"]

    @cached_property
    def compositions(self):
        """`kind` (LEN, AGE or L@A), `year`, `fleet` (its number), `sex`, `bin`, `observed`, `expected` and
        `sample_size`, which is after multipliers."""
        lines = self._read("CompReport.sso")
        start = lines.index(["Composition_Database"]) + 1
        header = [_OLD_COLUMNS.get(name, name) for name in lines[start]]
        rows = [dict(zip(header, line, strict=False)) for line in lines[start + 1 :] if len(line) > 20]
        table = pd.DataFrame([row for row in rows if row["Kind"] in ("LEN", "AGE", "L@A")])
        sex = table["Sex"].map({"1": "female", "2": "male"}).where(table["Sexes"] != "0", "combined")
        return pd.DataFrame(
            {
                "kind": table["Kind"],
                "year": table["Yr"].astype(int),
                "fleet": table["Fleet"].astype(int),
                "sex": sex,
                "bin": table["Bin"].astype(float),
                "observed": table["Obs"].astype(float),
                "expected": table["Exp"].astype(float),
                "sample_size": table["Nsamp_adj"].astype(float),
            }
        )


def scratch_copy(folder, target):
    """The model's input files and .par file, where a test may alter them."""
    ignore = shutil.ignore_patterns("*.sso", "*.std")
    return shutil.copytree(folder, target, ignore=ignore, copy_function=shutil.copyfile)


def at_estimates(folder, target):
    """A scratch copy whose starter file says to take every value from the .par file."""
    scratch_copy(folder, target).chmod(0o700)
    starter = next(path for path in target.iterdir() if path.name.lower() == "starter.ss")
    lines = starter.read_text(encoding="latin-1").splitlines()
    switch = [number for number, line in enumerate(lines) if re.match(r"\s*[^#\s]", line)][2]
    lines[switch] = "1"
    starter.write_text("\n".join(lines), encoding="latin-1")
    return target
