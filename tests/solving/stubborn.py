"""A worker's task. It has a file of its own so that the worker need not import the tests."""

import time

from spec_compiler.solvers.protocol import call


def never_answers(channel, solver, method, problem, request):
    """A solver that ignores its limit, after giving what it has."""
    if method == "solve":
        channel.tell(call(channel, solver, method, problem, request))
    time.sleep(1e6)
