"""Keeps the public names importable from the modules that held them in release 0.1."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_HOMES = {
    **{name: f"model.{name}" for name in ("catalogue", "errors", "findings", "result")},
    **dict.fromkeys(("export", "inspection"), "api"),
    **{f"{name}.api": f"api.{name}" for name in ("export", "inspection", "study")},
    "files.imu": "files.sensors.read",
    "files.node_log": "files.node_logs.read",
    "plate.recording": "model.plate_recording",
    "recording": "model.sensor_recording",
    "walking.recording": "model.marker_recording",
    "walking.targets": "model.targets",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        home = name.startswith("stancekit.") and _NEW_HOMES.get(name.removeprefix("stancekit."))
        return ModuleSpec(name, self, loader_state=f"stancekit.{home}") if home else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
