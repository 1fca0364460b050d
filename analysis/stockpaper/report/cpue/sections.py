"""The chapter's sections, one for each series."""

from collections.abc import Iterator

from stockpaper.report.cpue import figures, maps, sentences, tables
from stockpaper.report.cpue.subject import FAMILIES, Subject, subjects
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Element, Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape


def has_indices(paper: Paper) -> bool:
    return any(series.table == "indices" for series in paper.study.from_records.series())


def has_catches(paper: Paper) -> bool:
    return any(series.table == "catch" for series in paper.study.from_records.series())


def title(paper: Paper) -> Text:
    if has_indices(paper) and has_catches(paper):
        return Text("CPUE standardisation and catch raising")
    return Text("CPUE standardisation" if has_indices(paper) else "Catch raising")


def summary(paper: Paper) -> Group:
    """A paragraph on each series, for a paper that is about them alone."""

    def about(subject: Subject) -> str:
        cautions = len(subject["warnings"])
        return (
            f"{words.capital(subject.title)} comes from a {FAMILIES[subject.model.family]} model of "
            f"{subject.result.diagnostics['rows']:,.0f} records. "
            + (sentences.trend(subject) if subject.is_index else sentences.total(subject))
            + f" @{subject.label('sec', 'results')} gives {words.count(cautions, 'caution')}."
            * bool(cautions)
        )

    return Group(map(about, subjects(paper)))


def sections(paper: Paper) -> Group:
    every = subjects(paper)
    return Group(*(_section(subject, every[:at]) for at, subject in enumerate(every)))


def _section(subject: Subject, earlier: list[Subject]) -> Iterator[Element | str | None]:
    """What an earlier section has shown of the same rows, or of the same fit, is not shown again."""

    def like(*names: str) -> list[Subject]:
        return [
            one for one in earlier if all(getattr(one.model, n) == getattr(subject.model, n) for n in names)
        ]

    same_rows = [one for one in like("records") if one["dropped"].equals(subject["dropped"])]
    same_rows = [one for one in same_rows if one["years"]["catch"].equals(subject["years"]["catch"])]
    same_fit = [one for one in like("formula", "family", "effort") if one in same_rows]
    same_fit = [one for one in same_fit if {*subject.model.compare} <= {*one.model.compare}]
    same_fit = [one for one in same_fit if one.result.objective == subject.result.objective]
    yield f"## {words.capital(subject.title)} {{#{subject.label('sec', 'results')}}}"
    if same_rows:
        what = (
            "The records, their filters and the model are"
            if same_fit
            else "The records and their filters are"
        )
        text = f"{what} those of @{(same_fit or same_rows)[0].label('sec', 'results')}."
        table = tables.filters(subject) if "effort_dropped" in subject.result.tables else None
        yield from (text + (f" @{table.label} also counts the rows of effort." if table else ""), table)
    else:
        yield from _records(subject, outlined=bool(subject.model.regions and like("regions")))
    if not same_fit:
        yield from (sentences.model(subject), tables.deviance(subject), tables.families(subject))
        yield figures.preferences(subject)
    for text in subject["warnings"]["text"]:
        yield f"**Caution.** {escape(text.replace('`', ''))}"
    if subject.is_index:
        yield from (sentences.index(subject), figures.index(subject), tables.index(subject))
        steps, influence = figures.steps(subject), figures.influence(subject)
        said = f"@{steps.label} shows what each term does to the index. " if steps else ""
        yield from (said + (sentences.influence(subject) if influence else ""), steps, influence)
    else:
        yield from (sentences.catch(subject), figures.catch(subject), tables.catch(subject))
    if not same_fit:
        yield from (sentences.residuals(subject), figures.residuals(subject))


def _records(subject: Subject, outlined: bool) -> Iterator[Element | str | None]:
    chart = maps.records(subject) if maps.has_cells(subject) else None
    regions = None if outlined else maps.regions(subject)
    said = f"@{chart.label} maps the rows that were used." if chart else maps.hidden(subject)
    said += f" @{regions.label} shows the model’s areas." if regions else ""
    yield from (f"{sentences.records(subject)} {said}", tables.filters(subject), chart, regions)
