import io
import subprocess
import sys

import numpy as np
import pytest

from pydynare._report.console import Console
from pydynare._report.drawing import render
from pydynare._report.figures import Band, Figure, Line, Marker, Panel, StackedBars, paginate
from pydynare._report.report import Report

X = np.arange(1.0, 5.0)


def titled(title, tex_title=""):
    return Figure("f", "", [Panel(title, [Line(X, X)], tex_title)])


def test_every_layer_is_saved_in_every_format(tmp_path, caplog):
    layers = [
        StackedBars(X, np.array([X, -X]), ["_up", "سیاست پولی"]),
        Band(X, X - 1, X + 1, "90%"),
        Line(X, X * np.nan, "mean"),
        Marker(2.0, "mode"),
    ]
    figure = Figure("a/b", "تکانه", [Panel("y", layers, baseline=0, x_ticks=[(1, "1990Q1")])])
    report = Report(Console(), tmp_path / "graphs")
    report.figure(figure, ["pdf", "eps", "png", "svg"])
    starts = {path.name: path.read_bytes()[:4] for path in (tmp_path / "graphs").iterdir()}
    assert starts == {"a_b.pdf": b"%PDF", "a_b.eps": b"%!PS", "a_b.png": b"\x89PNG", "a_b.svg": b"<?xm"}
    assert report.items == [figure]
    assert not report.console.warnings
    assert not caplog.records


def test_dollars_in_a_label_are_text():
    assert rb"<!-- $\bad{ $ -->" in render(titled(r"$\bad{ $"), "svg")


def test_a_tex_name_that_cannot_be_typeset_gives_way_to_the_plain_one():
    assert render(titled("y", r"\nosuchmacro"), "svg") == render(titled("y"), "svg")
    assert render(titled("y", r"\hat{y}"), "svg") != render(titled("y"), "svg")


def test_format_none_saves_nothing(tmp_path):
    report = Report(Console(), tmp_path / "graphs")
    report.figure(titled("y"), ["none"])
    assert len(report.items) == 1
    assert not (tmp_path / "graphs").exists()


def test_a_file_that_cannot_be_written_is_a_warning(tmp_path):
    (tmp_path / "f.svg").mkdir()
    errors = io.StringIO()
    Report(Console(err=errors), tmp_path).figure(titled("y"), ["svg"])
    assert "cannot write" in errors.getvalue()


@pytest.mark.parametrize(("panels", "names"), [(0, []), (9, ["f"]), (10, ["f1", "f2"])])
def test_pages_are_numbered_only_if_there_are_several(panels, names):
    assert [figure.name for figure in paginate("f", "T", [Panel("y", [])] * panels)] == names


def test_describing_figures_does_not_import_matplotlib():
    code = "import sys, pydynare._report.report; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
