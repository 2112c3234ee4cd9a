name: Yoshida 4
description: The triple jump of Strang splitting, also due to Forest and Ruth.
kind: splitting
order: 4
let:
  g: 1/(2 - 2^(1/3))
steps:
  - {part: 1, step: g/2}
  - {part: 2, step: g}
  - {part: 1, step: (1 - g)/2}
  - {part: 2, step: 1 - 2*g}
  - {part: 1, step: (1 - g)/2}
  - {part: 2, step: g}
  - {part: 1, step: g/2}
