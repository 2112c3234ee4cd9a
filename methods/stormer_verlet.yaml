name: Störmer-Verlet
description: Half a kick, a drift and half a kick, as an additive method.
source: Ketcheson and Ranocha, Computing with B-series
kind: ark
order: 2
parts:
  - name: drift
    A:
      - []
      - [1/2, 1/2]
    b: [1/2, 1/2]
  - name: kick
    A:
      - [1/2]
      - [1/2]
    b: [1/2, 1/2]
