"""The operating model as a kind of job, so that its stocks are cached and run in parallel as fits are."""

from dataclasses import replace

from stockpaper.fitting import age_structured

KIND = replace(age_structured.KIND, title="operating model", fits_compositions=False)
