import numpy as np
import pytest
from harness import run_text

from pydynare._report.formulas import dated
from pydynare._report.latex import table_tex
from pydynare._report.mathml import is_typesettable
from pydynare._report.table import Table


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("y", "{y}_{t-1}"),
        ("{V^E}", "{V^E_{t-1}}"),
        (r"{{\hat{\pi}^{*}}}", r"{\hat{\pi}^{*}_{t-1}}"),
        (r"c_\mathrm{H}^*", r"{c_{\mathrm{H},t-1}^*}"),
        ("y^*_{F}", "{y^*_{F,t-1}}"),
        (r"e\_u", r"{e\_u}_{t-1}"),
        ("{a}^2{b}", "{{a}^2{b}}_{t-1}"),
        (r"\log(y^*)", r"{\log(y^*)}_{t-1}"),
        (r"\hat{y^*}", r"{\hat{y^*}}_{t-1}"),
    ],
)
def test_a_date_joins_a_names_scripts(name, written):
    assert dated(name, -1) == written
    assert is_typesettable(written)


def test_the_policy_tables_rows_have_tex_names(tmp_path):
    text = r"""var u $\hat{u}$; varexo e $\varepsilon$; model; u = 0.5*u(-2) + e + e*u(-2); end;
    shocks; var e = 0.01; end; stoch_simul(order=2, irf=0, nomoments);"""
    items = run_text(tmp_path, text).session.report.items
    (table,) = [item for item in items if item.name == "policy_functions"]
    assert dict(zip(table.labels, table.tex_labels, strict=True)) == {
        "u(-2)": r"{\hat{u}}_{t-2}",
        "e": r"{\varepsilon}_{t}",
        "u(-2),e": r"{\hat{u}}_{t-2}\, {\varepsilon}_{t}",
    }


@pytest.mark.parametrize(("rows", "may_break"), [(8, False), (60, True)])
def test_only_a_long_table_may_break_across_pages(rows, may_break):
    tex = table_tex(Table("T", ["", "a"], ["y"] * rows, np.ones((rows, 1))), "t")
    assert ("longtable" in tex) == may_break
