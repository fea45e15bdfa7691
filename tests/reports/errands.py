"""What the tests give a report's process to do. It imports this, so this imports little."""

import os
import threading


def endless(space, asked, progress):
    progress(0.5, str(os.getpid()))
    threading.Event().wait()


def swap(space, progress):
    found = space.cache.get("theirs")
    space.cache.set("its own", found + 1)
    return os.getpid(), found


def fail(space, error, progress):
    raise error
