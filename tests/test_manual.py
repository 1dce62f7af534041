"""The README and the manual say what the product does."""

import math
import re
import runpy
import shlex
from pathlib import Path

import pytest
import timed_rules
import typer

from byzsec.cli.app import make_app, run

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
NUMBER = r"(\d+\.\d+)"


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def pages_with(*languages):
    found = [page for page in MANUAL if any(kind in languages for kind, _ in blocks(page))]
    return pytest.mark.parametrize("page", found, ids=lambda page: str(page.relative_to(ROOT)))


def is_shown(shown, printed, tolerance=0.0):
    """Whether these are the lines printed, where a line "..." stands for any number of them."""
    pattern, numbers = "", []
    for line in shown.splitlines():
        parts = re.split(NUMBER, line)
        numbers += parts[1::2]
        pattern += (
            r"(?:.*\n)*?" if line == "..." else NUMBER.join(map(re.escape, parts[::2])) + "\n"
        )
    found = re.fullmatch(pattern, printed)
    pairs = zip(numbers, found.groups(), strict=True) if found else ()
    return bool(found) and all(abs(float(a) - float(b)) <= tolerance for a, b in pairs)


def test_the_comparison_can_fail():
    assert is_shown("a 0.50\n...\nz", "a 0.51\nb\nc\nz\n", 0.02)
    assert not is_shown("a 0.50\n...\nz", "a 0.51\nb\nc\nz\n")
    assert not is_shown("a 0.50\nz", "a 0.50\nb\nz\n")
    assert not is_shown("...\ntake", "pass\n")


@pages_with("console", "python")
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    """Python is saved as idea.py and run. `cat` makes the file that it shows."""
    monkeypatch.chdir(tmp_path)
    before = None
    for kind, block in blocks(page):
        if kind == "python":
            Path("idea.py").write_text(block, encoding="utf-8")
            runpy.run_path("idea.py", run_name="__main__")
            printed = capsys.readouterr().out
            assert printed or "print(" not in block
        if (before, kind) == ("python", "text"):
            assert is_shown(block, printed), printed
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:] * (kind == "console"):
            command, _, shown = step.partition("\n")
            program, *words = shlex.split(command)
            if program == "cat":
                Path(*words).write_text(shown, encoding="utf-8")
                continue
            assert (program, run(words)) == ("byzsec", 0), command
            printed = "".join(capsys.readouterr())
            # Where a continuous run stops depends a little on the processor and its cores.
            assert is_shown(shown, printed, 2e-4 * ("--continuous" in words)), printed
        before = kind


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_command_and_option_that_it_names_exists(page):
    group, text = typer.main.get_command(make_app()), text_of(page)
    known = {flag for each in group.commands.values() for p in each.params for flag in p.opts}
    others = {"--help", "--nthreads", "--install-completion"}
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z\d-]*", text)) <= known | others
    lines = "".join(block for kind, block in blocks(page) if kind == "sh").splitlines()
    for line in lines + re.findall(r"\| `(byzsec [^`]+)` \|", text):
        program, *words = shlex.split(line.partition(" > ")[0], comments=True)
        if program == "byzsec":
            group.commands[words[0]].make_context(words[0], words[1:])


def test_every_link_leads_to_a_file_and_a_heading():
    for page in {*MANUAL, *ROOT.glob("*.md"), *ROOT.glob("benchmarks/*.md")}:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE) if anchor else [""]
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, (page.name, name, anchor)


def test_the_readmes_table_is_taken_from_the_results():
    results = text_of(ROOT / "docs/reference/results.md").splitlines()
    rows = re.findall(r"^\| (\w+) (\| \[.*)", text_of(ROOT / "README.md"), re.MULTILINE)
    assert rows
    for n, cells in rows:
        theirs = "".join(line for line in results if line.startswith(f"| {n} |"))
        assert all(interval in theirs for interval in re.findall(r"\[.*?\]", cells)), n


def test_the_tutorials_figures_are_those_of_a_quadrature():
    page, rules = ROOT / "docs/tutorial.md", {}
    exec(dict(blocks(page))["python"], rules)
    shown = re.findall(r"evaluate idea.py:(\w+) .*?Worst found +([\d.]+)", text_of(page), re.DOTALL)
    assert len(shown) == 2
    for name, figure in shown:
        case = timed_rules.Case(rules[name], (1 / math.e,))
        assert timed_rules.worst_case(case, 3) == pytest.approx(float(figure), abs=2e-4)
