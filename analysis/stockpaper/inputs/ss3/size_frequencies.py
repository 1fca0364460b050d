"""The data file's generalised size frequencies."""

from stockpaper.inputs.ss3.compositions import Compositions, SizeMethod, frequencies, treatment_of
from stockpaper.inputs.ss3.layout import MAX_BINS
from stockpaper.inputs.ss3.sampling import Sampler
from stockpaper.inputs.ss3.tokens import Row, Tokens


def read_size_frequencies(file: Tokens, sampler: Sampler, found: Compositions) -> None:
    count = file.integer("the number of size frequency methods", -1, 100)
    expanded = count < 0
    count = file.count("size frequency methods", 100) if expanded else count
    widths = [file.integer("the number of size frequency bins", 2, MAX_BINS) for _ in range(count)]
    units = [file.code("a size frequency method's units", (1, 2)) for _ in range(count)]
    scales = [file.code("a size frequency method's scale", (1, 2, 3, 4)) for _ in range(count)]
    constants = file.numbers(count, "a size frequency method's added constant", 0, 1)
    samples = [file.count("size frequencies") for _ in range(count)]
    errors = file.numbers(2 * count, "a size frequency method's error") if expanded else [0.0] * 2 * count
    for number in range(count):
        settings = [-1, constants[number], 0, 0, errors[number], errors[count + number], 0]
        treatment = treatment_of(file, Row(file.place, settings), found)
        first, *rest = file.numbers(widths[number], "a size frequency bin")
        if sorted({abs(first), *rest}) != [abs(first), *rest]:
            raise file.place.error("the size frequency bins must rise from each to the next.")
        method = SizeMethod([abs(first), *rest], units[number] == 1, scales[number], first < 0, treatment)
        found.methods[f"method_{number + 1}"] = method
    for (name, method), rows in zip(found.methods.items(), samples, strict=True):
        for whole in file.rows(rows, 7 + sampler.layout.sexes * len(method.bins), "a size frequency"):
            row = Row(whole.place, whole.values[1:])
            if sample := sampler.sample(row, name):
                cells = frequencies(sampler, row, 6, "size", method.bins)
                found.add("size_frequencies", sample, cells, row, sample_size=row[5], method=name)
