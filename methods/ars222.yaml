name: ARS(2,2,2)
description: Ascher, Ruuth and Spiteri's stiffly accurate IMEX method of order 2.
kind: ark
order: 2
let:
  gamma: 1 - 1/sqrt(2)
  delta: 1 - 1/(2*gamma)
parts:
  - name: explicit
    A:
      - []
      - [gamma]
      - [delta, 1 - delta]
    b: [delta, 1 - delta, 0]
  - name: implicit
    A:
      - []
      - [0, gamma]
      - [0, 1 - gamma, gamma]
    b: [0, 1 - gamma, gamma]
