name: Complex double jump
description: Two Strang steps of conjugate sizes, both with a positive real part.
source: Bandrauk and Shen (1991)
kind: composition
order: 3
steps:
  - {method: strang, step: 1/2 + sqrt(3)/6*I}
  - {method: strang, step: 1/2 - sqrt(3)/6*I}
