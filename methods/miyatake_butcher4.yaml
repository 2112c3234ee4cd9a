name: Miyatake-Butcher 4
description: An energy-preserving method whose stage equations can be solved in parallel.
kind: csrk
order: 4
M:
  - [-6/5, 72/5, -36, 24]
  - [72/5, -144/5, -48, 72]
  - [-36, -48, 720, -720]
  - [24, 72, -720, 720]
