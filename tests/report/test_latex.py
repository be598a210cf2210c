import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy
from harness import run_text
from hypothesis import given, settings
from hypothesis import strategies as st

from pydynare import ModelFileError
from pydynare._report.latex import table_tex
from pydynare._report.table import Table
from pydynare._report.tex_text import escape

MODEL = r"""
var y ${y^*}$ (long_name='LABEL') c_t; varexo e $\varepsilon$; parameters rho $\rho$ (long_name='50% of a_1');
rho = 0.5;
model;
# gap = y - steady_state(y);
[name='Law of $y$ & more'] y = rho*y(-2) + e;
c_t = gap/(1+rho) + exp(y(+1))^2;
end;
steady_state_model; y = 0; c_t = 1; end;
shocks; var e = 1; end;
varobs y;
estimated_params; rho, beta_pdf, 0.5, 0.1; stderr e, inv_gamma_pdf, 1, inf; end;
stoch_simul(order=1, tex, irf=5, graph_format=png);
write_latex_original_model(write_equation_tags);
write_latex_dynamic_model;
write_latex_steady_state_model;
write_latex_definitions;
write_latex_parameter_table;
write_latex_prior_table;
collect_latex_files;
write_latex_static_model;
"""


def written(folder, name):
    return (folder / "model" / "latex" / f"{name}.tex").read_text(encoding="utf-8")


def test_files_have_dynares_names_and_the_binder_reads_them(tmp_path):
    (tmp_path / "model" / "latex").mkdir(parents=True)
    (tmp_path / "model" / "latex" / "model_stale.tex").write_text("")
    run_text(tmp_path, MODEL)
    inputs = re.findall(r"\\input\{model/latex/(.*)\.tex\}", (tmp_path / "model_TeX_binder.tex").read_text())
    assert inputs[:7] == [
        *(f"{form}_content" for form in ("original", "dynamic", "static", "steady_state")),
        *("model_latex_definitions", "model_latex_parameters", "model_priors_table"),
    ]
    assert {"model_th_moments", "model_th_corr_matrix", "model_covar_ex_shocks"} < set(inputs)
    assert "model_stale" not in inputs
    assert r"\input{static_content}" in written(tmp_path, "static")


def test_each_form_of_the_model(tmp_path):
    run_text(tmp_path, MODEL)
    original, dynamic, static = (written(tmp_path, f"{f}_content") for f in ("original", "dynamic", "static"))
    assert r"{\rho}\, {y^*_{t-2}}" in original
    assert r"- \bar{{y^*}}" not in static and "_{t" not in static
    assert r"Law of $y$ \& more" in original and "Law of" not in dynamic
    assert "t-2" not in dynamic and dynamic.count(r"\begin{dmath}") == 3
    assert r"\frac{{\mathit{gap}}}{1 + {\rho}}" in dynamic
    assert r"50\% of a\_1" in written(tmp_path, "model_latex_parameters")


def test_the_prior_table_has_dynares_numbers(tmp_path):
    run_text(tmp_path, MODEL)
    row = "Beta & $0.5000$ & $0.5000$ & $0.1000$ & $0.0471$ & $0.9529$ & $0.3351$ & $0.6649$"
    assert row in written(tmp_path, "model_priors_table")


def test_what_cannot_be_written_is_said(tmp_path):
    model = "var y; varexo e; model; y = e; end;\n"
    assert "gives priors" in run_text(tmp_path, model + "write_latex_prior_table;").warnings[0]
    with pytest.raises(ModelFileError, match="needs a `steady_state_model`"):
        run_text(tmp_path, model + "write_latex_steady_state_model;")


def test_without_the_option_no_table_is_written(tmp_path):
    run_text(tmp_path, "var y; varexo e; model; y = e; end; shocks; var e = 1; end; stoch_simul(order=1);")
    assert not (tmp_path / "model" / "latex").exists()


def test_a_users_own_table(tmp_path):
    call = r"dyn_latex_table(M_, options_, 'Mine', 'own', {''; '\mu'}, {'y'; 'c'}, [1; 2], 5, 8, 2);"
    run_text(tmp_path, "var y; varexo e; model; y = e; end;\n" + call)
    assert "$c$ & $2.00$" in written(tmp_path, "model_own")


