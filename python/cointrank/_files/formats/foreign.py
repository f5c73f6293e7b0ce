"""Other programs' files, which are not read but are named for what they are."""

import re
from collections.abc import Sequence

from cointrank._base import InputError
from cointrank._files.cells import Provenance

_EXPORT = "Export the table as CSV"
_UNPACK = "Unpack it first. If R saved it, export the table as CSV with write.csv()"
_GRETL = "Save it from gretl as a .gdt file, or as CSV"
# How each starts, what it is, and what to do instead.
_SIGNATURES = (
    (rb"New MicroTSP Workfile|EViews File V", "an EViews workfile", f"{_EXPORT} with wfsave"),
    (rb"\$FL[23]@\(#\)|\$FL[23].{0,80}\0", "an SPSS file", f"{_EXPORT} or as a Stata file"),
    (rb".{40}ASCII SPSS PORT FILE", "a portable SPSS file", f"{_EXPORT} or as a Stata file"),
    (rb"\0{12}\xc2\xea\x81", "a SAS file", f"{_EXPORT} with PROC EXPORT"),
    (rb"HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\*", "a SAS transport file", _EXPORT),
    (
        rb"RD[ABX][23]\r?\n[ABX]\r?\n|[XB]\n(\0{3}[\x02\x03]|[\x02\x03]\0{3})|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}",
        "an R data file",
        f"{_EXPORT} with write.csv()",
    ),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", f"{_EXPORT} with writetable()"),
    (rb"Octave-1-[LB]", "an Octave file", f"{_EXPORT} with csvwrite()"),
    (rb"gretl-purebin", "a binary gretl file", _GRETL),
    (rb"(.{512})?\x89HDF\r\n", "an HDF5 file", f"{_EXPORT} or Parquet"),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"ARROW1\0|FEA1\0|\xff{4}..\0\0", "a Feather or Arrow file", f"{_EXPORT} or Parquet"),
    (rb"Obj\x01", "an Avro file", f"{_EXPORT} or Parquet"),
    (rb"\x93NUMPY", "a NumPy file", f"{_EXPORT} with numpy.savetxt()"),
    (rb"\x80([\x02\x03][c(\]}]|[\x04\x05]\x95)", "a Python pickle", f"{_EXPORT} or Parquet"),
    (rb"SQLite format 3\0", "an SQLite database", _EXPORT),
    (rb".{8}DUCK.\0", "a DuckDB database", f"{_EXPORT} or Parquet"),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"BZh\d1AY&SY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\0", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07", "a 7-Zip or RAR archive", "Unpack it first"),
)
# These are zip archives, and are known by the name of a member.
_MEMBERS = (
    (r"data\.bin", "a binary gretl file", _GRETL),
    (r"(.*/)?session\.xml", "a gretl session", _GRETL),
    (r".*\.npy", "a NumPy file", f"{_EXPORT} with numpy.savetxt()"),
    (r"Index/Document\.iwa", "an Apple Numbers file", f"{_EXPORT} or as an Excel workbook"),
)


def refuse_foreign_file(raw: bytes, origin: Provenance) -> None:
    for signature, kind, remedy in _SIGNATURES:
        if re.match(signature, raw, re.DOTALL):
            raise _refusal(origin, kind, remedy)


def refuse_foreign_archive(members: Sequence[str], origin: Provenance) -> None:
    for pattern, kind, remedy in _MEMBERS:
        if any(re.fullmatch(pattern, name) for name in members):
            raise _refusal(origin, kind, remedy)


def _refusal(origin: Provenance, kind: str, remedy: str) -> InputError:
    return InputError(f"{origin.name} is {kind}, which cointrank cannot read. {remedy}.")
