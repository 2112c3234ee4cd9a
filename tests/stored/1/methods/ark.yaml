order: 2
problem: separable
parts:
  - {name: drift, A: [[], [1/2, 1/2]], b: [1/2, 1/2], c: [0, 1]}
  - {name: kick, A: [[1/2], [1/2]], b: [1/2, 1/2]}
