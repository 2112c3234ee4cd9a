name: RK22 family
description: All explicit two-stage methods of order 2, in the parameter alpha.
source: Ketcheson and Ranocha, Computing with B-series
kind: rk
order: 2
parameters: [alpha]
A:
  - []
  - [1/(2*alpha)]
b: [1 - alpha, alpha]
