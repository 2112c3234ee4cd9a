name: Rodas3P
description: As solvers store it, with c and d. It keeps order 2 on Prothero-Robinson problems (Steinebach 2024).
kind: rosenbrock
form: transformed
order: 3
orders: {dae: 3, prothero-robinson: 2}
gamma: 1/3
A:
  - []
  - [4/3]
  - [0, 0]
  - [93/32, 27/8, 13/32]
  - [93/32, 27/8, 13/32, 0]
C:
  - []
  - [-4]
  - [33/4, 27/4]
  - [39/32, -81/16, -63/32]
  - [129/32, -243/16, -129/32, 6]
b: [93/32, 27/8, 13/32, 0, 1]
c: [0, 4/9, 0, 1, 1]
d: [1/3, -1/9, 1, 0, 0]
