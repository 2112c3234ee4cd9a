name: Average vector field
description: Averages f along the step, and so preserves the energy.
kind: avf
order: 2
