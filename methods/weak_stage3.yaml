name: Weak stage order 2, order 3
description: Explicit, and loses less order to boundary data (Biswas, Ketcheson, Roberts, Seibold and Shirokoff 2023).
kind: rk
order: 3
properties: {weak_stage_order: 2}
A:
  - []
  - [3/10]
  - [2/3]
  - [-21/320, 45/44, -729/3520]
b: [7/108, 500/891, -27/44, 80/81]
