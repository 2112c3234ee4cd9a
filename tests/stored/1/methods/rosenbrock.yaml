{order: 2, embedded_order: 0, A: [[0]], Gamma: [[1/2]], b: [1], b_error: [1]}
