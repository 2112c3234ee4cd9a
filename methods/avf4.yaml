name: AVF collocation 4
description: Hairer's energy-preserving collocation method of order 4.
kind: csrk
order: 4
M:
  - [4, -6]
  - [-6, 12]
