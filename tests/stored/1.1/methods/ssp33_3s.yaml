name: SSP(3,3) in 3S* form
description: The same method in the registers of Ketcheson (2010).
kind: rk
form: 3S*
order: 3
gamma1: [0, 1/4, 2/3]
gamma2: [1, 0, 0]
gamma3: [0, 3/4, 1/3]
delta: [1, 0, 0]
beta: [1, 1/4, 2/3]
