name: Triple jump
description: Three implicit midpoint steps, the middle one backwards.
kind: composition
order: 4
let:
  g: 1/(2 - 2^(1/3))
steps:
  - {method: implicit_midpoint, step: g}
  - {method: implicit_midpoint, step: 1 - 2*g}
  - {method: implicit_midpoint, step: g}
