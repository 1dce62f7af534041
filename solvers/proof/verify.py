"""Checks a solution file in exact arithmetic, trusting nothing in it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...support.errors import InputError, TooLargeError
from ..solution_format.archive import DamagedError
from ..solution_format.contents import Contents, L, read_contents
from ..solution_format.continuous import ContinuousLayout
from ..solution_format.document import Document
from ..solution_format.finite import FiniteLayout
from ..solution_format.statement import Statement, read_statement
from . import continuous, continuous_reference, finite, finite_reference
from .claim import Proved, Verdict
from .short_rule import rule_faults


def verify_tables(
    document: Document, kind: type[L], prove: Callable[[Contents[L], bool], Proved], reference: bool
) -> Verdict:
    """The verdict on a solution whose strategies are tables. A malformed one is a false claim."""
    with _checking(document):
        try:
            contents = read_contents(document, kind)
        except InputError as fault:
            return _malformed(fault)
        verdict = prove(contents, reference).judge(contents.numbers)
        faults = verdict.faults + tuple(rule_faults(contents, document.fields))
        return replace(verdict, faults=faults, game=contents.layout.game)


def verify_statement(
    document: Document, prove: Callable[[Statement, bool], Proved], reference: bool
) -> Verdict:
    """The verdict on a file of version 3. `prove` raises InputError for a malformed strategy."""
    with _checking(document):
        try:
            statement = read_statement(document)
            proved = prove(statement, reference)
        except InputError as fault:
            return _malformed(fault)
        return replace(proved.judge(statement.numbers), game=statement.game)


@contextmanager
def _checking(document: Document) -> Iterator[None]:
    try:
        yield
    except TooLargeError as error:
        raise TooLargeError(f"{document.path} cannot be checked: {error}") from None


def _malformed(fault: InputError) -> Verdict:
    """A file that cannot be read, or is too large to check, gets no verdict."""
    if isinstance(fault, DamagedError | TooLargeError):
        raise fault
    return Verdict(None, None, (str(fault),))


# The fast verifiers work a decision at a time, and one element leaves none.


def prove_finite(contents: Contents[FiniteLayout], reference: bool) -> Proved:
    game = contents.layout.game
    prove = finite_reference.prove if reference or game.n == 1 else finite.prove
    return prove(game, contents.stops, contents.weights)


def prove_continuous(contents: Contents[ContinuousLayout], reference: bool) -> Proved:
    layout, game = contents.layout, contents.layout.game
    prove = continuous_reference.prove if reference or game.n == 1 else continuous.prove
    return prove(layout, contents.stops, contents.weights[game.reds[-1]])
