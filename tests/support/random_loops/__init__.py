"""Right and faulty time-stepping loops, drawn at random. Nothing here uses bseries.

A family is a function `family(random, build)` that returns a `Method`. It is called several times with the same random
numbers, to make the same loop with and without a fault. So what it draws must not depend on the fault.
"""

from support.random_loops.drawing import Loop, draw

__all__ = ["Loop", "draw"]
