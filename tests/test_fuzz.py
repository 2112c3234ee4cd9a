"""Seeded noise gives a result or a clean error, and nothing else."""

from collections import Counter
from random import Random

import pytest

from bseries_cli.core.errors import BSeriesError
from bseries_cli.inputs.expressions import evaluate
from bseries_cli.resources import METHODS, ODES
from bseries_cli.typeset.document import formula

WORDS = r"0 1 2 3 10 0.5 1e-3 1.d0 999 a b pi ½ ² ⁻¹ √ + - * / ^ ** // ( ) ( ) { } [ ] , . _ \frac \sqrt".split()
WORDS += [*"sqrt( cbrt( sin( cos( tan( exp( log( asin(".split(), *"−α'\\$\0 "]
FRAGMENTS = [*"[]{},:-&*!|>#'\"\t\n 019./^", ": ", "- ", "[]", "{}", "null", "~", "alpha", "kind: ", "\n  ", "é", "? "]
METHOD_NAMES = "rk22 bogacki_shampine stormer_verlet ros2 rodas3 strang triple_jump nystrom4 avf4 two_derivative4"


def grammatical(random, depth):
    if depth == 0 or random.random() < 0.2:
        return random.choice("0 1 2 -1 1/3 0.25 a b pi 1e40".split())
    shape = random.choice(
        ["({}+{})", "({}-{})", "{}*{}", "{}/({})", "({})^({})", "sqrt({})", "cos({})", "log({})", "exp({})"]
    )
    return shape.format(grammatical(random, depth - 1), grammatical(random, depth - 1))


@pytest.mark.parametrize("seed", range(4))
def test_the_expression_parser(seed):
    random, outcomes = Random(seed), Counter()
    for k in range(2000):
        text = "".join(random.choices(WORDS, k=random.randint(1, 7))) if k % 3 else grammatical(random, 3)
        try:
            number = evaluate(text, {}, free=True).number
        except BSeriesError as error:
            outcomes["refused"] += 1
            assert 0 <= error.offset <= len(text) and "\n" not in str(error)
        else:
            outcomes["read"] += 1
            assert formula(number).sympy and formula(number).latex
    assert min(outcomes["read"], outcomes["refused"]) > 200


def damaged(text, random):
    for _ in range(random.randint(1, 2)):
        lines, at = text.split("\n"), random.randrange(len(text))
        if random.random() < 0.25:
            lines[random.randrange(len(lines))] = random.choice([*lines, ""])
            text = "\n".join(lines)
        else:
            text = text[:at] + random.choice([*FRAGMENTS, ""]) + text[at + random.choice([0, 1, 1, 4]) :]
    return text


def statuses(cli, text, command, seed):
    random, found = Random(seed), set()
    for _ in range(100):
        result = cli(command.format(cli.file(damaged(text, random))), status=None)
        assert result.exit_code in (0, 1, 2) and ("error: " in result.stderr) == (result.exit_code == 2)
        found.add(result.exit_code)
    return found


@pytest.mark.parametrize("name", METHOD_NAMES.split())
def test_the_reader_of_methods(cli, name):
    assert statuses(cli, (METHODS / f"{name}.yaml").read_text(encoding="utf-8"), "order {}", name) >= {0, 2}


@pytest.mark.parametrize("name", ["kepler", "pendulum", "van_der_pol"])
def test_the_reader_of_odes(cli, name):
    assert statuses(cli, (ODES / f"{name}.yaml").read_text(), "series euler --order 2 --ode {}", name) == {0, 2}


def test_the_reader_of_reports(cli):
    assert statuses(cli, cli.text("series stormer_verlet --order 2 --json"), "inverse {}", 0) == {0, 2}
