import re
import shlex

import pytest
from harness import ROOT, run_file

from pydynare._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "growth.mod").write_text(re.search(r"```dynare\n(.*?)```", page, re.S)[1])
    shown = re.findall(r"^\$ pydynare (.*)\n((?:[^$`].*\n)*)", page, re.M)
    assert len(shown) == 4
    for words, lines in shown:
        assert main(shlex.split(words)) == lines.startswith("error")
        printed = "".join(capsys.readouterr())
        assert [line for line in lines.splitlines() if line not in printed] == []
    assert all((tmp_path / name).exists() for name in re.findall(r"^\| `(growth\S+)`", page, re.M))


def test_the_estimation_page_gives_the_examples_mode(tmp_path):
    run = run_file(tmp_path, "mod_examples/us_estimation", defines={"draws": "0"})
    page = (ROOT / "docs" / "estimation.md").read_text(encoding="utf-8")
    assert f"log posterior of {run.oo.number('posterior.optimization.log_density'):.4f}" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
