"""Read YAML safely: plain values only, within limits, with the line of every key."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from stockpaper.errors import InputError
from stockpaper.inputs import limits
from stockpaper.inputs.files import decode, named_file, read_bytes
from stockpaper.inputs.findings import Findings, quoted

KeyPath = tuple[str | int, ...]
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# YAML 1.2's plain values. Under PyYAML's 1.1, Norway's NO is false, 010 is 8 and 1e-4 is text.
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}(_[0-9]{3})*")
_DECIMAL = re.compile(r"[-+]?([0-9]+(_[0-9]{3})*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_TEXT_KEYS = {"name", "label", "title", "group", "description", "meeting", "document_number", "date"}


@dataclass
class Document:
    """The values of a YAML file and of any files that hold its sections."""

    name: str
    tree: dict[str, Any] = field(default_factory=dict)
    places: dict[KeyPath, str] = field(default_factory=dict)

    def where(self, path: KeyPath) -> str:
        """The file and line of a key, or else of its nearest parent."""
        keys = tuple(str(key) for key in path)
        found = (self.places.get(keys[:depth]) for depth in range(len(keys), 0, -1))
        return next(filter(None, found), self.name)


def read_settings(path: Path, findings: Findings) -> Document:
    """Read assessment.yml. A section whose value is the name of a YAML file is read from that file."""
    document = Document(path.name)
    tree = _read(path, path.name, (), document, findings)
    if not isinstance(tree, dict):
        raise InputError(f"{path.name} holds no settings. It needs `key: value` lines, from `format: 1` on.")
    for key, value in tree.items():
        if isinstance(value, str) and value.lower().endswith((".yml", ".yaml")):
            section = named_file(path.parent, value, f"{document.where((key,))}, {key}")
            value = _read(section, section.relative_to(path.parent).as_posix(), (key,), document, findings)
        document.tree[key] = value
    return document


def _read(path: Path, name: str, root: KeyPath, document: Document, findings: Findings) -> Any:
    text = decode(read_bytes(path, name, limits.YAML_BYTES, findings), name, findings)
    # Names must match those of the tables, and text pasted from a web page has no-break spaces.
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    try:
        _check_size(yaml.parse(text, _LOADER), name)
        node = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        raise InputError(_syntax(error, name, text)) from None
    return None if node is None else _build(node, root, name, document, findings)


def _check_size(events: Iterable[Any], name: str) -> None:
    """Refuse deep nesting and runaway aliases from the stream of events, before anything is built."""
    anchors: dict[str, tuple[int, int]] = {}  # the size and the height of what each one stands for
    stack: list[list[Any]] = []  # the anchor, the count at the start, and the greatest depth within
    values = aliases = 0
    for event in events:
        where, depth = f"{name}, line {event.start_mark.line + 1}", len(stack)
        if getattr(event, "tag", None):
            raise InputError(f"{where}: YAML tags are not read. Put text that starts with ! in quotes.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise InputError(
                    f"{where}: the alias *{event.anchor} has no finished &{event.anchor} above it. "
                    "Define it first, or put text that starts with * in quotes."
                )
            size, height = anchors[str(event.anchor)]
            values, aliases, depth = values + size, aliases + 1, depth + height
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
            anchors[event.anchor or ""] = (1, 0)
        elif isinstance(event, yaml.CollectionStartEvent):
            stack.append([event.anchor, values, depth])
            values, depth = values + 1, depth + 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start, depth = stack.pop()
            anchors[anchor or ""] = (values - start, depth - len(stack))
        if stack:
            stack[-1][2] = max(stack[-1][2], depth)
        for count, limit, what in (
            (depth, limits.YAML_DEPTH, "levels of nesting"),
            (aliases, limits.YAML_ALIASES, "aliases"),
            (values, limits.YAML_VALUES, "values, with its aliases written out"),
        ):
            if count > limit:
                raise InputError(f"{where}: the file is past the limit of {limit:,} {what}. Simplify it.")


def _build(node: yaml.Node, path: KeyPath, name: str, document: Document, findings: Findings) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _plain(node.value, bool(path) and path[-1] in _TEXT_KEYS)
    if isinstance(node, yaml.SequenceNode):
        paths = [(*path, str(position)) for position in range(len(node.value))]
        items = list(zip(node.value, paths, strict=True))
        document.places |= {at: f"{name}, line {item.start_mark.line + 1}" for item, at in items}
        _check_commas(node, path, name, findings)
        return [_build(item, at, name, document, findings) for item, at in items]
    merged: dict[str, Any] = {}
    own: dict[str, Any] = {}
    lines: dict[str, int] = {}
    for key_node, value in node.value:
        line = key_node.start_mark.line + 1
        if not isinstance(key_node, yaml.ScalarNode):
            raise InputError(f"{name}, line {line}: a key must be plain text. Put it in quotes.")
        key = key_node.value.strip()
        if key == "<<" and not key_node.style:
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if not isinstance(source, yaml.MappingNode):
                    raise InputError(f"{name}, line {line}: `<<` takes the alias of a group of keys.")
                merged = _build(source, path, name, document, findings) | merged
            continue
        if key in lines:
            findings.problems.append(
                f"{name}, lines {lines[key]} and {line}: the key {quoted(key)} is given twice. Keep one."
            )
        lines[key] = line
        document.places[(*path, key)] = f"{name}, line {line}"
        own[key] = _build(value, (*path, key), name, document, findings)
    return merged | own


def _check_commas(node: yaml.SequenceNode, path: KeyPath, name: str, findings: Findings) -> None:
    """To YAML, [1,000, 12,500] is four numbers. [100,200,300] has no sign of being anything else."""
    pairs = list(pairwise(node.value))
    tight = [(one, other) for one, other in pairs if other.start_mark.index == one.end_mark.index + 1]
    for one, other in tight:
        text = f"{one.value},{other.value}"
        if _THOUSANDS.fullmatch(text) and (
            other.value[0] == "0" or len(tight) < len(pairs) or len(pairs) == 1
        ):
            # Other sections have always been read with such lists.
            (findings.problems if path[:1] == ("advice",) else findings.warnings).append(
                f"{name}, line {one.start_mark.line + 1}: {text} in a list is two numbers. Write "
                f"{text.replace(',', '')} for one, or put a space after the comma for two."
            )
            return


def _plain(text: str, as_typed: bool) -> Any:
    if text.lower() in _WORDS and not (as_typed and _WORDS[text.lower()] is not None):
        return _WORDS[text.lower()]
    number = text.replace("−", "-")
    if as_typed or len(text) > 100 or not _DECIMAL.fullmatch(number):
        return text
    return int(number) if _INTEGER.fullmatch(number) else float(number)


def _syntax(error: yaml.YAMLError, name: str, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return f"{name} holds a character that YAML does not allow. Save it again as plain UTF-8 text."
    lines = text.split("\n")
    line = lines[min(mark.line, len(lines) - 1)]
    if "\t" in line[: mark.column + 1]:
        mend = "Indent with spaces, not tabs."
    elif "nesting" in str(error):
        mend = f"The file is past the limit of {limits.YAML_DEPTH} levels of nesting. Simplify it."
    elif "single document" in str(error):
        mend = "Remove the `---` line."
    else:
        mend = "Check the indentation and the brackets, and put text that holds : # @ or | in quotes."
    start = getattr(error, "context_mark", None)
    since = f" (in what starts on line {start.line + 1})" if start and start.line != mark.line else ""
    return f"{name}, line {mark.line + 1}: {getattr(error, 'problem', 'not YAML')}{since}. {mend}"
