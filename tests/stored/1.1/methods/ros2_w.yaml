name: ROS2 as a W-method
description: It keeps order 2 with any matrix (Verwer et al. 1999).
kind: rosenbrock
jacobian: approximate
order: 2
let:
  g: 1 + 1/sqrt(2)
A: [[], [1]]
Gamma: [[g], [-2*g, g]]
b: [1/2, 1/2]
