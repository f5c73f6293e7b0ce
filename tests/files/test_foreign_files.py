"""Other programs' files are named for what they are."""

import bz2
import gzip
import io
import lzma
import pickle
import zipfile

import numpy as np
import pytest
from pyarrow import feather
from scipy.io import netcdf_file, savemat

import cointrank as cr
from tables import TABLE, assert_refused, assert_table, named, write

NOISE = bytes(200) + b"\x00\xd8\x41"
SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"New MicroTSP Workfile", "EViews"),
        (b"$FL2@(#) IBM SPSS STATISTICS", "SPSS"),
        (b"$FL3@(#) IBM SPSS STATISTICS", "SPSS"),
        (b"\xc1" * 40 + b"ASCII SPSS PORT FILE", "SPSS"),
        (SAS, "SAS"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "SAS"),
        (b"RDX3\nX\n", "R data"),
        (b"X\n\0\0\0\3\0\4\3\1", "R data"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", "MATLAB"),
        (b"gretl-purebin", "gretl"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"SQLite format 3\0", "SQLite"),
        (pickle.dumps([1.5]), "pickle"),
        (bz2.compress(b"1"), "bzip2"),
        (lzma.compress(b"1"), "xz"),
        (b"Unheard of", "not a table of text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_signatures(tmp_path, start, name):
    for contents in (start + NOISE, gzip.compress(start + NOISE)):
        assert_refused(write(tmp_path, contents), name, "CSV")


@pytest.mark.parametrize(
    ("save", "name"),
    [
        (lambda file: savemat(file, {"y": TABLE.to_numpy()}), "MATLAB"),
        (lambda file: netcdf_file(file, "w").close(), "NetCDF"),
        (lambda file: np.save(file, TABLE), "NumPy"),
        (lambda file: np.savez(file, TABLE, TABLE), "NumPy"),
        (lambda file: feather.write_feather(TABLE, file), "Feather"),
    ],
)
def test_files_from_their_own_writers(tmp_path, save, name):
    with (tmp_path / "a").open("wb") as file:
        save(file)
    assert_refused(tmp_path / "a", name, "CSV")


def test_a_zipped_binary_gretl_file(tmp_path):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("data.xml", "<gretldata/>")
        archive.writestr("data.bin", NOISE)
    assert_refused(write(tmp_path, buffer.getvalue()), "binary gretl", ".gdt")


@pytest.mark.parametrize("name", ["X", "A", "CDF", "RDX2", "$FL2", "ARROW1", "MATLAB"])
def test_text_that_starts_like_a_signature_is_read(tmp_path, name):
    table = named(TABLE[["gdp"]].reset_index(drop=True), name)
    assert_table(cr.read_table(write(tmp_path, table.to_csv(index=False))), table)
