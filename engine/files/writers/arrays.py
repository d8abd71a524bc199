"""MATLAB and NumPy files: the same named arrays in each, and nothing that needs a pickle."""

import io
from typing import Any

import numpy as np

from engine.files.writers.contents import Contents
from engine.results import conventions


def _arrays(contents: Contents) -> dict[str, Any]:
    """A beam table has a row for each beam. An undefined metric is NaN."""
    shape = (len(contents.beams), -1) if contents.is_table else (-1,)
    columns = {name: values.reshape(shape) for name, values in contents.columns().items()}
    figures = {f"metric_{name}": np.array(values, float) for name, values in contents.figures().items()}
    words = "\n".join(f"{topic}: {text}" for topic, text in conventions(contents.design).items())
    texts = {"conventions": words, "warnings": "\n".join(contents.warning_lines)}
    return {"weights": columns["real"] + 1j * columns["imag"], **columns, **figures, **texts}


def write_npz(contents: Contents) -> bytes:
    stream = io.BytesIO()
    np.savez(stream, **_arrays(contents))
    return stream.getvalue()


def write_mat(contents: Contents) -> bytes:
    from scipy.io import savemat

    stream, arrays = io.BytesIO(), _arrays(contents)
    # MATLAB keeps names of different lengths in a cell array.
    arrays |= {"source": arrays["source"].astype(object)} if "source" in arrays else {}
    savemat(stream, arrays, oned_as="column")
    return stream.getvalue()
