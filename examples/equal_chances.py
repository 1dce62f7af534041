"""What does fairness cost? With no reds, every position must have the same chance of the pick."""

from byzsec.analysis import GameModel
from byzsec.discretize import FiniteGame
from byzsec.solvers import worst_case

game = FiniteGame(n=3)
model = GameModel(game)
free = model.solve()
fair = model.solve(model.robustness, [model.pick_probabilities() == 1 / game.n])

print(f"Unconstrained, it guarantees {float(worst_case(free)):.6f} (exact, rounded).")
print(f"With equal chances, it guarantees {float(worst_case(fair)):.6f} (exact, rounded).")
