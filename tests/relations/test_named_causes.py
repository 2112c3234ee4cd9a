"""A cause that `order` names, against the input with that cause removed.

Each sentence that explains a failure must be a plain observation, or a cause that this file knows how to remove.
"""

import copy
import re

import pytest
import sympy
from support.reading import bundled
from support.suggestions import typed_in

from relations.draws import BUNDLED, cells, in_decimals, published

OBSERVATIONS = re.compile(
    r"""The\ (embedded\ method|method|dense\ output)\ has\ |Part\ \d|On\ .*it\ has\ |With\ the\ exact\ Jacobian
    |Without\ one,|Its\ (underlying|real\ part)|In\ the\ strong\ sense|Locally,|R\(∞\)\ =|That\ is\ the\ global\ order
    |It\ is\ (not\ )?zero-stable|Whether\ it\ is\ zero-stable|The\ claim\ .*\ holds\.|FAILED:|Warning:
    |The\ first\ failing\ conditions|Sums\ run\ over|The\ tolerance\ is|The\ table\ (is\ rounded|prints|has\ too\ few)
    |This\ change\ restores|Each\ of\ these\ changes|No\ simple\ slip|The\ search\ for\ a\ wrong\ entry
    |The\ claimed\ order\ does\ hold|.*\ differs\ from\ the\ row\ sums|The\ file\ names\ no|1\ is\ no\ simple
    |The\ properties\ are\ those|No\ condition\ fails|Since\ \|R""",
    re.VERBOSE,
)


def lists_in(keys):
    containers = {id(container): container for container, _ in cells(keys) if isinstance(container, list)}
    return [numbers for numbers in containers.values() if len(numbers) > 1 and not isinstance(numbers[0], list)]


def overclaimed(keys, random):
    keys["order"] = int(keys["order"]) + random.randint(1, 2)


def wrong_number(keys, random):
    container, index = random.choice(list(cells(keys)))
    container[index] = f"{container[index]} + {random.choice(['1/7', '0.0000001234', '1e-14'])}"


def reversed_list(keys, random):
    random.choice(lists_in(keys) or [[]]).reverse()


def kept_sum(keys, random):
    """One number is wrong, and the first of its row was computed from the row's sum."""
    numbers = random.choice(lists_in(keys) or [[0, 0]])
    numbers[0], numbers[-1] = f"{numbers[0]} - 1/9", f"{numbers[-1]} + 1/9"


def rounded(keys, random):
    keys.update(in_decimals(keys, random.choice(["double", 9, 12])))


FAULTS = [overclaimed, wrong_number, reversed_list, kept_sum, rounded]


def orders_hold(result):
    return not result["failed_conditions"] and not result.get("failed_dense_conditions")


def check_tolerance(cli, keys, options, sentence):
    """True if the sentence blames the tolerance, and then rightly."""
    if found := re.search(r"allow it with --tol (\S+)\.$", sentence):
        assert orders_hold(cli.order(f"{cli.file(keys)} --tol {found[1]}", status=None))
    elif found := re.match(r"With the tolerance that fits the table's digits, the order is (\d+)", sentence):
        assert cli.order(cli.file(keys), status=None)["order"] == int(found[1])
    return bool(found)


def check_nodes(cli, keys, options, sentence):
    found = re.match(r"With the row sums, (.*), it would have order (\d+) there too", sentence)
    if found and "c" in keys:
        result = cli.order(f"{cli.file(keys | {'c': found[1].split(', ')})} {options}", status=None)
        assert result.get("nonautonomous_order", result["order"]) == int(found[2])
    return bool(found)


def check_convention(cli, keys, options, sentence):
    """The test of each convention's own sentence is in test_causes.py. Here it must at least report its trial."""
    return bool(re.search(r"With that undone, the order is [1-9]", sentence))


def check_negative_node(cli, keys, options, sentence):
    if found := re.match(r"exp\(c\[(\d+)\] z\) is unbounded", sentence):
        assert sympy.sympify(str(keys["c"][int(found[1]) - 1])) < 0
    return bool(found)


def check_suggestion(cli, keys, options, suggestion):
    assert "independent" not in suggestion["message"]
    mended = cli.order(f"{cli.file(typed_in(keys, suggestion))} {options}", status=None)
    assert orders_hold(mended), suggestion


def check_report(cli, keys, options):
    """False if nothing failed, so that there was nothing to compare."""
    run = cli(f"order {cli.file(keys)} {options}", status=None)
    if run.exit_code != 1:
        return False
    result = cli.order(f"m.yaml {options}", status=1)
    for condition in result["failed_conditions"]:
        assert condition["found"] != condition["expected"], condition
    for suggestion in result["suggestions"][:2]:
        check_suggestion(cli, keys, options, suggestion)
    for sentence in run.stdout.splitlines()[1:]:
        if sentence and not sentence.startswith(" ") and not OBSERVATIONS.match(sentence):
            checks = (check_tolerance, check_nodes, check_convention, check_negative_node)
            assert any(check(cli, keys, options, sentence) for check in checks), sentence
    return True


def is_small(keys):
    """The search for a wrong entry takes seconds in a large table."""
    return 0 < len(list(cells(keys))) < 30 and int(keys.get("order", 9)) < 6


def test_a_named_cause_helps_when_it_is_removed(cli, random):
    while True:
        keys = copy.deepcopy(published(random))
        if is_small(keys):
            fault = random.choice(FAULTS)
            fault(keys, random)
            options = "--exact" if fault is rounded or random.random() < 0.2 else ""
            if check_report(cli, keys, options):
                return


def smallest_of_each_family():
    members = [keys for keys in map(bundled, BUNDLED) if "parameters" not in keys and "order" in keys]
    members.sort(key=lambda keys: len(list(cells(keys))), reverse=True)
    return {f"{keys.get('kind', 'rk')} {keys.get('form', '')}": keys for keys in members if is_small(keys)}


@pytest.mark.parametrize("family", smallest_of_each_family())
def test_a_claim_that_is_too_high_is_given_no_untested_cause(cli, family):
    keys = smallest_of_each_family()[family]
    assert check_report(cli, keys | {"order": int(keys["order"]) + 1}, "")
