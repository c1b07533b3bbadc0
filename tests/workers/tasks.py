"""Work for the pool's tests. It has a file of its own so that a worker need not import pytest."""

import os
import time


def evaluate(channel, text):
    return eval(text)


def wait_for_stop(channel):
    channel.tell("running")
    channel.stop.wait(60)
    return "stopped"


def ignore_stop(channel):
    channel.tell(os.getpid())
    time.sleep(600)
