"""The manual's code runs and prints what it shows, and so do the studies."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "graphs", tmp_path / "graphs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def study(script, *arguments):
    runpy.run_path(str(ROOT / script))["main"](list(arguments))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, scratch, run):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r'(?:\]\(|src=")([\w./-]+)', text):
        assert (page.parent / link).exists(), link
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    for program, *arguments in map(shlex.split, re.findall(r"(?m)^\$ (.*)", text)):
        if program == "netdrift":
            assert run(*arguments).out
        else:
            study(*arguments)
            assert (scratch / f"{Path(arguments[0]).stem}.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("script", "arguments", "expected"),
    [
        ("speakers", ["graphs/florentine.csv"], "speaker Medici wins"),
        (
            "landscape",
            ["graphs/archipelago_edges.csv", "--sites", "graphs/archipelago_nodes.csv"],
            "your network",
        ),
        ("topologies", ["graphs/karate.csv", "--sizes", "25", "36"], "14.7"),
    ],
)
def test_studies_accept_a_users_file(script, arguments, expected, scratch, capsys):
    study(f"examples/{script}.py", *arguments)
    assert expected in capsys.readouterr().out


def test_the_reference_lists_exactly_the_public_names_and_flags():
    for page, make in runpy.run_path(str(ROOT / "docs/make_reference.py"))["PAGES"].items():
        assert (ROOT / "docs" / page).read_text(encoding="utf-8") == make(), (
            "run docs/make_reference.py"
        )
