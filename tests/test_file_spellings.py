"""Files as people write them give the same result as a clean one."""

import pytest
import sympy

CLEAN = "name: Kutta é\nA:\n  - []\n  - [1/2]\n  - [-1, 2]\nb: [1/6, 2/3, 1/6]\n"
WEIGHTS = "\nb: [1/6, 2/3, 1/6]"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(cli, encoding, line_end):
    result = cli.order(cli.file(CLEAN.replace("\n", line_end).encode(encoding)))
    assert (result["name"], result["order"]) == ("Kutta é", 3)


@pytest.mark.parametrize(
    "text",
    [
        "A: [[0, 0, 0], [1/2, 0, 0], [-1, 2, 0]]" + WEIGHTS,
        "A: [[0], [1/2, 0], [-1, 2, 0]]" + WEIGHTS,
        "A: [[1/2], [-1, 2]]" + WEIGHTS,
        "A: [[1/2, 0, 0], [-1, 2, 0]]" + WEIGHTS,
        "A:\n  - 0 0 0\n  - 1/2 0 0\n  - -1 2 0\nb: 1/6 2/3 1/6",
        "A: |\n  1/2\n  -1  2" + WEIGHTS,
        "A: |\n  0 & & \\\\\n  \\frac{1}{2} & & \\\\\n  -1 & 2 & \\\\\nb: \\frac{1}{6} & \\frac{2}{3} & \\frac{1}{6}",
        "A: [0 0 0; 1//2 0 0; -1 2 0]" + WEIGHTS,
        '{"A": [[], [0.5], [-1, 2e0]], "b": ["1/6", "2/3", "1/6"]}',
        '{\n\t"A": [[], [0.5], [-1, 2]],\n\t"b": ["1/6", "2/3", "1/6"]\n}',
        "KIND: RK\nOrder: '3'\na: [[], ['1/2'], [\"-1\", 2]]\nB: [1/6, 2/3, 1/6]",
        "let: {on: 1/2, no: 2*on}\nA: [[], [on], [-no, 2no]]" + WEIGHTS,
        "A: [[],\u00a0[1/2], [-1,\u00a02]]\nb: [&sixth 1/6, 2/3, *sixth]",
    ],
)
def test_layouts(cli, text):
    clean = cli.json(f"series {cli.file(CLEAN, 'clean.yaml')} --order 5")
    assert cli.json(f"series {cli.file(text)} --order 5")["terms"] == clean["terms"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1//2", "1/2"),
        ("1.0d0", "1"),
        ("5.09D+00", "509/100"),
        ("1.0_dp", "1"),
        ("1.", "1"),
        (".5", "1/2"),
        ("1e-3", "1/1000"),
        ("010", "10"),
        ("−2", "-2"),
        ("√3", "sqrt(3)"),
        ("½", "1/2"),
        ("2alpha", "2*alpha"),
        (r"\frac{1}{2}", "1/2"),
        (r"\frac{3 - \sqrt{3}}{6}", "(3 - sqrt(3))/6"),
        ("SQRT(2)", "sqrt(2)"),
        ("1\u00a0+\u00a02", "3"),
        ("2**3", "8"),
        ("alpha²", "alpha**2"),
        ("0.12345678901234567890123", "12345678901234567890123/10**23"),
    ],
)
def test_numbers_pasted_from_code_and_papers(cli, typed, meant):
    file = cli.file(f"parameters: [alpha]\nA: [[0, 0], [{typed}, 0]]\nb: [0, 1]")
    found = cli.json(f"series {file} --order 2 --exact")["terms"][1]["coefficient"]
    assert sympy.expand(sympy.sympify(found) - sympy.sympify(meant)) == 0
