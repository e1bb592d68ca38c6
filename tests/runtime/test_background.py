import threading

import pytest

from petrisched.runtime.background import in_background
from petrisched.runtime.control import Control, Stopped


def test_the_value_or_the_error_of_the_work_comes_back():
    assert in_background(lambda: 7, Control()) == 7
    with pytest.raises(ZeroDivisionError):
        in_background(lambda: 1 / 0, Control())


def test_work_that_never_looks_at_the_clock_is_left_behind():
    control, over = Control(), threading.Event()

    def work():
        control.stop("interrupt")
        while not over.is_set():
            pass

    try:
        with pytest.raises(Stopped):
            in_background(work, control)
    finally:
        over.set()
