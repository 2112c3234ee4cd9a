name: Rigid body
description: Euler's equations for the angular momentum of a free body.
variables: [y1, y2, y3]
let: {I1: 2, I2: 1, I3: 2/3}
rhs:
  - (1/I3 - 1/I2)*y2*y3
  - (1/I1 - 1/I3)*y3*y1
  - (1/I2 - 1/I1)*y1*y2
initial: [cos(1.1), 0, sin(1.1)]
invariants:
  H: (y1^2/I1 + y2^2/I2 + y3^2/I3)/2
  C: y1^2 + y2^2 + y3^2
