"""Stock Synthesis, as a program whose reports are read."""

from typing import Any

from stockpaper.inputs.outputs import OutputFiles
from stockpaper.inputs.reports.program import Glance, Program
from stockpaper.inputs.settings.output import OUTPUT
from stockpaper.inputs.ss3.output.data import output_data
from stockpaper.inputs.ss3.output.files import find_output, has_report
from stockpaper.inputs.ss3.output.reading import read_output


def _glance(files: OutputFiles) -> Glance:
    output = read_output(files)
    fishing, derived = {*output.history.fleets["fleet"]}, output.derived
    settings: dict[str, Any] = {
        "stock": {"spawning_output_units": "t" if output.spawns_in_tonnes else "model units"},
        "fleets": {fleet.name: {} for fleet in output.fleets.values() if fleet.name in fishing},
    }
    if (years := derived.fishing.years) > 1:  # the status that the starter file asks for
        settings["status"] = {"fishing": {"years": min(years, 100)}}
    has_status = derived.positive("ssb_msy") > 0 and derived.positive("annf_msy") > 0
    last = derived[f"ssb_{output.years[-1]}"]
    return Glance(output_data(output), tuple(output.warnings), settings, last, has_status)


STOCK_SYNTHESIS = Program(OUTPUT, has_report, find_output, _glance)
