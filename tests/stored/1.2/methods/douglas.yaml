name: Douglas
description: The ADI scheme for two directions. It has order 2 at theta = 1/2.
source: Douglas (1962)
kind: gark
order: 1
parameters: [theta]
A:
  - - [[0, 0], [1 - theta, theta]]
    - [[0, 0], [1, 0]]
  - - [[0, 0], [1 - theta, theta]]
    - [[0, 0], [1 - theta, theta]]
b:
  - [1 - theta, theta]
  - [1 - theta, theta]
