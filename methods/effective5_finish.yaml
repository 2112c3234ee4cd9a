name: Finishing method
description: Goes after effective5.
source: Ketcheson and Ranocha, Computing with B-series
kind: rk
order: 3
A:
  - []
  - [1/5]
  - [0, 2/5]
  - [161/192, -19/12, 287/192]
  - [-27/28, 19/7, -291/196, 36/49]
b: [7/48, 0, 475/1008, 2/7, 7/72]
