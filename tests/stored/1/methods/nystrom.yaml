{order: 2, c: [1/2], A: [[0]], b: [1/2], b_velocity: [1]}
