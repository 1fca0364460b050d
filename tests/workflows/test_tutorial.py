"""Follow docs/tutorial.md to the letter, with the example of docs/writing.md as a further chapter."""

import re
import shlex
import subprocess
import sys

import pandas as pd
from openpyxl import Workbook
from pypdf import PdfReader


def follow(commands, folder):
    for line in commands.splitlines():
        program, *arguments = shlex.split(line)
        if program == "cd":
            folder /= arguments[0]
        else:
            subprocess.run([sys.executable, "-m", program, *arguments], cwd=folder, check=True)
    return folder


def test_the_tutorial_goes_from_a_spreadsheet_to_a_paper(root, tmp_path):
    tutorial, writing = (
        (root / "docs" / name).read_text(encoding="utf-8") for name in ("tutorial.md", "writing.md")
    )
    start, finish = re.findall(r"```sh\n(.*?)```", tutorial, re.DOTALL)
    project = follow(start, tmp_path)

    workbook = Workbook()
    for name, table in re.findall(r"The sheet `(\w+)`.*\n\n((?:\|.*\n)+)", tutorial):
        sheet = workbook.create_sheet(name)
        for row in re.findall(r"(?m)^\| (.*) \|$", table):
            sheet.append([float(cell) if cell[0].isdigit() else cell for cell in row.split(" | ")])
    workbook.save(project / re.search(r"Save your workbook as `(.*?)`", tutorial)[1])
    settings = re.search(r"Replace `(.*?)` with this.*?```yaml\n(.*?)```", tutorial, re.DOTALL)
    (project / settings[1]).write_text(settings[2], encoding="utf-8")
    with (project / "index.qmd").open("a", encoding="utf-8") as paper:
        paper.write(
            "\n# Totals {.appendix}\n\n" + re.search(r"````markdown\n(.*?)````", writing, re.DOTALL)[1]
        )
    follow(finish, project)

    assert {path.suffix for path in project.glob("_output/index.*")} == {".pdf", ".html", ".docx"}
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(project / "_output/index.pdf").pages]
    assert all("Simulated data" in page for page in pages)
    text = " ".join(pages)
    assert "reef shark through 2023" in text and "Table 1E" in text
    assert "[To write: stock identity.]" in text
    assert not re.search(r"\bnan\b|SSB|[Ss]pawning|blue shark", text)
    low, high = re.search(r"MSY \(t\) [\d,]+ ([\d,]+) to ([\d,]*\d)", text).groups()
    assert float(low.replace(",", "")) < 1000 < float(high.replace(",", ""))  # the simulation's truth
    totals = pd.read_csv(project / "_output/tables/index/tbl-totals.csv", index_col="Year")["Catch"]
    assert totals[2013] == 1400 + 250
