"""Break the algorithms, the simulator and the verifier, and list what their tests let through.

    python benchmarks/mutation.py [--sample 25] [--seed 0] [pricing trials ...]

Cosmic Ray makes the mutants. Each is tried in a forked process, on a copy of the project and with
only its module's tests, so that the libraries are imported once. It needs Linux or macOS.
"""

import argparse
import os
import random
import shutil
import signal
import sys
import tempfile
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_ONE = "algorithms/test_single_item.py"
_BUDGETS = "algorithms/value/test_budgets.py"
_MATROIDS = "algorithms/value/test_matroids.py"
_ARGUMENTS = "analysis/simulation/test_arguments.py"
_TRIALS = "analysis/simulation/test_trials.py"
_FAST = "proof/test_fast_verifiers.py"
TESTS_OF = {
    "algorithms/value/pricing.py": ["algorithms/value/test_pricing.py"],
    "algorithms/value/knapsack.py": [_BUDGETS, "algorithms/value/test_pricing.py"],
    "algorithms/value/budgets.py": [_BUDGETS],
    "algorithms/value/matroids.py": [_MATROIDS],
    "algorithms/value/sample_threshold.py": [_MATROIDS],
    "algorithms/value/single_value.py": [_ONE],
    "algorithms/unknown_n.py": [_ONE],
    "algorithms/ordinal/dynkin.py": [_ONE],
    "algorithms/ordinal/elementary.py": [_ONE],
    "algorithms/ordinal/argue_ordinal.py": ["algorithms/ordinal/test_argue_ordinal.py"],
    "algorithms/ordinal/known_distribution.py": ["algorithms/ordinal/test_known_distribution.py"],
    "algorithms/ordinal/posterior.py": ["algorithms/ordinal/test_known_distribution.py"],
    "discretize/history_rule.py": ["algorithms/ordinal/test_online_strategy.py"],
    "analysis/simulation/trials.py": [_TRIALS],
    "analysis/simulation/estimates.py": ["analysis/simulation/test_estimates.py"],
    "analysis/simulation/simulate.py": [_TRIALS, _ARGUMENTS],
    "proof/wide.py": ["proof/test_wide.py"],
    "proof/claim.py": ["proof/test_claim.py"],
    "proof/chances.py": [_FAST],
    "proof/finite.py": [_FAST],
    "proof/continuous.py": [_FAST, "proof/test_continuous_claims.py"],
}
# Slips that a person might make. Most of the other operators only raise a TypeError.
_SLIPS = (
    *("_Add_Sub", "_Sub_Add", "_Mul_Div", "_Div_Mul", "_FloorDiv_Mul", "_Pow_Mul"),
    *("_Lt_GtE", "_LtE_Lt", "_Gt_LtE", "_GtE_Gt", "_Eq_NotEq", "_NotEq_Eq", "_Delete_USub"),
    *("AddNot", "WithAnd", "WithOr", "WithTrue", "WithFalse", "NumberReplacer"),
)
_LIBRARIES = ("pytest", "hypothesis.strategies", "networkx", "scipy.stats", "typer", "highspy")
_MOST_SECONDS = 60


def mutants(source: str, sample: int, seed: int) -> list[str]:
    """A seeded sample of the sources that differ from this one by one slip."""
    from cosmic_ray.ast import ast_nodes, get_ast
    from cosmic_ray.mutating import mutate_code
    from cosmic_ray.plugins import get_operator, operator_names

    nodes, places = list(ast_nodes(get_ast(source))), []
    for name in sorted(name for name in operator_names() if name.endswith(_SLIPS)):
        operator = get_operator(name)()
        count = sum(1 for node in nodes for _ in operator.mutation_positions(node))
        places += [(operator, occurrence) for occurrence in range(count)]
    chosen = random.Random(seed).sample(places, min(sample, len(places)))
    return [mutate_code(source, operator, occurrence) for operator, occurrence in chosen]


def passes(copy: Path, tests: list[str]) -> bool:
    """Whether the tests pass on the copy as it stands."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        signal.alarm(_MOST_SECONDS)
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        os.chdir(copy)
        package = sys.modules["byzsec"] = type(sys)("byzsec")
        package.__path__ = [str(copy)]
        options = ["-xq", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
        os._exit(import_module("pytest").main([*options, *(f"tests/{each}" for each in tests)]))
    finally:
        os._exit(1)


def survivors(copy: Path, module: str, sample: int, seed: int) -> None:
    source = (ROOT / module).read_text(encoding="utf-8")
    if not passes(copy, TESTS_OF[module]):
        raise SystemExit(f"the tests of {module} fail without any mutation")
    made, lines = mutants(source, sample, seed), []
    for mutant in made:
        (copy / module).write_text(mutant, encoding="utf-8")
        stale = list((copy / module).parent.glob(f"__pycache__/{Path(module).stem}.*"))
        for cached in stale:  # Two mutants may share a size and a second.
            cached.unlink()
        if passes(copy, TESTS_OF[module]):
            pairs = enumerate(zip(source.splitlines(), mutant.splitlines(), strict=True), 1)
            lines += [f"  {number}: {new.strip()}" for number, (old, new) in pairs if old != new]
    shutil.copy(ROOT / module, copy / module)
    shutil.rmtree((copy / module).parent / "__pycache__", ignore_errors=True)
    print(f"{module}: {len(lines)} of {len(made)} survive", *sorted(lines), sep="\n", flush=True)


def main() -> None:
    modules = {Path(module).stem: module for module in TESTS_OF}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", help=f"any of {', '.join(modules)}; by default all")
    parser.add_argument("--sample", type=int, default=25, help="the mutants of each module")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.modules) - set(modules):
        parser.error(f"no tests are listed for {min(unknown)}")
    for library in _LIBRARIES:
        import_module(library)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "byzsec"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "docs"))
        for name in given.modules or modules:
            survivors(copy, modules[name], given.sample, given.seed)


if __name__ == "__main__":
    main()
