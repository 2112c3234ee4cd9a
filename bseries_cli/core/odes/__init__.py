"""Series turned into formulas for one ODE. `formulas` picks between the two routes."""
