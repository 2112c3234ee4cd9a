name: Symplectic Euler
description: Explicit in part 1 and implicit in part 2; a kick, then a drift.
kind: ark
order: 1
parts:
  - name: drift
    A:
      - [0]
    b: [1]
  - name: kick
    A:
      - [1]
    b: [1]
