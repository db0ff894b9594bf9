import random
import struct

import ezc3d
import numpy as np
import pytest

from stancekit.files import c3d
from stancekit.files.c3d import is_c3d, open_c3d
from stancekit.model.errors import InputError


def write_small(path, *, points=2, frames=50):
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = [100]
    file["parameters"]["POINT"]["LABELS"]["value"] = [f"M{number}" for number in range(points)]
    file["data"]["points"] = np.ones((4, points, frames))
    file["parameters"]["ANALOG"]["RATE"]["value"] = [200]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = ["Fx", "Fy"]
    file["data"]["analogs"] = np.ones((1, 2, 2 * frames))
    file["header"]["points"]["first_frame"] = 25
    file.write(str(path))
    return path


def test_labels_go_on_past_255_and_the_clock_starts_at_the_first_frame(tmp_path):
    opened = open_c3d(write_small(tmp_path / "a.c3d", points=300))
    assert opened.texts("POINT", "LABELS") == [f"M{number}" for number in range(300)]
    assert (opened.rate_hz, opened.start_s) == (100, 0.25)
    assert opened.texts("NO", "SUCH") == []
    assert opened.numbers("NO", "SUCH").size == 0


def test_any_name_will_do(tmp_path):
    path = write_small(tmp_path / "a.c3d").rename(tmp_path / "Müller 歩行.dat")
    assert is_c3d(path)
    assert open_c3d(path).numbers("ANALOG", "USED") == 2
    (tmp_path / "table.txt").write_text("APTTTT\n" * 9000)
    assert not is_c3d(tmp_path / "table.txt")


@pytest.mark.parametrize(
    ("kept", "cause"),
    [(0, "empty"), (30, "not a C3D file"), (700, "before its first frame"), (-1000, r"holds \d+ of its 50 frames")],
)
def test_a_file_cut_short_is_refused(tmp_path, kept, cause):
    path = write_small(tmp_path / "a.c3d")
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=f"a.c3d: .*{cause}"):
        open_c3d(path)


def test_missing_folder_and_oversized_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        open_c3d(tmp_path / "none.c3d")
    with pytest.raises(InputError, match="folder"):
        open_c3d(tmp_path)
    monkeypatch.setattr(c3d, "MAX_C3D_BYTES", 1000)
    with pytest.raises(InputError, match="over the C3D limit"):
        open_c3d(write_small(tmp_path / "a.c3d"))


def test_a_damaged_byte_never_ends_the_process(tmp_path):
    path = write_small(tmp_path / "a.c3d")
    whole = path.read_bytes()
    data_start = (struct.unpack_from("<H", whole, 16)[0] - 1) * 512
    chance, refused = random.Random(1), 0
    for _ in range(400):
        damaged = bytearray(whole)
        damaged[chance.randrange(512, data_start)] = chance.choice([0, 255, chance.randrange(256)])
        path.write_bytes(damaged)
        try:
            open_c3d(path)
        except InputError:
            refused += 1
    assert 20 < refused < 400
