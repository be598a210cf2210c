import csv
import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from harness import run_text

from pydynare import BlanchardKahnError
from pydynare._report.csv_text import csv_bytes
from pydynare._report.figures import Picture
from pydynare._report.mathml import is_typesettable, mathml
from pydynare._report.page import page
from pydynare._report.table import Table

MODEL = r"""
var y $\hat{y}$ (long_name='<script>a</script> "&amp;') c $\text{<img src=x>}$ (long_name='مصرف');
varexo e $\nosuchcommand$ (long_name='<b>');
parameters rho $\href{page.html}{\rho}$ (long_name='=1+1');
rho = 1/3;
model; [name='</div><i>'] y = rho*y(-1) + e; c = 2 + y; end;
shocks; var e = 1; end;
steady; check; stoch_simul(order=1, irf=3); stoch_simul(order=1, irf=0);
"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def page_of(folder):
    return Page((folder / "model" / "model_report.html").read_text(encoding="utf-8"))


def rows(contents):
    assert contents.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(contents.decode("utf-8-sig"), newline="")))


def test_the_page_is_whole_and_users_text_stays_text(tmp_path):
    run_text(tmp_path, MODEL, report=True, nograph=False)
    found = page_of(tmp_path)
    names = [tag for tag, _ in found.tags]
    assert not {"script", "b", "i", "link"} & set(names) and names.count("img") == 1 and "msub" in names
    targets = [value for _, each in found.tags for key, value in each.items() if key in ("src", "href")]
    assert all(target.startswith(("#part", "data:image/svg+xml")) for target in targets)
    for text in ('<script>a</script> "&amp;', "</div><i>", "مصرف", "Steady state", "EIGENVALUES", "0.333333"):
        assert text in found.text
    assert "nosuchcommand" not in found.text


def test_a_failed_run_has_a_page_with_its_error(tmp_path):
    with pytest.raises(BlanchardKahnError):
        run_text(tmp_path, MODEL, report=True, parameters={"rho": 2.0})
    assert "The run stopped" in page_of(tmp_path).text and "rho = 2" in page_of(tmp_path).text


def test_a_guess_is_not_called_a_steady_state(tmp_path):
    run_text(tmp_path, "var y; varexo e; model; y = e; end; initval; y = 3; end;", report=True)
    assert "Steady state" not in page_of(tmp_path).text


def test_a_picture_is_embedded():
    assert "base64,c3Zn" in page("a", "b", [], [], [Picture("name", "title", str.encode)])


@pytest.mark.parametrize("tex", ["{x", "x}{", "a%", r"\def\a{\a\a}\a", r"\left(", r"\unknown"])
def test_broken_tex_names_are_refused(tex):
    assert not is_typesettable(tex)
    assert is_typesettable(r"\hat{\pi}^{*}_{H}") and "<mi>π</mi>" in mathml(r"\pi")


def test_csv_files_have_every_digit(tmp_path):
    run = run_text(tmp_path, MODEL, csv=True)
    tables = {path.stem: rows(path.read_bytes()) for path in (tmp_path / "model" / "csv").iterdir()}
    assert float(tables["th_moments"][1][3]) == run.oo.matrix("var")[0, 0]
    assert tables["th_moments-2"] == tables["th_moments"]
    assert tables["parameter_values"][1] == ["rho", repr(1 / 3), "'=1+1"]
    assert tables["steady_state"][2] == ["c", "2.0", "مصرف"]
    assert tables["eigenvalues"][0] == ["Modulus", "Real", "Imaginary"]
    assert [float(row[1]) for row in tables["IRF_e"][1:]] == pytest.approx([1, 1 / 3, 1 / 9])


@pytest.mark.parametrize(
    "label", ["=A1", "+1", "-x", "@SUM(A1)", " =A1", "\t=A1", "a;=A1", 'a;"=A1', "a\n=A1"]
)
def test_no_label_becomes_a_formula(label):
    contents = csv_bytes(
        Table("", [label, label, "x"], [label], np.array([[label + "1", -1.5]], dtype=object))
    )
    for delimiter in ",;\t":
        lines = csv.reader(io.StringIO(contents.decode("utf-8-sig"), newline=""), delimiter=delimiter)
        cells = [cell.strip() for line in lines for cell in line]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@")) and cell != "-1.5"]
    assert rows(contents)[1][2] == "-1.5"


def test_every_steady_state_is_exported_once(tmp_path):
    text = """var y; varexo e; parameters a; a = 1; model; y = a + e; end; shocks; var e = 1; end;
    steady; a = 2; steady; stoch_simul(order=1); a = 3; stoch_simul(order=1);"""
    run_text(tmp_path, text, csv=True, report=True)
    files = sorted((tmp_path / "model" / "csv").glob("steady_state*"), key=lambda path: path.stem)
    assert [float(rows(path.read_bytes())[1][1]) for path in files] == pytest.approx([1, 2, 3])
    page_text = (tmp_path / "model" / "model_report.html").read_text(encoding="utf-8")
    entries = re.findall(r'<a href="#part\d+">(.*?)</a>', page_text)
    assert len(entries) == len(set(entries)) > 8
