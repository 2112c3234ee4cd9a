order: 2
dense_order: 2
properties: {a_stable: true, l_stable: false, symmetric: true, stage_order: 2}
A: [[], [1/2, 1/2]]
b: [1/2, 1/2]
b_dense: [theta - theta^2/2, theta^2/2]
