"""Run a paper's code, and write the Markdown that Quarto would."""

import ast
import base64
import re
import sys
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stockpaper.errors import InputError
from stockpaper.publishing.kernel import Kernel, Message
from stockpaper.publishing.source import INLINE, Cell, Prose
from stockpaper.report.kit.text import escape


@dataclass(frozen=True)
class Runner:
    kernel: Kernel
    defaults: Mapping[str, Any]
    """The options of a cell that sets none."""
    root: Path
    scratch: Path
    """A folder inside the project's `root`, for the images that cells show."""

    def markdown(self, part: Prose | Cell) -> str:
        return self._cell(part) if isinstance(part, Cell) else self._prose(part)

    def _prose(self, part: Prose) -> str:
        expressions = [(found[1].strip(), part.place(found.start())) for found in INLINE.finditer(part.text)]
        values = iter(self.kernel.evaluate(expressions) if expressions else ())
        return INLINE.sub(lambda _: _inline(next(values)), part.text)

    def _cell(self, part: Cell) -> str:
        options = {**self.defaults, **part.options}
        blocks = [_code(part.code, "{.python .cell-code}")] if options["echo"] else []
        for output in self.kernel.run(part.code, part.place) if options["eval"] else ():
            if output.get("name") == "stderr" and not options["warning"]:
                sys.stderr.write(output["text"])
            elif options["output"] and options["include"]:
                blocks.append(self._output(output, options, part.place))
        if not options["include"]:
            return ""
        label, attributes = str(options.get("label", "")), ".cell"
        if label.startswith("tbl-"):
            caption = str(options.get("tbl-cap", "Table")).replace("\\", "\\\\").replace('"', '\\"')
            attributes = f'#{label} .cell tbl-cap="{caption}"'
        return f"::: {{{attributes}}}\n\n{''.join(blocks)}\n\n:::"

    def _output(self, output: Message, options: Mapping[str, Any], place: str) -> str:
        if "text" in output:
            return output["text"] if options["output"] == "asis" else _code(output["text"])
        data = output["data"]
        if "text/markdown" in data:
            return f"\n\n{data['text/markdown']}\n\n"
        if "image/png" in data:
            return self._image(base64.b64decode(data["image/png"]), options)
        if unknown := [kind for kind in data if kind != "text/plain"]:
            raise InputError(
                f"{place}: the built-in engine does not know output of the type {unknown[0]}. "
                "Show a data frame as a Table, and other output as Text or as a Figure."
            )
        return _code(data["text/plain"]) if data else ""

    def _image(self, content: bytes, options: Mapping[str, Any]) -> str:
        file = self.scratch / f"{uuid.uuid4().hex}.png"
        file.write_bytes(content)
        label, alt = str(options.get("label", "")), escape(options.get("fig-alt", ""))
        image = f"![{alt}](/{file.relative_to(self.root).as_posix()})\\ \n\n{options.get('fig-cap', '')}\n\n"
        return f"::: {{#{label}}}\n\n{image}:::\n\n" if label.startswith("fig-") else image


def _inline(data: Message) -> str:
    if "text/markdown" in data:
        return data["text/markdown"]
    text = data["text/plain"]
    return escape(ast.literal_eval(text) if re.fullmatch(r"""(['"]).*\1""", text) else text)


def _code(text: str, attributes: str = "") -> str:
    fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{attributes}\n{text.rstrip()}\n{fence}\n\n"
