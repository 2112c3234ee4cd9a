problem: second-order
order: 2
steps:
  - {part: 2, step: 1/2}
  - {part: 1, step: 1}
  - {part: 2, step: 1/2}
