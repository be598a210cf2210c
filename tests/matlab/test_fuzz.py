"""Whatever the text or the arguments, the outcome is a result or an error with a place."""

import contextlib
import random
import re

from matlab_snippets import Session, all_snippets

from pydynare._errors import PydynareError
from pydynare._language.source import Source
from pydynare._matlab.interpreter import parse
from pydynare._matlab.nodes import source_text

PIECES = [
    *"()[]{},;:=+-*/\\^'\"~@.%<>&| \n",
    *("end", "if ", "for ", "else", "function ", "try", "catch", "case ", "...", "x", "1", ".^", "%{\n", "é"),
]
VALUES = [
    *("0", "2", "-1", "1.5", "NaN", "1i", "true", "[]", "[1 2]", "[2; 1]", "[1 2; 3 4]", "ones(2, 1, 2)"),
    *("zeros(0, 3)", "'a'", "''", "['a'; 'b']", '"s"', "{}", "{1}", "{'a', 'b'}", "struct('a', 1)", "':'"),
    *("struct('a', {1, 2})", "struct('a', {})", "@sin", "int8(3)", "containers.Map()", "[true false]"),
]
FORMS = [
    *("X(Y)", "X(Y, Z)", "X{Y}", "X.a", "X.(Y)", "X(end, Y)", "[X, Y]", "[X; Y]", "X'", "-X", "~X", "X:Y"),
    *("X(Y) = Z", "X(Y, :) = Z", "X{Y} = Z", "X(Y).a = Z", "X.a(Y) = Z", "X(Y) = []", "X(:, Y) = []"),
    *("[X{Y}] = deal(Z)", "[X.a] = deal(Z)", "for k = X, k, end", "switch X, case Y, end", "if X | Y, end"),
    *(f"X {operator} Y" for operator in ("+", "*", "/", "\\", "^", ".^", "==", "<", "&", "&&")),
]


def mutated(code, rng):
    tokens = re.findall(r"\w+|.", code, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(tokens) + 1)
        tokens[start : start + rng.randint(0, 2)] = rng.choices(PIECES, k=rng.randint(0, 2))
    return "".join(tokens)


def test_the_parser_accepts_or_places_an_error():
    rng = random.Random(1)
    codes = [snippet.code for snippet in all_snippets("snippets")]
    texts = [mutated(rng.choice(codes), rng) for _ in range(700)]
    texts += ["".join(rng.choices(PIECES, k=rng.randint(1, 12))) for _ in range(1500)]
    refused = 0
    for text in texts:
        try:
            parse(Source.of_file(text, "fuzz.m"))
        except PydynareError as error:
            assert 1 <= error.location.line <= text.count("\n") + 1, text
            refused += 1
    assert 0 < refused < len(texts)


def random_expression(rng, depth):
    if not depth:
        return rng.choice(["2", "0.5", "3", "x"])
    a, b = random_expression(rng, depth - 1), random_expression(rng, rng.randrange(depth))
    operator = rng.choice(["+", "-", "*", "./", "<", "==", "&", "|"])
    return rng.choice(
        [f"{a} {operator} {b}", f"({a})", f"-{a}", f"~{a}", f"({a})'", f"max({a}, {b})", f"({a})^2"]
    )


def test_an_expression_means_the_same_in_brackets_and_once_printed(tmp_path):
    rng, session = random.Random(2), Session(tmp_path)
    session.set("x", 1.25)
    for _ in range(150):
        text = random_expression(rng, 4)
        printed = source_text(parse(Source.of_file(f"y = {text}", "fuzz.m")).body[0].value)
        with contextlib.suppress(PydynareError):
            session.execute(f"same = isequaln({text}, [{text}], {printed}, x(end) * 0 + ({text}));")
        assert session.get("same") is True, text


def test_indexing_and_operators_take_any_values(tmp_path):
    rng, session = random.Random(3), Session(tmp_path)
    values = [session.evaluate(text, 1)[0] for text in VALUES]
    for form in FORMS:
        for _ in range(60):
            chosen = rng.choices(range(len(values)), k=3)
            session.base.variables = {name: values[k] for name, k in zip("XYZ", chosen, strict=True)}
            try:
                session.call("eval", [form], 0)
            except PydynareError as error:
                assert "cannot work with" not in error.message, (form, [VALUES[k] for k in chosen])
    for text, value in zip(VALUES, values, strict=True):
        if text not in ("containers.Map()", "@sin"):
            assert session.call("isequaln", [value, session.evaluate(text, 1)[0]]) == [True], text
