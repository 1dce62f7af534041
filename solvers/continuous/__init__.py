"""The method shifted-grid, for continuous time: its two enclosing games, their cells and its job.

- Each set of cells starts from the strategies of the last, and the best bound of each side is kept.
- The two bounds that count settle long before the other two, so a run moves on when they rest.
- Any adversary gives a bound, so the game above keeps only the orders of the reds' ranks that had
  weight on coarser cells: about 20 of 360 for n = 6. Fixed cells keep all orders.
- The algorithm gains from longer late cells, and the adversary from shorter ones, since its density
  rises towards time 1. Knots fitted one by one narrow the interval by a tenth at most.
"""
