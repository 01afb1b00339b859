"""What we write for LaTeX, given to pdflatex and BibTeX themselves."""

import shutil
import subprocess

import pandas as pd
import pytest

from engine.core.references import bibtex_entries
from engine.datasets import catalogue
from engine.export import to_latex
from engine.methods import analyses
from engine.panel import About
from tests.components.sharing.everything import every_section, every_table
from tests.support import require

PREAMBLE = r"\documentclass{article}\usepackage{booktabs}\pdfpagewidth=200in\begin{document}"


def run(folder, *command):
    require(shutil.which(command[0]), command[0])
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


def typeset(folder, body):
    (folder / "paper.tex").write_text(f"{PREAMBLE}\n{body}\n\\end{{document}}", "utf-8")
    run(folder, "pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "paper")
    return run(folder, "pdftotext", "paper.pdf", "-")


def test_no_letter_stops_pdflatex(tmp_path):
    codes = [*range(1, 0x530), *range(0x1E00, 0x1F00), *range(0x2000, 0x2300), 0x5D0, 0x627, 0x4EAC, 0x1F33E]
    signs = ["".join(map(chr, codes[start : start + 100])) for start in range(0, len(codes), 100)]
    table = pd.DataFrame({"α − β": ["[1]", "Москва", "Αθήνα", *signs]})
    printed = typeset(tmp_path, to_latex(table, ["α Москва"]))
    assert "α−β" in printed.replace(" ", "") and "Moskva" in printed and "Athina" in printed


def test_bibtex_finds_an_author_and_a_year_for_every_dataset_and_a_title_stays_whole(tmp_path):
    mine = About(
        id="u-1", title=r"Rye }{ in C:\towns, 5% & α", citation="Núñez, A. and de Vries, J. (2019). Rye."
    )
    abouts = [*(entry.about for entry in catalogue()), mine, About(id="u-2", title="Bare")]
    references = [reference for analysis in analyses().values() for reference in analysis.references]
    (tmp_path / "all.bib").write_text(entries := bibtex_entries(references, abouts), "utf-8")
    assert entries.count("  author = ") == entries.count("  year = ") == entries.count("@misc")
    assert (
        "{Pasanen, T.-M. and Voutilainen, M. and Helske, J. and Högmander, H.},\n  year = {2022}" in entries
    )
    assert "{Núñez, A. and de Vries, J.},\n  year = {2019}" in entries
    body = r"x\nocite{*}\bibliographystyle{plain}\bibliography{all}"
    typeset(tmp_path, body)
    assert "Warning" not in run(tmp_path, "bibtex", "paper")
    assert r"Rye }{ in C:\towns, 5% & α" in " ".join(typeset(tmp_path, body).split())


@pytest.mark.slow
def test_every_table_of_every_page_compiles(tmp_path):
    tables = [to_latex(table.head(40), [title]) for s in every_section() for title, table in every_table(s)]
    assert len(tables) > 60 and typeset(tmp_path, "\\clearpage\n".join(tables))
