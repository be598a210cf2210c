import numpy as np
import pytest

from pydynare._compiler.pipeline import compile_model
from pydynare._errors import LimitError, ModelFileError
from pydynare._language.parser import parse_program
from pydynare._language.source import Source


def compiled(text, **options):
    warnings = []
    program = parse_program(Source.of_file(text, "m.mod"))
    model = compile_model(program, None, lambda message, place: warnings.append(message), **options)
    return model, warnings


def equations(text):
    model, _ = compiled(text)
    return [f"{model.text(e.left)}={model.text(e.right)}" for e in model.equations if not e.defines]


def test_predetermined_variables_move_one_period_back():
    assert equations("var k; predetermined_variables k; model; k(+1) = 0.5*k; end;") == ["k=0.5*k(-1)"]


def test_locals_are_replaced():
    assert equations("var y; parameters a; model; #b = 1 - a; y = b*y(-1); end;") == ["y=(1-a)*y(-1)"]


def test_auxiliary_variables_are_shown_as_the_user_wrote_them():
    assert equations("var y; varexo e; model; y = y(-3) + y(+2) + e(-1); end;") == ["y=y(-3)+y(+2)+e(-1)"]


def test_a_vanishing_term_makes_no_state():
    model, _ = compiled("var y z; model; y = 0*y(-1) + z(+1) - z(+1); z = z(-1)/2; end;")
    assert model.incidence.tolist() == [[False, True], [True, True], [False, False]]


def test_a_variable_fixed_at_a_number_is_replaced():
    text = "var a b c y; model; a = 2; b = a(+1) + 1; c = -1; y = b(-1)*c(-1); end;"
    assert equations(text) == ["a=2", "b=3", "c=-1", "y=3*c(-1)"]


def test_declarations_on_the_fly():
    model, _ = compiled("model; [endogenous='k'] k = rho|p*k(-1) + i|e; i = e|x; end; rho = 0.5;")
    assert (model.endogenous, model.exogenous, model.parameters) == (("k", "i"), ("e",), ("rho",))


def test_change_type_holds_for_the_whole_file():
    text = "var y; parameters a; model; y = 2*a; end; change_type(var) a; change_type(parameters) y;"
    model, _ = compiled(text)
    assert (model.endogenous, model.parameters) == (("a",), ("y",))


def test_model_editing():
    text = """var a b c d; varexo e;
    model; [name='first'] a = e; b = a + c; c = 1; [kind='spare'] d = 2; end;
    model_replace('first'); a = 2*e; end;
    model_remove('c', kind='spare');"""
    model, _ = compiled(text)
    assert (model.endogenous, model.exogenous) == (("a", "b"), ("c", "e"))
    assert equations(text) == ["b=a+c", "a=2*e"]


def test_logged_variables_get_their_own_equation():
    model, _ = compiled("var(log) y; model; y = y(-1)^0.5; end;")
    assert model.endogenous == ("y", "LOG_y")
    assert model.with_auxiliaries(np.array([np.e, 0]), np.zeros(0), np.zeros(0)) == pytest.approx([np.e, 1])


def test_static_equations_replace_dynamic_ones():
    model, _ = compiled("var y; model; [dynamic] y = y(-1); [static] y = 3; end;")
    assert model.static.residuals(np.array([1.0])) == pytest.approx([-2])


def test_unused_shocks_stay_with_a_warning():
    model, warnings = compiled("var y; varexo e spare; model; y = e; end;")
    assert model.exogenous == ("e", "spare")
    assert "no equation uses the shock(s) spare" in warnings[0]


