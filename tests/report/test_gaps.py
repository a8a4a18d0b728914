from hypothesis import given
from hypothesis import strategies as st

from orsched.report.gaps import Gaps, spare

spans = st.lists(st.tuples(st.integers(0, 30), st.integers(1, 12)).map(lambda s: (s[0], sum(s))))


def fits(some, start, minutes):
    return any(low <= start and start + minutes <= high for low, high in some)


@given(spans, spans, st.integers(0, 30), st.integers(1, 8))
def test_shared_time_is_what_a_minute_by_minute_search_finds(one, other, since, minutes):
    def starts(length):
        return [t for t in range(since, 45) if fits(one, t, length) and fits(other, t, length)]

    both = Gaps(one) & Gaps(other)
    assert both.earliest(since, minutes) == min(starts(minutes), default=None)
    assert both.longest(since) == max((n for n in range(1, 13) if starts(n)), default=0)


@given(spans, st.integers(0, 2))
def test_spare_time_is_when_few_enough_bookings_run(booked, most):
    free = spare(booked, most)
    for time in range(45):
        assert fits(free, time, 1) == (sum(a <= time < b for a, b in booked) <= most)
