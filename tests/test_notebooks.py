"""What a notebook is given, against its sanitizer and its typesetters."""

import json
import re

import pytest
import sympy
from support.readers import NODE_MODULES, Page, mathjax_and_katex, needs, needs_web_math, run
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, parse_expr, standard_transformations

import bseries_cli as bs

SAFE_TAGS = "div p pre strong table tbody td th thead tr".split()  # all on JupyterLab's list


@pytest.fixture(scope="module")
def typeset_results():
    euler, strang = bs.load_method("euler"), bs.load_method("strang")
    return [
        bs.modified_equation(bs.load_method("midpoint"), 3),
        bs.modified_equation(bs.load_method("rk22"), 8),
        bs.load_method("crouzeix4").series(5),
        bs.modified_equation(strang, 11, commutators=True),
        bs.modified_equation(strang, 5, ode=bs.load_ode("kepler"), hamiltonian=True),
        bs.modified_equation(euler, 20, ode=bs.load_ode("lotka_volterra")),
    ]


def test_html_holds_no_tex(typeset_results):
    for result in typeset_results:
        page = Page(result._repr_html_())
        assert "math" in page.tags and not re.search("[$\\\\\ufffd]", page.text)


@needs_web_math
def test_latex_is_typeset(typeset_results):
    formulas = [(k, result._repr_latex_().strip("$")) for k, result in enumerate(typeset_results)]
    assert mathjax_and_katex(formulas) == []


def sanitized(result):
    script = "require('sanitize-html')(require('fs').readFileSync(0, 'utf8'), {allowedTags: TAGS})"
    script = script.replace("sanitize-html", str(NODE_MODULES / "sanitize-html")).replace("TAGS", json.dumps(SAFE_TAGS))
    return Page(run("node", "-e", f"console.log({script})", stdin=result._repr_html_())).text


@needs("node", NODE_MODULES / "sanitize-html")
def test_an_untrusted_notebook_shows_the_same_formula():
    assert "c_i = 1/2" in sanitized(bs.order_conditions(3))
    y = sympy.Symbol("y", positive=True)
    f = sympy.sqrt(1 + y) / (2 + y) ** 3 + sympy.cbrt(y + 3) + 2**y / 7
    text = sanitized(bs.modified_equation(bs.load_method("euler"), 2, ode=bs.make_ode(variables=[y], rhs=[f])))
    right_side = re.search(r"(?s)y′=(.*)\+.\(h\^2\)", text)[1]
    right_side = " ".join(right_side.replace("−", "-").replace("√", "sqrt").split())
    syntax = (*standard_transformations, convert_xor, implicit_multiplication)
    shown = parse_expr(right_side, {"y": sympy.Float(0.7), "h": sympy.Float(0.3)}, syntax)
    assert float(shown) == pytest.approx(float((f - 0.3 / 2 * f.diff(y) * f).subs(y, 0.7)))


def test_a_notebook_gets_only_the_start_of_a_long_result(typeset_results):
    for result in bs.trees(9), bs.order_conditions(9), typeset_results[3], typeset_results[5]:
        page = result._repr_html_()
        assert len(page) < 400_000 and "only this much" in page
