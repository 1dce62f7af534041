"""A request as the command that makes it."""

from ..solvers.job import Request


def solve_command(request: Request) -> str:
    game, grid = request.game, request.game.to_json()
    words = [f"solve -n {game.n}"]
    if grid["slots"] is None:
        most = game.reds[-1]
        words += [f"--reds {most}"] * (not most == game.n - game.target > 0)
    elif len(game.reds) <= game.n - game.target or game.n == game.target:
        words.append(f"--reds {','.join(map(str, game.reds))}")
    words += [f"--target {game.target}"] * (game.target != 2)
    words.append(
        f"--slots {grid['slots']} --ties {grid['ties']}" if grid["slots"] else "--continuous"
    )
    return " ".join(words + [f"--method {request.method}"] * (request.method != "auto"))
