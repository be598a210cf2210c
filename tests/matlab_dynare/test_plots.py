import subprocess
import sys

import numpy as np
import pytest
from harness import MODELS, run_text

from pydynare._errors import DataError, MatlabError, PydynareError
from pydynare._matlab.graphics.decoration import legend_entries
from pydynare._matlab.graphics.page import render
from pydynare._matlab.graphics.tex import typeset
from pydynare._matlab.library import Library, catalogue

ALL_PLOTS = {"all_plots.m": (MODELS / "matlab_dynare" / "all_plots.m").read_bytes()}


def script(code):
    return f"verbatim;\n{code}\nend;\n"


def files(folder):
    return sorted(path.name for path in folder.rglob("*") if path.suffix in (".pdf", ".png", ".eps", ".svg"))


def test_every_kind_of_plot_is_drawn_without_complaint(tmp_path, caplog):
    code = "options_.graph_format = 'png';\nall_plots\nprint(1, '-depsc2', 'rho_0.9')\n"
    run = run_text(tmp_path, code, ALL_PLOTS, nograph=False)
    assert not run.warnings and not caplog.records
    assert files(tmp_path) == ["model_figure2_Areas.png", "model_figure3.png", "rho_0.9.eps"]
    assert [item.title for item in run.session.report.items] == ["Lines", "Areas", "Figure 7"]


def test_nograph_imports_no_matplotlib_and_writes_nothing(tmp_path):
    (tmp_path / "all_plots.m").write_bytes(ALL_PLOTS["all_plots.m"])
    (tmp_path / "model.mod").write_text("all_plots\nsaveas(gcf, 'a.png')\n", encoding="utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "pydynare", "model.mod", "nograph"]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "graphics.scene" in finished.stderr and "matplotlib" not in finished.stderr
    assert not files(tmp_path)


def test_closed_figures_and_those_before_a_failure_are_saved(tmp_path):
    with pytest.raises(MatlabError, match="stop"):
        run_text(tmp_path, script("plot(1:3); close; figure; figure; bar(1:3); error('stop')"), nograph=False)
    assert files(tmp_path) == ["model_figure1.pdf", "model_figure2.pdf"]


def test_files_have_the_format_asked_for(tmp_path):
    code = "plot(1:3); saveas(gca, 'a', 'pdf'); print -dpng -r40 b\n"
    code += "exportgraphics(gcf, 'sub/c.svg'); savefig('d')"
    run = run_text(tmp_path, script(code), nograph=False)
    starts = [(tmp_path / name).read_bytes()[:4] for name in ("a.pdf", "b.png", "sub/c.svg")]
    assert starts == [b"%PDF", b"\x89PNG", b"<?xm"]
    assert len(run.warnings) == 1 and "cannot be saved as 'fig'" in run.warnings[0]


def test_saving_stays_in_the_models_folder(tmp_path):
    (tmp_path / "inner").mkdir()
    with pytest.raises(DataError, match="refused"):
        run_text(tmp_path / "inner", script("plot(1:3); saveas(gcf, '../outside.png')"), nograph=False)
    assert not (tmp_path / "outside.png").exists()


def test_what_cannot_be_drawn_warns_once_and_the_run_goes_on(tmp_path):
    code = """for k = 1:3, plot(1:3, 'Sparkle', k); datetick('x'); end
        hold on; plot(1:3, 1:4); plot(1:2, 'Color', 'mauve'); done = 1;"""
    run = run_text(tmp_path, script(code), nograph=False)
    assert run.session.matlab.get("done") == 1 and files(tmp_path) == ["model_figure1.pdf"]
    for warning, word in zip(run.warnings, ("sparkle", "datetick", "do not fit", "mauve"), strict=True):
        assert word in warning


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("plot(1:20, (1:20)/21); x = axis;", [0, 20, 0, 1]),
        ("plot(1:20, (1:20).^2); axis tight; x = axis;", [1, 20, 1, 400]),
        ("plot([2 7]); ylim([0 Inf]); x = ylim;", [0, 7]),
        ("plot(0:10, 0:10); x = get(gca, 'XTick');", range(11)),
        ("bar([4 5 6]); x = xticks;", [1, 2, 3]),
        ("plot(1:3); xlim([0 9]); plot(0:5, 0:5); x = xlim;", [0, 5]),
        (
            "h = plot(1:3, [1 2 3; 4 5 6]); h(2).LineWidth = 3; x = [numel(h), h(2).YData, h(2).linew];",
            [2, 4, 5, 6, 3],
        ),
        (
            "for k = 1:3, h(k) = subplot(3, 1, k); end, x = [subplot(312) == h(2), numel(h)];",
            [1, 3],
        ),
        ("subplot(2, 2, 1); subplot(2, 2, 4); subplot(2, 1, 1); x = numel(findobj('Type', 'axes'));", [2]),
        (
            "plot(1:3); hold on; h = plot(1:3); delete(h); x = [ishandle(h), numel(get(gca, 'Children'))];",
            [0, 1],
        ),
        ("figure(4); f = figure; close(4); x = [f.Number, ishandle([1 4])];", [1, 1, 0]),
        ("set(0, 'DefaultLineLineWidth', 2); x = get(plot(1:3), 'LineWidth');", [2]),
        ("[n, c] = hist([1 2 2 3 5 NaN], 4); x = [n, c];", [3, 1, 0, 1, 1.5, 2.5, 3.5, 4.5]),
        ("x = hist([-9 0 1.5 1.6 99], [0 1 2]);", [2, 1, 2]),
        ("h = histogram([0 1 1 2], [0 1 2], 'Normalization', 'probability'); x = h.Values;", [0.25, 0.75]),
        ("x = contour([0 1], [0 1], [0 1; 0 1], [0.25 0.25]); x = x(1, :);", [0.25, 0.25, 0.25]),
    ],
)
def test_handles_answer_under_nograph(tmp_path, code, expected):
    run = run_text(tmp_path, script(code))
    assert not run.warnings
    np.testing.assert_allclose(np.ravel(run.session.matlab.get("x")), expected)


