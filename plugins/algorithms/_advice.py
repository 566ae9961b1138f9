"""Gets a legal action from an adviser, whatever the adviser does."""

import operator
import traceback

from arena import Action, Algorithm, Move, Serve, View, Wait


class Objection(Exception):
    """Why the guard does not take an action, as a sentence for the match's story."""


class Mistake(Objection):
    """The adviser raised an exception, or gave an illegal action."""


def ask(adviser: Algorithm, view: View) -> Action:
    """Return the adviser's action, or raise Mistake if it has no legal one.

    An adviser that was overruled may keep a plan that no longer makes sense. So neither
    an exception nor an illegal action loses the match.
    """
    try:
        advice = adviser.act(view)
    except (Exception, SystemExit) as error:
        problem = traceback.format_exception_only(error)[-1].strip()
        raise Mistake(f"the adviser raised {problem}") from None
    try:
        return _checked(view, advice)
    except Exception as error:  # Comparing an adviser's odd values can raise anything.
        raise Mistake(f"the advice was illegal: {error}") from None


def describe(action: Action) -> str:
    """Name a legal action, such as "serving #3"."""
    if isinstance(action, Serve):
        return f"serving #{action.request.id}"
    if isinstance(action, Move):
        return f"moving to {action.node}"
    return "waiting"


def _checked(view: View, advice: object) -> Action:
    """Make the action anew from the game's own values, or raise if it is illegal."""
    if isinstance(advice, Serve):
        if advice.request not in view.pending:
            raise ValueError("the request is not pending")
        return Serve(view.pending[view.pending.index(advice.request)])
    if isinstance(advice, Move):
        if advice.node not in view.board:
            raise ValueError("the node is unknown")
        if advice.node == view.position:
            raise ValueError("the server is at that node already")
        return Move(view.nodes[view.board.index(advice.node)])
    if isinstance(advice, Wait):
        if advice.until is None:
            return Wait()
        until = operator.index(advice.until)
        if until <= view.time < view.time_limit:
            raise ValueError("the wait takes no time")
        return Wait(until)
    raise TypeError("it is not an action")
