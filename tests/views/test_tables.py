import csv
import io
import shutil
import subprocess
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.views.tables import Table, rounded_down, rounded_up

AWKWARD = ["=1+1", "[x]", "*", "a_b^c & 5% #1 {$}", r"\bad ~", 'say "no", é漢\x1b', "--x <|> !`"]


def csv_rows(sheet):
    return list(csv.reader(io.StringIO("\n".join(sheet.lines("csv")), newline="")))


def test_numbers_stay_numbers_and_text_stays_text():
    row = [-1, 0.25, Fraction(2, 3), None, rounded_down(0, 2), "=A1", "-2", "3/4", "a,\nb"]
    assert csv_rows(Table([row], list("abcdefghi"), "title", "note")) == [
        list("abcdefghi"),
        ["-1", "0.25", "0.6666666666666666", "", "0.00", "'=A1", "'-2", "'3/4", "a,\nb"],
    ]


@given(st.fractions(0, 1), st.integers(1, 12))
def test_bounds_are_rounded_outward(number, places):
    cells = rounded_down(number, places), rounded_up(number, places)
    low, high = map(Fraction, csv_rows(Table([cells], ["low", "high"]))[1])
    assert low <= number <= high <= low + Fraction(1, 10**places)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs TeX")
def test_the_latex_compiles_and_fits_the_page(byzsec, tmp_path):
    long = ((number, Fraction(1, number), "word " * (number % 50)) for number in range(1, 1200))
    sheets = [
        Table([(text, text) for text in AWKWARD], ["a_b", "50%"], *AWKWARD[3:5]),
        Table(long, ["number", "its inverse", "text"]),
        Table([], ["empty"]),
    ]
    body = [line for sheet in sheets for line in sheet.lines("latex")]
    body.append(byzsec("compare -n 3 --continuous --gap 0.1 --trials 20 --format LaTeX").out)
    body.append(byzsec("sweep -n 3,12 --slots 4 --workers 0 --format latex -o", tmp_path).out)
    lines = [r"\documentclass{article}\begin{document}", *body, r"\end{document}"]
    (tmp_path / "t.tex").write_text("\n".join(lines), encoding="ascii")
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "t.tex"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert all(any(line.startswith(f"{n} & ") for line in body) for n in (1, 1000, 1001, 1199))


@pytest.mark.parametrize(
    ("words", "cause"), [("--format xls", "csv or latex"), ("--format csv --json", "not both")]
)
def test_a_wrong_format_is_refused(words, cause, byzsec):
    assert cause in byzsec(f"compare -n 3 {words}").refusal
