name: Starting method
description: Goes before effective5.
source: Ketcheson and Ranocha, Computing with B-series
kind: rk
order: 3
A:
  - []
  - [1/5]
  - [0, 2/5]
  - [75/64, -9/4, 117/64]
  - [-37/36, 7/3, -3/4, 4/9]
b: [19/144, 0, 25/48, 2/9, 1/8]
