{order: 2, kind: rosenbrock, form: transformed, gamma: 1/2, A: [[0]], C: [[0]], b: [2]}
