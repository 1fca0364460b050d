"""MULTIFAN-CL's input files: what is refused, and what changes nothing."""

import gzip
import re

import pytest
from mfcl_runs import copied, set_flag
from ss3_outputs import command

from stockpaper.errors import InputError
from stockpaper.inputs.mfcl import read_mfcl


@pytest.fixture
def run(reference, tmp_path):
    return copied(reference / "mfcl" / "swo-2021", tmp_path / "run")


def test_tags_are_refused_by_name_and_number(reference):
    done = command("check", reference / "mfcl" / "skj-2014")
    assert done.exit_code == 2 and "--use-output" in done.stderr
    for text in ("tags, in 251 release groups", "parest flag 111 = 4 (tags)", "fish flag 32 = 1 (tags"):
        assert text in done.stderr


@pytest.mark.parametrize(
    ("heading", "number", "value", "message"),
    [
        ("The parest_flags", 141, 9, "parest flag 141 = 9 (the likelihood of length frequencies"),
        ("The parest_flags", 226, 1, "parest flag 226 = 1 (Richards's growth curve)"),
        ("The parest_flags", 399, 7, "parest flag 399 = 7 (an option that we do not have)"),
        ("age flags", 92, 2, "age flag 92 = 2 (the catch-conditioned model)"),
        ("age flags", 94, 1, "age flag 94 = 1 (the initial population"),
        (
            "fish flags",
            57,
            1,
            "fish flag 57 = 1 (the form of selectivity, of which we have 3, the spline, in",
        ),
    ],
)
def test_a_flag_that_we_do_not_follow_is_refused(run, heading, number, value, message):
    set_flag(run / "16.par", heading, number, value)
    with pytest.raises(InputError, match=re.escape(message)):
        read_mfcl(run)


def test_a_flag_that_we_follow_reaches_the_settings(run):
    set_flag(run / "16.par", "fish flags", 13, -50, row=2)
    set_flag(run / "16.par", "age flags", 148, 11)
    settings = read_mfcl(run).settings
    weights = settings.spatial.weights_of("F3")
    assert (weights.effort, weights.by_effort) == (50, True)
    assert settings.status.fishing.span(range(1952, 2020)) == range(2009, 2019)


def test_files_read_the_same_however_they_were_saved(run):
    clean = read_mfcl(run)
    (run / "09.par").write_text("# an earlier phase\n")
    frq, par, ini = (run / name for name in ("swo.frq", "16.par", "swo.ini"))
    (run / "SWO.FRQ").write_bytes(b"\xef\xbb\xbf" + frq.read_bytes().replace(b"\r", b"").replace(b" ", b"\t"))
    (run / "16.par.gz").write_bytes(gzip.compress(par.read_bytes().replace(b"\n", b"\r\n")))
    ini.write_bytes(b"# Poisson-\xe9p\xe9e\n" + ini.read_bytes())
    frq.unlink(), par.unlink()
    saved = read_mfcl(run)
    assert saved.settings == clean.settings and saved.data.digest == clean.data.digest


@pytest.mark.parametrize("name", ["swo.frq", "16.par", "swo.ini"])
@pytest.mark.parametrize("share", [0, 0.02, 0.4])
def test_a_file_that_is_cut_short_is_named(run, name, share):
    whole = (run / name).read_bytes()
    (run / name).write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=re.escape(name)):
        read_mfcl(run)
