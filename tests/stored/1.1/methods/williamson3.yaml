name: Williamson 3
description: The classical method with two registers (1980).
kind: rk
form: 2N
order: 3
A: [0, -5/9, -153/128]
B: [1/3, 15/16, 8/15]
