"""Formats that are no text tables, each named with a way to turn it into one."""

import re
from collections.abc import Collection
from pathlib import Path

from stancekit.model.errors import InputError

START_BYTES = 512
_UNPACK = "Unpack it first."
_AS_CSV = "Save it as CSV."
_WITH_PANDAS = "In Python, pandas.read_{}(FILE).to_csv('trial.csv', index=False) saves it as CSV."
_WITH_NUMPY = "In Python, numpy.savetxt('trial.csv', numpy.load(FILE){}, delimiter=',') saves it. Then give --columns."
_EDF = "Export its signals as ASCII in EDFbrowser, and name their columns with --columns."
_CWA = ("an Axivity .cwa file", 'In OmGui, use Export Raw CSV, and give --columns "time=1; acc=2,3,4 in g".')
_MTB = ("an Xsens .mtb file", "In MT Manager, export it as text with acceleration and rate of turn.")
# How the content starts, what that is, and the way out.
_BY_START = (
    (rb"PK\x03\x04", "a workbook or zip archive", _AS_CSV),
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls)", "Save it as CSV or as .xlsx."),
    (rb"\x89HDF", "an HDF5 file", _AS_CSV),
    (rb"%PDF", "a PDF", "Export the samples as CSV from the program that made it."),
    (rb"\x1f\x8b", "a gzip archive inside another", _UNPACK),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "Unpack it if it is packed, or save it as CSV."),
    (rb"XDF:", "an XDF file", "Unpack it if it is packed, or save it as CSV."),
    (rb"MD\xfc[\x03\xff]", *_CWA),
    (rb"Device Identity\s+Device Unique", "a GENEActiv .bin file", "Convert it to CSV in the GENEActiv software."),
    (rb"\xfa\xff", *_MTB),
    (rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d", "an EDF file", _EDF),
    (rb"\xffBIOSEMI", "a BDF file", _EDF),
    (rb"PAR1.{0,500}\0", "a Parquet file", _WITH_PANDAS.format("parquet")),
    (rb"ARROW1\0", "a Feather file", _WITH_PANDAS.format("feather")),
    (rb"\x93NUMPY", "a NumPy .npy file", _WITH_NUMPY.format("")),
    (rb"TDSm", "a LabVIEW .tdms file", "Open it with NI's TDM add-in for Excel, and save the channels' sheet as CSV."),
    (rb"SQLite format 3\0", "an SQLite database", "Export the table of samples as CSV."),
    (rb"#ROSBAG V", "a ROS bag", "Save the sensor's topic with: rostopic echo -b FILE -p TOPIC > trial.csv"),
    (rb"\x89MCAP", "an MCAP recording", "Export the sensor's topic as CSV."),
    (rb"[\x0c\x0e].{7}\.FIT", "a Garmin .fit file", "Export the raw accelerometer as a CSV table, one sample a row."),
    (rb"RIFF.{4}WAVE", "a WAV file", "Export the samples as CSV from the program that made it."),
    (rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "a 7z, RAR, bzip2, xz or zstd archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
)
# For binary content that has no mark of its own.
_BY_SUFFIX = {
    ".cwa": _CWA,
    ".mtb": _MTB,
    ".mat": ("an old or damaged MATLAB file", "In MATLAB, save it again with save(FILE, '-v7')."),
    ".acq": ("a BIOPAC .acq file", "In AcqKnowledge, save it as text."),
    ".adicht": ("a LabChart file", "In LabChart, export it as text."),
    ".hpf": ("a Delsys .hpf file", "Export it as CSV with the Delsys File Utility."),
    ".qtm": ("a Qualisys .qtm file", "In QTM, export it as C3D."),
    ".x2d": ("a Vicon camera file", "In Nexus, export the trial as C3D."),
    ".pkl": ("a Python pickle", "Save the table as CSV in the program that made it."),
}
_BY_MEMBER = {
    r"(log|activity)\.bin": ("an ActiGraph .gt3x file", "In ActiLife, export it as raw CSV, with column headers."),
    r".*\.npy": ("a NumPy .npz file", _WITH_NUMPY.format("[NAME]")),
    r"content\.xml": ("an OpenDocument spreadsheet", "Save it as CSV or as .xlsx."),
}


def refuse_by_start(content: bytes, path: Path) -> None:
    for pattern, kind, advice in _BY_START:
        if re.match(pattern, content[:START_BYTES], re.DOTALL):
            raise _refusal(path, kind, advice)


def refuse_by_members(names: Collection[str], path: Path) -> None:
    """Formats that are zip archives inside."""
    for pattern, (kind, advice) in _BY_MEMBER.items():
        if any(re.fullmatch(pattern, name) for name in names):
            raise _refusal(path, kind, advice)


def binary_refusal(path: Path) -> InputError:
    return _refusal(path, *_BY_SUFFIX.get(path.suffix.lower(), ("a binary file", "Export it as CSV.")))


def _refusal(path: Path, kind: str, advice: str) -> InputError:
    return InputError(f"{path}: this is {kind}, not a text table. {advice}")
