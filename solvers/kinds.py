"""The list of all kinds of game, and the one place that finds the kind for a request or a file."""

from typing import Any, cast

from ..discretize import ContinuousGame, FiniteGame
from ..discretize.few_reds.adversary import MOST_BEST, MOST_REDS
from ..game.interfaces import Game
from ..support.errors import InputError, TooLargeError
from ..support.files import FilePath
from ..views.view import Saved
from .advice import advised
from .continuous.job import ContinuousJob
from .continuous.solution import ContinuousSolution, continuous_solution
from .few_reds.job import few_reds_job
from .few_reds.solution import few_reds_solution
from .finite.job import FiniteJob
from .finite.solution import FiniteSolution, finite_solution
from .no_reds.induction import MOST_ELEMENTS
from .no_reds.job import is_classical, no_reds_job
from .no_reds.solution import no_reds_solution
from .proof.claim import Verdict
from .proof.few_reds.verify import prove_few_reds
from .proof.no_reds import prove_no_reds
from .proof.verify import prove_continuous, prove_finite
from .solution.kind import Job, Kind
from .solution.named_kind import NamedKind
from .solution.solution import Solution, SolveOptions
from .solution.table_kind import TableKind
from .solution_format.continuous import ContinuousLayout
from .solution_format.document import VERSION, Document
from .solution_format.few_reds import KIND as FEW_REDS
from .solution_format.finite import FiniteLayout
from .solution_format.no_reds import KIND as NO_REDS
from .solution_format.statement import kind_named
from .thresholds.kind import ThresholdKind


def _continuous_job(game: ContinuousGame, options: SolveOptions) -> ContinuousJob | None:
    """Only with no reds is there an exact value, and that is for another kind to find."""
    is_plain = (options.method, options.cells, options.grading) == ("auto", None, None)
    return (
        None if options.exact and is_plain and is_classical(game) else ContinuousJob(game, options)
    )


KINDS: list[Kind] = [
    ThresholdKind(),  # First, since the others refuse a file that is no solution.
    TableKind(FiniteGame, FiniteJob, FiniteLayout, finite_solution, prove_finite),
    TableKind(
        ContinuousGame, _continuous_job, ContinuousLayout, continuous_solution, prove_continuous
    ),
    # After the tables, since a request that they take has always had their type of solution.
    NamedKind(NO_REDS, no_reds_job, no_reds_solution, prove_no_reds),
    NamedKind(FEW_REDS, few_reds_job, few_reds_solution, prove_few_reds),
]
AnySolution = FiniteSolution | ContinuousSolution
"""What type checkers are told. Programs narrow this union, so a further member would break them."""


def job_for(game: Game, options: SolveOptions) -> Job[Any]:
    """The job of the first kind that suits the request and has room for it."""
    refusals = []
    for kind in KINDS:
        try:
            if (job := kind.job(game, options)) is not None:
                return job
        except TooLargeError as error:
            refusals.append(error)
    if refusals:
        raise advised(refusals[0], game)
    if options.method == "few-reds" and isinstance(game, Game):
        raise InputError(
            f"the few-reds method does not solve this game ({game}): it takes --reds 0 up to "
            f"n = {MOST_ELEMENTS:,}, and with --continuous up to {MOST_REDS} reds, if they and the "
            f"target add up to at most {MOST_BEST}"
        )
    raise InputError(f"this needs a finite or a continuous game, not a {type(game).__name__}")


def load(path: FilePath) -> Saved:
    """What a file of any kind holds."""
    document = Document(path)
    return _kind_of(document).load(document)


def load_solution(path: FilePath) -> AnySolution:
    """The solution in a JSON or .npz file. Its bounds are taken as saved; `verify` checks them.

    The file of a few-reds run gives that method's type of solution. To narrow to it in a typed
    program, declare the variable as a `Solution`.
    """
    if not isinstance(saved := load(path), Solution):
        raise InputError(
            f"{path} is not a byzsec solution: it holds threshold rules, which show, verify, play, "
            "simulate and attack take"
        )
    return cast(AnySolution, saved)


def verify(path: FilePath, *, reference: bool = False) -> Verdict:
    """Check a solution file. InputError if it is no solution file; a false claim is a verdict.

    Args:
        path: A solution in JSON or .npz, or a file of threshold rules.
        reference: Use the short verifier, which is written to be read. It finds the same bounds,
            but suits only small games.
    """
    document = Document(path)
    return _kind_of(document).verify(document, reference)


def _kind_of(document: Document) -> Kind:
    for kind in KINDS:
        if kind.recognizes(document):
            return kind
    if (name := kind_named(document)) is not None:
        raise InputError(
            f"{document.path} holds a solution of the kind {name!r:.40}, which this byzsec does "
            "not know; install a newer byzsec"
        )
    raise InputError(
        f"{document.path} has format version {document.fields['version']!s:.20}, and this byzsec "
        f"reads up to {VERSION}; install a newer byzsec"
    )
