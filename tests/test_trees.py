from collections import Counter
from itertools import permutations, product

import pytest
from reference import trees
from reference.trees import from_brackets, from_levels

COUNTS = {1: [1, 1, 2, 4, 9, 20, 48, 115, 286], 2: [2, 4, 14, 52, 214, 916, 4116], 3: [3, 9, 45, 246, 1485]}


@pytest.mark.parametrize("colors", COUNTS)
def test_counts_by_recurrence_and_by_listing(cli, colors):
    command = f"trees --order {len(COUNTS[colors])} --colors {colors}"
    assert cli.json(f"{command} --count")["counts"] == COUNTS[colors]
    assert list(Counter(tree["order"] for tree in cli.json(command)["trees"]).values()) == COUNTS[colors]


def test_counts_reach_orders_that_no_table_can(cli):
    assert cli.json("trees --order 30 --count")["counts"][-1] == 354426847597  # OEIS A000081


@pytest.mark.parametrize(("colors", "order"), [(1, 8), (2, 5), (3, 4)])
def test_the_table_agrees_with_the_definitions(cli, colors, order):
    listed = cli.json(f"trees --order {order} --colors {colors}")["trees"]
    found = {from_levels(t["levels"], t.get("colors")): (t["order"], t["symmetry"], t["density"]) for t in listed}
    assert len(found) == len(listed)
    assert found == {t: (trees.order(t), trees.symmetry(t), trees.density(t)) for t in trees.through(order, colors)}


def all_sequences(tree, level=1):
    for children in permutations(tree.children):
        for branches in product(*(all_sequences(child, level + 1) for child in children)):
            yield [level, *(k for b in branches for k in b[0])], [tree.color, *(k for b in branches for k in b[1])]


def test_sequences_are_the_largest_in_levels_and_then_in_colours(cli):
    for tree in cli.json("trees --order 5 --colors 2")["trees"]:
        assert (tree["levels"], tree["colors"]) == max(all_sequences(from_levels(tree["levels"], tree["colors"])))


@pytest.mark.parametrize("problem", ["separable", "second-order"])
def test_a_class_of_problems_keeps_the_trees_whose_differentials_exist(cli, problem):
    def exists(tree):
        is_linear = problem == "second-order" and tree.color == 1
        fits = all(child.color != tree.color and exists(child) for child in tree.children)
        return fits and not (is_linear and len(tree.children) > 1)

    listed = cli.json(f"trees --order 6 --problem {problem}")["trees"]
    assert sorted(from_levels(t["levels"], t["colors"]) for t in listed) == sorted(filter(exists, trees.through(6, 2)))
    assert cli.json(f"trees --order 6 --problem {problem} --count")["total"] == len(listed)


def test_the_papers_first_table(cli):
    keys = ("levels", "symmetry", "density", "differential", "weight")
    assert [tuple(map(tree.get, keys)) for tree in cli.json("trees --order 4")["trees"]] == [
        ([1], 1, 1, "f", "Σ b_i"),
        ([1, 2], 1, 2, "f'f", "Σ b_i c_i"),
        ([1, 2, 2], 2, 3, "f''(f, f)", "Σ b_i c_i²"),
        ([1, 2, 3], 1, 6, "f'f'f", "Σ b_i a_ij c_j"),
        ([1, 2, 2, 2], 6, 4, "f'''(f, f, f)", "Σ b_i c_i³"),
        ([1, 2, 3, 2], 1, 8, "f''(f'f, f)", "Σ b_i c_i a_ij c_j"),
        ([1, 2, 3, 3], 2, 12, "f'f''(f, f)", "Σ b_i a_ij c_j²"),
        ([1, 2, 3, 4], 1, 24, "f'f'f'f", "Σ b_i a_ij a_jk c_k"),
    ]
    assert [tree["index_notation"] for tree in cli.json("trees --order 4")["trees"]][4:] == [
        "f^j_klm f^k f^l f^m",
        "f^j_km f^k_l f^l f^m",
        "f^j_k f^k_lm f^l f^m",
        "f^j_k f^k_l f^l_m f^m",
    ]


def tally(rows):
    return Counter((tuple(sorted(forest)), tree) for forest, tree in rows)


def printed(rows):
    return tally(
        (map(from_brackets, forest.split()), from_brackets(tree) if tree else None)
        for times, forest, tree in rows
        for _ in range(times)
    )


def test_the_reference_gives_the_papers_table_of_partitions():
    assert tally(trees.partitions(from_levels([1, 2, 3, 2, 3]))) == printed(
        [
            (1, "[[[]][[]]]", "[]"),
            (2, "[[]] [[[]]]", "[[]]"),
            (3, "[] [[]] [[]]", "[[][]]"),
            (2, "[] [] [[[]]]", "[[[]]]"),
            (4, "[] [] [] [[]]", "[[][[]]]"),
            (1, "[] [] [] [] []", "[[[]][[]]]"),
            (2, "[] [[][[]]]", "[[]]"),
            (1, "[] [] [[][]]", "[[][]]"),
        ]
    )


def test_the_reference_gives_the_papers_table_of_ordered_subtrees():
    assert tally(row[::-1] for row in trees.ordered_subtrees(from_levels([1, 2, 3, 2, 3]))) == printed(
        [
            (1, "", "[[[]][[]]]"),
            (2, "[]", "[[[]][]]"),
            (2, "[[]]", "[[[]]]"),
            (1, "[] []", "[[][]]"),
            (2, "[] [[]]", "[[]]"),
            (1, "[[]] [[]]", "[]"),
            (1, "[[[]][[]]]", ""),
        ]
    )
