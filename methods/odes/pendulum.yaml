name: Pendulum
description: The angle q and the momentum p, split into drift and kick.
variables: [q, p]
parts:
  - [p, 0]
  - [0, -sin(q)]
initial: [1.5, 0]
invariants: {H: p^2/2 - cos(q)}
