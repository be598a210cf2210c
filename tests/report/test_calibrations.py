import io

import numpy as np
import pytest
from harness import run_text

import pydynare
from pydynare._cli import main
from pydynare._report.console import Console
from pydynare._report.figures import Figure

HEAD = """
var y c; varexo e; parameters rho weight level;
rho = 0.5; weight = 2*rho; level = 1;
model; y = rho*y(-1) + e; c = level + weight*y; end;
shocks; var e = 1; end;
"""
SOLVE = "\nstoch_simul(order=1, irf=3);\n"
ESTIMATE = """
varobs y;
estimated_params; rho, 0.5, -0.99, 0.99; stderr e, 1, 0.01, 10; end;
estimation(datafile='data.csv');
shock_decomposition;
"""
DATA = {"data.csv": "y\n" + "\n".join(map(str, 3 * np.random.default_rng(1).normal(size=60)))}


def overlay(run):
    (figure,) = [item for item in run.session.report.items if isinstance(item, Figure)]
    return {(panel.title, line.label): line.y for panel in figure.panels for line in panel.layers}


def test_derived_parameters_follow_and_later_assignments_hold(tmp_path):
    run = run_text(tmp_path, HEAD + "rho = 0.1;" + SOLVE, parameters={"rho": 0.8})
    assert run.session.parameters.tolist() == [0.8, 1.6, 1] and not run.warnings


def test_set_param_value_holds_and_says_so(tmp_path):
    code = "set_param_value('rho', 0.1); set_param_value('level', 2);"
    run = run_text(tmp_path, HEAD + code + SOLVE, parameters={"rho": 0.8})
    assert run.session.parameters.tolist() == [0.8, 1.6, 2]
    assert "leaves `rho`" in run.warnings[0]


@pytest.mark.parametrize(
    ("code", "files"),
    [
        ("steady_state_model; level = 3; y = 0; c = 3; end;", {}),
        ("M_.params(3) = 3;", {}),
        (
            "",
            {
                "model_steadystate.m": "function [ys, p, check] = model_steadystate(ys, x, M_, options_)\n"
                "p = M_.params; p(3) = 3; ys = [0; 3]; check = 0;"
            },
        ),
    ],
)
def test_an_overwritten_value_is_never_silent(tmp_path, code, files):
    (warning,) = run_text(tmp_path, HEAD + code + SOLVE, files, parameters={"level": 2.0}).warnings
    assert "`level` was set to 2, but is changed to 3" in warning
    with pytest.raises(pydynare.ModelFileError, match="`level` cannot be varied"):
        run_text(tmp_path, HEAD + code + SOLVE, files, vary={"level": (2.0,)})


def test_setting_an_estimated_parameter_warns(tmp_path):
    assert (
        "`rho` is estimated" in run_text(tmp_path, HEAD + ESTIMATE, DATA, parameters={"rho": 0.2}).warnings[0]
    )


@pytest.mark.parametrize("ending", [SOLVE, "stoch_simul(order=1, irf=0);", "steady;"])
def test_vary_overlays_each_value(tmp_path, ending):
    run = run_text(tmp_path, HEAD + ending, vary={"rho": (0.9, 0.2)})
    for rho in (0.9, 0.2):
        assert overlay(run)["c", f"rho = {rho}"][:3] == pytest.approx(2 * rho * rho ** np.arange(3))
    assert run.session.parameters[0] == 0.5
    assert f"{1 / np.sqrt(1 - 0.81):.4f}" in run.output


def test_vary_keeps_the_other_estimates(tmp_path):
    run = run_text(tmp_path, HEAD + ESTIMATE + SOLVE, DATA, vary={"rho": (0.9, 0.2)})
    size = run.oo.number("mle_mode.shocks_std.e")
    assert size > 2
    assert overlay(run)["y", "rho = 0.9"] == pytest.approx(size * 0.9 ** np.arange(3))
    runs = pydynare.load(tmp_path / "model.mod").vary("weight", [4], graphs=False)
    assert runs[4].irf("c", "e")[:2] == pytest.approx([4 * size, 4 * size * run.session.parameters[0]])


