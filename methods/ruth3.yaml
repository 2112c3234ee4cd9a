name: Ruth 3
description: The first symplectic method of order 3.
kind: splitting
order: 3
steps:
  - {part: 1, step: 7/24}
  - {part: 2, step: 2/3}
  - {part: 1, step: 3/4}
  - {part: 2, step: -2/3}
  - {part: 1, step: -1/24}
  - {part: 2, step: 1}
