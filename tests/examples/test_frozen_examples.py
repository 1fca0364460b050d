"""Each example ships a record that a reviewer can verify."""

import pytest

from stockpaper import Study
from stockpaper.workflows.frozen.record import FILE_NAME, read_record
from stockpaper.workflows.frozen.verify import check_inputs
from stockpaper.workflows.project import examples


@pytest.mark.parametrize("example", examples())
def test_the_record_is_of_the_data_and_settings_that_are_shipped(root, example):
    folder = root / "data" / example
    record, study = read_record(folder / FILE_NAME), Study.open(folder, cache=False)
    assert check_inputs(record, study).inputs == []
    assert all(record.results[f"run {run}"].numbers for run in study.reference_ids)
