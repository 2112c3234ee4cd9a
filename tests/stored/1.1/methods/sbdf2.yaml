name: SBDF2
description: BDF2 for the stiff part, and extrapolation for the other.
kind: multistep
order: 2
alpha: [1, -4, 3]
parts:
  - {name: implicit, beta: [0, 0, 2]}
  - {name: explicit, beta: [-2, 4, 0]}
