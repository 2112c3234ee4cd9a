"""Bad input gets status 2 and one message with the place and the cause."""

from pathlib import Path

import pytest

ONE_STAGE = "A: [[0]]\nb: [1]\n"
ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}, *a{k}]\n" for k in range(40))

FILES = {
    "decimal comma in a list": ("A: [[], [1]]\nb: [0,5, 0,5]", "2:5", "decimal comma"),
    "decimal comma in a row": ("A: [[], [0,5]]\nb: [0, 1]", "1:10", "decimal comma"),
    "decimal comma in text": ("A: [[], [1]]\nb: 0,5 0,5", "2:4", "decimal comma"),
    "repeated key": (ONE_STAGE + "b: [2]", "3:1", "'b' is repeated (first on line 2)"),
    "repeated key in another case": (ONE_STAGE + "B: [2]", "3:1", "is repeated"),
    "misspelt key": (ONE_STAGE + "oder: 2", "3:1", "Did you mean 'order'?"),
    "misspelt kind": ("kind: rosenbrok\n" + ONE_STAGE, "1:7", "Did you mean 'rosenbrock'?"),
    "misspelt name": ("let: {gamma: 1}\nA: [[1 - gama]]\nb: [1]", "2:10", "Did you mean 'gamma'?"),
    "long row": ("A: [[0], [1, 2, 3]]\nb: [0, 1]", "1:17", "row 2 of A has 3 entries"),
    "short c": ("A: [[], [1]]\nb: [0, 1]\nc: [0]", "3:4", "c has 1 entries, but the method has 2 stages"),
    "lost row": ("A: [[1, 1]]\nb: [0, 1]", "1:4", "A has 1 rows"),
    "division by zero": ("A: [[1/(2 - 2)]]\nb: [1]", "1:7", "division by zero"),
    "hidden zero": ("A: [[1/(sqrt(8) - 2*sqrt(2))]]\nb: [1]", "1:7", "division by zero"),
    "complex": ("A: [[log(sqrt(-1))]]\nb: [1]", "1:6", "only real numbers"),
    "power of zero": ("A: [[0^pi]]\nb: [1]", "1:7", "needs a positive base"),
    "ambiguous": ("parameters: [a]\nA: [[1/2a]]\nb: [1]", "2:9", "ambiguous"),
    "tab": ("A:\n\t- [0]\nb: [1]", "2:1", "Indent with spaces"),
    "open bracket": ("A: [[0]\nb: [1]", "2:", "closing bracket"),
    "code fence": (f"```yaml\n{ONE_STAGE}```", "1:1", "code fence"),
    "JSON comment": ('{"A": [[0]],\n // note\n "b": [1]}', "2:2", "JSON has no comments"),
    "empty": ("", "1:1", "the file is empty"),
    "blank claim": (ONE_STAGE + "order:", "3:", "order"),
    "claim without weights": (ONE_STAGE + "embedded_order: 1", "3:17", "there is no b_embedded"),
    "two documents": (f"{ONE_STAGE}---\n{ONE_STAGE}", "4:1", "second YAML document"),
    "an ODE": ("variables: [y]\nrhs: [y]", "1:1", "give it after --ode"),
    "includes itself": ("steps: [{method: m.yaml, step: 1}]", "1:18", "includes itself"),
    "later schema": ('{"schema": 2, "terms": []}', "1:12", "another schema"),
    "no tree": ("empty: 1\nterms: [{levels: [1, 3], coefficient: 1}]", "2:18", "no level sequence"),
    "python": ("A: [[\"__import__('os').mkdir('ran')\"]]\nb: [1]", "1:", "A[1,1]"),
    "python tag": ("A: !!python/object/apply:os.mkdir [ran]\nb: [1]", "1:4", "tags are not supported"),
    "tower": ("A: [[9^9^9^9]]\nb: [1]", "1:", "too large"),
    "exponent": ("A: [[1e999999999]]\nb: [1]", "1:6", "beyond the limit"),
    "expansion": ("parameters: [a, b, c]\nA: [[(a + b + c + 1)^900]]\nb: [1]", "2:", "too large"),
    "surds": ("A: [[2^(1/9) + 3^(1/9) + 5^(1/9)]]\nb: [1]", "1:", "above the limit"),
    "brackets": (f"A: [[{'(' * 5000}1{')' * 5000}]]\nb: [1]", "1:", "nested deeper"),
    "lists": (f"A: {'[' * 5000}{']' * 5000}\nb: [1]", "1:", "nested deeper"),
    "aliases": (ALIASES, "", "aliases expand"),
    "stages": (f"A: []\nb: [{'0, ' * 1000}1]", "2:4", "limit of 1000"),
}


