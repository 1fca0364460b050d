"""What is recorded of the indices and catches that come from records."""

from stockpaper.analyses.study import Study
from stockpaper.workflows.frozen.record import Numbers, Part, number


def cpue_parts(study: Study) -> dict[str, Part]:
    parts = {}
    for title, series in study.every_series.items():
        result = study.from_records.result(series)
        name = series.quantity
        table = result.tables[name].set_index("year")
        numbers: Numbers = {
            f"{column} by year": {str(year): number(value) for year, value in table[column].items()}
            for column in (name, "se_log")
        }
        parts[title] = Part(numbers=numbers | {"log likelihood": {"value": number(-(result.objective or 0))}})
    return parts
