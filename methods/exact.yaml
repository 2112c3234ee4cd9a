name: Exact flow
description: The solution of the ODE itself.
kind: exact
