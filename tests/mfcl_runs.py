"""Read and alter MULTIFAN-CL's files, with none of the code under test."""

import gzip
import re
import shutil

import numpy as np


def text_of(path):
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


def section(folder, heading, skip=0):
    """The numbers under a heading of the plot file, after `skip` further comment lines."""
    text = text_of(next(folder.glob("plot-*"))).replace("\r", "")
    found = re.search(rf"(?m)^# {heading} *\n(?:[^#]*#.*\n){{{skip}}}([^#]*)", text)
    return np.array(found[1].split(), float)


def copied(source, target, leaving=()):
    target.mkdir(parents=True)
    for path in source.iterdir():
        if path.name not in leaving:
            shutil.copyfile(path, target / path.name)
    return target


def set_flag(par, heading, number, value, row=0):
    lines = text_of(par).split("\n")
    at = [line.strip() for line in lines].index(f"# {heading}") + 1 + row
    flags = lines[at].split()
    flags[number - 1] = str(value)
    lines[at] = " ".join(flags)
    par.write_text("\n".join(lines))