def test_vary_leaves_the_main_runs_files(tmp_path):
    code = "f = fopen('note.txt', 'w'); fprintf(f, '%g', weight); fclose(f);\nwrite_latex_parameter_table;"
    run_text(tmp_path, HEAD + code + SOLVE, vary={"rho": (0.9,)})
    assert (tmp_path / "note.txt").read_text() == "1"
    assert "$0.5$" in (tmp_path / "model" / "latex" / "model_latex_parameters.tex").read_text()


def test_vary_leaves_the_main_runs_simulations(tmp_path):
    text = HEAD + "stoch_simul(order=1, periods=150, simul_replic=2);"
    run_text(tmp_path, text)
    file = tmp_path / "model" / "Output" / "model_simul"
    usual = file.read_bytes()
    run_text(tmp_path, text, vary={"rho": (0.9,)})
    assert file.read_bytes() == usual


@pytest.mark.parametrize("ending", [SOLVE, "stoch_simul(order=1, noprint);"])
def test_a_value_without_a_solution_is_named(tmp_path, ending):
    with pytest.raises(pydynare.SolutionError, match=r"with rho = 1\.5"):
        run_text(tmp_path, HEAD + ending, vary={"rho": (0.9, 1.5)})


@pytest.mark.parametrize(
    "flag", ["--set=rho", "--set=rho=0,5", "--set=rho=nan", "--vary=rho=1,x", "--vary==1"]
)
def test_malformed_flags_are_refused(flag, capsys):
    with pytest.raises(SystemExit):
        main(["model", flag])
    assert f"argument {flag.partition('=')[0]}" in capsys.readouterr().err


def test_a_mistyped_name_stops_before_the_run(tmp_path, capsys):
    (tmp_path / "model.mod").write_text(HEAD + SOLVE)
    assert main([str(tmp_path / "model"), "--vary", "rhoo=1,2"]) == 1
    printed = capsys.readouterr()
    assert "did you mean `rho`" in printed.err and not printed.out


def test_vary_tabulates_the_responses_to_each_shock(tmp_path):
    run = run_text(tmp_path, HEAD + SOLVE, vary={"rho": (0.9, -0.5)})
    (table,) = [item for item in run.session.report.items if item.name == "responses_e_by_rho"]
    sizes = [1.8 * np.sqrt(1 + 0.9**2 + 0.9**4), np.sqrt(1 + 0.5**2 + 0.5**4)]
    assert table.values[table.labels.index("c")] == pytest.approx([1.8, -1, 1.8, -1, *sizes])


@pytest.mark.parametrize("code", ["", "x = 1;"])
def test_vary_stops_before_an_estimation_that_it_does_not_use(tmp_path, code):
    text = HEAD + code + SOLVE + ESTIMATE
    run_text(tmp_path, text, DATA)
    results = tmp_path / "model" / "Output" / "model_results.mat"
    estimates = results.read_bytes()
    run = run_text(tmp_path, text, DATA, vary={"weight": (3.0,)}, parameters={"rho": 0.2})
    assert "stops before `estimation`" in run.output and not run.oo.has("mle_mode")
    assert overlay(run)["c", "weight = 3"] == pytest.approx([3, 0.6, 0.12])
    assert results.read_bytes() == estimates and len(run.warnings) == 0


def test_vary_estimates_when_the_estimates_are_needed(tmp_path):
    skipped = run_text(tmp_path, HEAD + f"if false{SOLVE}end" + ESTIMATE, DATA, vary={"rho": (0.9,)})
    assert overlay(skipped)["y", "rho = 0.9"][0] == pytest.approx(skipped.oo.number("mle_mode.shocks_std.e"))
    compared = run_text(tmp_path, HEAD + SOLVE + ESTIMATE, DATA, vary={"rho": (0.9,)}, moments="")
    assert compared.oo.has("mle_mode")


def test_the_hint_for_an_estimated_parameter_suits_the_caller(tmp_path, capsys):
    assert "--vary rho=" in run_text(tmp_path, HEAD + ESTIMATE, DATA, parameters={"rho": 0.2}).warnings[0]
    pydynare.run(tmp_path / "model.mod", {"rho": 0.2})
    assert 'Model.vary("rho"' in capsys.readouterr().err


def test_consoles_that_share_a_memory_show_a_warning_once():
    errors, shown = io.StringIO(), set()
    for console in (Console(err=errors, shown=shown), Console(err=errors, shown=shown)):
        console.warn("again")
        assert len(console.warnings) == 1
    assert errors.getvalue().count("again") == 1