def test_a_chain_of_local_variables_is_not_written_out(tmp_path):
    chain = "".join(f"# a{i + 1} = a{i}*sin(a{i});" for i in range(16))
    text = f"var y; varexo e; predetermined_variables y; model; # a0 = y; {chain} y(+1) = a16 + e; end;"
    run_text(tmp_path, text + "write_latex_dynamic_model;")
    assert len(written(tmp_path, "dynamic_content")) < 100_000


def random_expression(rng, depth):
    if not depth:
        return str(rng.choice(["a", "b", "c", "2", "3"]))
    left, right = (random_expression(rng, rng.integers(depth)) for _ in range(2))
    return f"(-{left})" if rng.random() < 0.2 else f"({left}{rng.choice(list('+-*/^'))}{right})"


def value_of(tex, values):
    text = re.sub(r"\\left|\\right", "", tex).replace(r"\cdot", "*").replace(r"\,", "*").replace("{-}", "-")
    text = text.replace("}{", "})/({").replace("\n", " ")
    text = text.replace("})/({", ")/(").replace(r"\frac", "").replace("{", "(").replace("}", ")")
    return complex(sympy.sympify(text.replace("^", "**")).subs(values))


def test_brackets_keep_the_meaning(tmp_path):
    rng, values = np.random.default_rng(5), {"a": 0.7, "b": 1.3, "c": 0.4}
    expressions = [random_expression(rng, 4) for _ in range(80)]
    lines = "".join(f"v{i} = {text};" for i, text in enumerate(expressions))
    run_text(
        tmp_path,
        f"var y; parameters a b c; model; y = 0; end; steady_state_model; {lines} y = 0; end;"
        "write_latex_steady_state_model;",
    )
    sides = re.findall(r"\n= (.*?)\n\\end", written(tmp_path, "steady_state_content"), re.S)
    for text, tex in zip(expressions, sides[:-1], strict=True):
        expected = complex(sympy.sympify(text.replace("^", "**")).subs(values))
        assert value_of(tex, values) == pytest.approx(expected, nan_ok=True), (text, tex)


@settings(derandomize=True, max_examples=100, database=None)
@given(st.text(st.sampled_from("ab1 \\{}$%#&_^~[]()\n\u200cنرخ۱αЖ")))
def test_escaped_text_has_no_active_character(text):
    bare = re.sub(r"\\[&%$#_{}]|\$\\alpha\$", "", escape(text))
    assert not set(bare) & set("$%#&_^~\n")
    assert bare.count("{") == bare.count("}")
    assert all(re.fullmatch("text[a-z]+|RL|LR|Unicodetext", name) for name in re.findall(r"\\(\w*)", bare))


def test_directions_are_marked():
    assert escape("نرخ CPI 12 سال") == r"\RL{نرخ \LR{CPI 12} سال}"
    assert escape("Shock: نرخ (سال) (1 of 2)") == r"Shock: \RL{نرخ \LR{)}سال\LR{(}} (1 of 2)"


def test_a_wide_table_continues_with_every_column():
    names = [f"v{i}" for i in range(30)]
    tex = table_tex(Table("Wide", ["", *names], ["row"], np.arange(30.0)[None, :]), "wide")
    assert tex.count(r"\begin{tabular}") == 4 and tex.count(r"\label") == 1
    assert re.findall(r"\$(\d+)\.0000", tex) == [str(i) for i in range(30)]


@pytest.mark.parametrize(
    ("program", "label"), [("pdflatex", r"R&D_1 #2 <5% ~^\ {α} é"), ("xelatex", "شکاف تولید (درصد) GDP")]
)
def test_the_collected_document_compiles(tmp_path, program, label):
    if (
        not shutil.which(program)
        or subprocess.run(["kpsewhich", "breqn.sty"], capture_output=True).returncode
    ):
        pytest.skip(f"{program} with breqn is not installed")
    run_text(tmp_path, MODEL.replace("LABEL", label), nograph=False)
    command = [program, "-interaction=nonstopmode", "-halt-on-error", "model_TeX_binder.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300).returncode == 0
    log = (tmp_path / "model_TeX_binder.log").read_text(encoding="utf-8", errors="replace")
    assert "model_IRF_e.pdf" in log.replace("\n", "")
    assert "Missing character" not in log and "Overfull" not in log
