name: Lie-Trotter splitting
description: The flow of part 1, then that of part 2.
kind: splitting
order: 1
steps:
  - {part: 1, step: 1}
  - {part: 2, step: 1}
