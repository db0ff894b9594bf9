from unittest.mock import Mock

import pytest

from stancekit_node.radio import Radio


@pytest.mark.parametrize(("answered", "sends"), [(100, 1), (97, 1), (96, 0)])
def test_a_packet_is_dropped_before_the_drivers_queue_can_fill_and_block(answered, sends):
    espnow = Mock(**{"stats.return_value": (100, answered, 0, 0, 0)})
    Radio(Mock(), espnow, Mock(), 250).send(b"frame")
    assert espnow.send.call_count == sends
