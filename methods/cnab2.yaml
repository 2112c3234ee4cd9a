name: CNAB2
description: Crank-Nicolson with Adams-Bashforth.
kind: multistep
order: 2
alpha: [0, -1, 1]
parts:
  - {name: implicit, beta: [0, 1/2, 1/2]}
  - {name: explicit, beta: [-1/2, 3/2, 0]}
