name: Wray 3
description: Three stages in van der Houwen's two registers.
kind: rk
form: 2R
order: 3
a: [8/15, 5/12]
b: [1/4, 0, 3/4]
