"""Neither Ctrl-C nor `fork` leaves a suffix tree half changed."""

import os
import signal
import sys
import threading
from itertools import count

import pytest

from adp.text import SuffixArray, SuffixTree
from adp.text.suffixes import suffix_tree


def interrupted(action, line):
    """Raises KeyboardInterrupt at this line of those that the tree runs. Did it get that far?"""
    seen = count()

    def trace(frame, event, _):
        # Only a tracer can stop a `with` statement just before it releases its lock.
        if frame.f_code.co_filename != suffix_tree.__file__:
            return None
        is_with = "with self._lock" in SOURCE[frame.f_lineno - 1]
        if event == "line" and not is_with and next(seen) == line:
            raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    return False


with open(suffix_tree.__file__, encoding="utf-8") as file:
    SOURCE = file.readlines()


def answers(index):
    return index.find("ab"), index.maximal_repeats(), index.minimal_unique_substrings()


@pytest.mark.parametrize("more", ["b", "abab", "abя", "abcdefghijklmnopqrstuvwxyz"])
def test_an_interrupted_append_is_done_wholly_or_not_at_all(more):
    for line in count():
        tree = SuffixTree("abaab")
        tree.append("a")
        answers(tree)
        if not interrupted(lambda tree=tree: tree.append(more), line):
            break
        (text,) = tree.texts
        assert text in ("abaaba", "abaaba" + more)
        assert answers(tree) == answers(SuffixArray(text))
        tree.append("b")
        assert answers(tree) == answers(SuffixArray(text + "b"))
    assert line > 10


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", suffix_tree.METHODS)
def test_a_child_of_fork_does_not_wait_for_a_thread_that_it_lacks(method):
    text = "abaababbabaaab"
    tree, held, forked = SuffixTree(text, method), threading.Event(), threading.Event()
    node = tree.node("aba")
    expected = [each.label for each in SuffixTree(text).node("aba").walk()]

    def hold():
        with tree._lock:
            held.set()
            forked.wait()

    thread = threading.Thread(target=hold)
    thread.start()
    held.wait()
    if not (child := os.fork()):
        try:
            signal.alarm(60)
            labels = [each.label for each in node.walk()]
            os._exit((labels, answers(tree)) != (expected, answers(SuffixArray(text))))
        finally:
            os._exit(1)
    forked.set()
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
