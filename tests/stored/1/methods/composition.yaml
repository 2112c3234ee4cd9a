{order: 2, steps: [{method: rk.yaml, set: {alpha: 1}, step: 1/3}, {method: exact, step: 2/3}]}
