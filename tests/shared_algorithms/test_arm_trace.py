from tests.support.arm_linux import spans_in_trace

TRACE = b"""IN:
0x1000:  4620       mov      r0, r4
0x1002:  d0df       beq      #0x1000

Trace 0: 0x7f01 [00800480/00001000/00000000/00000200]
7 clock_gettime64(CLOCK_MONOTONIC,0x3ffff470) = 0
Trace 0: 0x7f01 [00800480/00001000/00000000/00000200]
IN:
0x1004:  4770       bx       lr

Trace 0: 0x7f02 [00800480/00001004/00000000/00000200]
Trace 0: 0x7f01 [00800480/00001000/00000000/00000200]
7 clock_gettime64(CLOCK_MONOTONIC,0x3ffff470) = 0
Trace 0: 0x7f02 [00800480/00001004/00000000/00000200]
7 clock_gettime64(CLOCK_MONOTONIC,0x3ffff470) = 0
Trace 0: 0x7f01 [00800480/00001000/00000000/00000200]
"""


def test_a_block_counts_each_time_it_runs_between_two_readings_of_the_clock():
    assert spans_in_trace(TRACE.splitlines()) == [2 + 1 + 2, 1]
