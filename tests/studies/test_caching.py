"""Caches that are bounded in bytes."""

import gc
import weakref

from studies.caching import cached_within
from studies.models import Study


def counting(calls):
    @cached_within(megabytes=10)
    def read(name, megabytes):
        calls.append(str(name))
        return len(calls), megabytes * 2**20

    return read


def test_the_value_that_was_used_longest_ago_makes_room():
    read = counting(calls := [])
    assert [read(name, 4) for name in "abacab"] == [1, 2, 1, 3, 1, 4]
    assert calls == list("abcb")
    assert read.kept_bytes <= read.most_bytes


def test_two_values_that_are_too_large_are_kept_until_others_come():
    read = counting([])
    assert [read(name, 50) for name in "abab"] == [1, 2, 1, 2]
    assert [read(name, 1) for name in "cd"] == [3, 4]
    assert read.kept_bytes < 3 * 2**20


def test_a_row_is_known_by_its_key_and_not_kept(study):
    read, row = counting([]), Study.objects.get(pk=study.pk)
    first, still_there = read(row, 1), weakref.ref(row)
    del row
    gc.collect()
    assert (read(study, 1), still_there()) == (first, None)