@pytest.mark.parametrize("case", FILES)
def test_bad_files(cli, case):
    text, place, cause = FILES[case]
    message = cli.error(f"series {cli.file(text)} -o out.json")
    assert message.startswith(f"error: m.yaml:{place}") and cause in message
    assert [path.name for path in Path().iterdir()] == ["m.yaml"]


def test_a_file_that_is_too_large_or_no_text(cli):
    assert "larger than the limit" in cli.error(f"order {cli.file(ONE_STAGE + '#' * 2**24)}")
    assert "not text" in cli.error(f"order {cli.file(bytes([0x89, 0x81, 0x8D, 0x90]))}")


def test_a_thousand_stages_are_allowed(cli):
    assert cli.order(cli.file({"A": [[]] + [["1/2"]] * 999, "b": [0] * 999 + [1]}))["order"] == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("series rk4 --order 17", "needs 1,011,311 trees"),
        ("series rk4 --order 999999999", "--max-trees"),
        ("series rk22 --set alpha=0", "division by zero"),
        ("series rk22 --set alpah=1", "Did you mean 'alpha'?"),
        ("series rk22 --set alpha", "NAME=VALUE"),
        ("series rk4 --json --latex", "Give one of them"),
        ("series rk4 -o out.pdf", "no format"),
        ("series rk4 -o nowhere/out.tex", "there is no folder"),
        ("series rk4 --at p=1", "give an ODE"),
        ("compose rk4", "at least two"),
        ("compose rk4 rk4 --steps 0,5,0,5", "not a comma"),
        ("compose stormer_verlet three.yaml", "their parts must agree"),
        ("modified twice.yaml", "inconsistent"),
        ("modifying twice.yaml", "inconsistent"),
        ("substitute rk4 rk4", "needs a field"),
        ("inverse field.yaml", "needs a map"),
        ("order field.yaml", "needs a map"),
        ("compose field.yaml rk4", "needs a map"),
        ("order rk4 --tol nan", "--tol"),
        ("series euler --ode nonlinear_oscillator --at p=0,q=0", "divide by zero"),
        ("series euler --ode nonlinear_oscillator --at x=0", "unknown name 'x'"),
        ("series stormer_verlet --ode lotka_volterra", "the method has 2 parts"),
        ("oder rk4", "Did you mean 'order'?"),
    ],
)
def test_bad_requests(cli, arguments, cause):
    cli.file("A: [[0]]\nb: [2]", "twice.yaml")
    cli.file("empty: 0\nterms: [{levels: [1], coefficient: 1}]", "field.yaml")
    cli.file({"steps": [{"part": k, "step": 1} for k in (1, 2, 3)]}, "three.yaml")
    assert cause in cli.error(arguments)


def test_max_trees_moves_the_limit(cli):
    assert "the limit is 16" in cli.error("series rk4 --order 5 --max-trees 16")
    assert len(cli.json("series rk4 --order 5 --max-trees 17")["terms"]) == 17


def test_an_old_output_survives_a_failure_and_an_input_is_never_overwritten(cli):
    cli.file("old", "out.txt")
    cli.error(f"series rk4 --template {cli.file('{{ title }}{{ missing }}', 'bad.j2')} -o out.txt")
    assert Path("out.txt").read_text() == "old"
    assert "is an input" in cli.error(f"series {cli.file(ONE_STAGE)} --json -o m.yaml")
    assert Path("m.yaml").read_text() == ONE_STAGE
