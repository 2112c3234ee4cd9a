name: Strang splitting
description: Half a step of part 1 on either side of part 2.
kind: splitting
order: 2
steps:
  - {part: 1, step: 1/2}
  - {part: 2, step: 1}
  - {part: 1, step: 1/2}
