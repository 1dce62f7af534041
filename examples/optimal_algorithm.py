"""Solve the paper's game for three elements, compare the algorithms, and play the optimal one."""

from byzsec.algorithms import OnlineStrategy
from byzsec.analysis import compare
from byzsec.discretize import FiniteGame
from byzsec.solvers import solve

solution = solve(FiniteGame(n=3), exact=True)
print(solution, compare(solution), sep="\n\n", end="\n\n")

player = OnlineStrategy(solution.algorithm).start(seed=2)
for time, value in [(0.08, 41.0), (0.47, 57.5), (0.91, 12.0)]:
    print(f"At time {time}, value {value}:", "take" if player.offer(time, value) else "pass")
