"""Compositions of a symmetric step of order 2. See Hairer, Lubich and Wanner, II.4 and V.3."""

YOSHIDA6 = [0.78451361047755726382, 0.23557321335935813368, -1.17767998417887100695]


def raised(fractions, order, outer=2):
    """From `order` to `order` + 2: the triple jump, or Suzuki's fractal with 4 outer steps."""
    side = 1 / (outer - outer ** (1 / (order + 1)))
    jumps = [side] * (outer // 2) + [1 - outer * side] + [side] * (outer // 2)
    return [jump * fraction for jump in jumps for fraction in fractions]


def composition(random, highest_order):
    """A name, an order, and the fractions of h."""
    yoshida = [*YOSHIDA6, 1 - 2 * sum(YOSHIDA6), *reversed(YOSHIDA6)]
    choices = [
        ("Strang's composition", 2, [1.0]),
        ("the triple jump", 4, raised([1.0], 2)),
        ("Suzuki's fractal", 4, raised([1.0], 2, outer=4)),
        ("Yoshida 6", 6, yoshida),
        ("the triple jump of Yoshida 6", 8, raised(yoshida, 6)),
    ]
    return random.choice([choice for choice in choices if choice[1] <= highest_order])