def test_a_legend_skips_hidden_lines(tmp_path):
    code = """hold on; a = plot(1:2); plot(1:2, 'HandleVisibility', 'off'); b = plot(1:2); c = plot(1:2);
        set(get(get(b, 'Annotation'), 'LegendInformation'), 'IconDisplayStyle', 'off');
        key = legend('Level', 'Size', 'Location', 'best');"""
    get = run_text(tmp_path, script(code)).session.matlab.get
    assert legend_entries(get("key")) == [(get("a"), "Level"), (get("c"), "Size")]


@pytest.mark.parametrize(
    ("label", "interpreter", "expected"),
    [
        (r"\alpha = 5%, $3", "tex", ("\N{GREEK SMALL LETTER ALPHA} = 5%, $3", False)),
        ("y_t", "tex", (r"y$_{\mathregular{t}}$", True)),
        (r"y\_t", "tex", ("y_t", False)),
        ("y_t", "none", ("y_t", False)),
        (r"\textbf{Gap} $$\hat y$$", "latex", (r"Gap $\hat y$", True)),
        (r"$\nosuch{$", "latex", (r"$\nosuch{$", False)),
    ],
)
def test_labels(label, interpreter, expected):
    assert typeset(label, interpreter) == expected


def test_no_arguments_break_a_plotting_function(tmp_path):
    matlab, rng = run_text(tmp_path, "x = 1;\n").session.matlab, np.random.default_rng(0)
    pool = [
        "1",
        "2",
        "0",
        "NaN",
        "[]",
        "1:3",
        "[3;1;2]",
        "eye(3)",
        "ones(2,2,2)",
        "'r-'",
        "'Color'",
        "'Position'",
        "'off'",
        "{'a',1}",
        "gca",
        "gcf",
        "1i",
    ]
    library = Library()
    names = [name for family in catalogue().values() for name in family]
    plotting = [
        name for name in names if name == "hist" or "graphics" in library.find(name).function.__module__
    ]
    assert len(plotting) > 100
    for name in plotting:
        for count in rng.integers(0, 5, 25):
            call = f"{name}({', '.join(rng.choice(pool, count))});"
            try:
                matlab.evaluate(call)
            except PydynareError:
                assert name == "hist", call
    assert render(matlab.evaluate("gcf", 1)[0], "svg").startswith(b"<?xml")