def test_nostrict_takes_undeclared_names_as_exogenous():
    model, _ = compiled("var y unused; model; y = e; end;", lenient=True)
    assert (model.endogenous, model.exogenous) == (("y",), ("e",))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("var y; parameters alpha;\nmodel; y = alpah; end;", "m.mod:2:12.*not declared(.|\n)*`alpha`"),
        ("var y; parameters y; model; y = 1; end;", "declared twice"),
        ("var y z; model; y = z; end;", "1 equation.s. for 2 endogenous"),
        ("var y z; model; y = 1; y = 2; end;", "`z` appears in no equation"),
        ("var y; model(linear); y = y(-1)*y(+1); end;", r"not: it has y\(-1\)\*y\(\+1\)"),
        ("var y; parameters a; model; y = a(1 - y); end;", "to multiply"),
        ("var y; model; y = max(y); end;", "takes 2 argument"),
        ("var y; model; #y = 1; y = 1; end;", "already an endogenous variable"),
        ("var y; model; y = myfun(y); end;", "external_function"),
        ("var y; model; [static] y = 1; y = 2; end;", "must come in pairs"),
    ],
)
def test_mistakes_are_named(text, expected):
    with pytest.raises(ModelFileError, match=expected):
        compiled(text)


def test_all_undeclared_names_are_reported_at_once():
    with pytest.raises(ModelFileError) as caught:
        compiled("var y; model; y = first + second*first; end;")
    assert str(caught.value).count("is not declared") == 2


def test_an_absurd_lag_is_refused():
    with pytest.raises(LimitError, match="limit of 1000"):
        compiled("var y; model; y = y(-100000); end;")


def random_expression(random, depth):
    if depth == 0:
        return random.choice(["x", "x(-1)", "y(+1)", "y", "p", "1.5", "2"])
    left, right = random_expression(random, depth - 1), random_expression(random, random.integers(depth))
    forms = [f"({left}+{right})", f"({left}*{right})", f"({left}/{right})", f"({left}^p)", f"log(1+{left})"]
    return random.choice([*forms, f"exp(-{left})", f"normcdf({left})", f"max({left},0.01)", f"abs(-{left})"])


@pytest.mark.parametrize("seed", range(12))
def test_each_derivative_is_the_slope_of_the_one_below(seed):
    random = np.random.default_rng(seed)
    first, second = (random_expression(random, 4) for _ in range(2))
    model, _ = compiled(f"var x y; parameters p; model; x + x(-1) = {first}; y + y(+1) = {second}; end;")
    system = model.dynamic
    point = random.uniform(0.8, 1.2, len(system.slots))
    steps = 1e-5 * np.eye(len(point))[[system.slots.index(slot) for slot in system.variables]]

    def dense(order, at):
        if order == 0:
            return system.residuals(at)
        found = system.derivatives(order, at).unfolded()
        array = np.zeros((2, *[len(steps)] * order))
        array[(found.equations, *found.columns.T)] = found.values
        return array

    for order in (1, 2, 3):
        slopes = [(dense(order - 1, point + step) - dense(order - 1, point - step)) / 2e-5 for step in steps]
        assert dense(order, point) == pytest.approx(np.stack(slopes, axis=-1), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(
    ("term", "value"), [("normcdf(y, 0, 0)", 1), ("erf(y/0)", 1), ("exp(-y/(y - y))", 0)]
)
def test_division_by_zero_is_infinite(term, value):
    model, _ = compiled(f"var y; model; y = {term}; end;")
    assert model.static.residuals(np.array([2.0])) == pytest.approx([2 - value])


def test_machine_code_agrees_with_interpreted_code():
    model, _ = compiled("var x y; model; x = max(y, 1)^2 + abs(x); y = normcdf(x) + (x > 1); end;")
    points = np.random.default_rng(0).normal(1, 1, (2000, 2))
    interpreted = [model.static.jacobian_entries(point) for point in points[:20]]
    assert model.static.jacobian_entries(points)[:20] == pytest.approx(np.array(interpreted))


def test_long_chains_of_locals_compile():
    chain = "".join(f"#c{n + 1} = sqrt(c{n}*c{n} + p)/(1 + p*c{n});" for n in range(9))
    model, _ = compiled(f"var y; parameters p; model; #c0 = 1 + p; {chain} y = c9*y(-1); end;")
    value = 1.5
    for _ in range(9):
        value = np.sqrt(value * value + 0.5) / (1 + 0.5 * value)
    assert model.static.jacobian(np.array([0.0, 0.5]))[0, 0] == pytest.approx(1 - value)
