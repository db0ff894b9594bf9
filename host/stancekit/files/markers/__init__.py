"""Motion-capture files: C3D, TRC, and Vicon, Qualisys or Motek D-Flow text exports."""

from stancekit.files.markers.read import read_markers

__all__ = ["read_markers"]
