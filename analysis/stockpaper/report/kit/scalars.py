"""NumPy's numbers as a paper shows them: 1.5, where their `repr` is np.float64(1.5).

`stockpaper render` gives this file to the kernel of either engine, to run before the first cell.
"""


def show_plainly() -> None:
    import numpy as np
    from IPython import get_ipython

    def show(value: np.generic | np.ndarray) -> str:
        if value.ndim:
            return repr(value)
        return repr(value.item()) if value.dtype.kind == "U" else str(value)

    if (shell := get_ipython()) is not None:
        for kind in {*np.sctypeDict.values(), np.ndarray}:
            formatter = shell.display_formatter.formatters["text/plain"]
            formatter.for_type(kind, lambda value, printer, cycle: printer.text(show(value)))


if __name__ == "__main__":
    show_plainly()
    del show_plainly
