"""Small files in the simulators' layouts, holding a field that is known in closed form."""

import shutil
import subprocess

import numpy as np
import pytest

needs_nec2c = pytest.mark.skipif(shutil.which("nec2c") is None, reason="nec2c is not installed")


def patch(theta, phi, x=0.0):
    """Eθ and Eφ of an x-polarised source that looks along z, x wavelengths from the origin. θ may be signed."""
    theta, phi = np.radians(theta), np.radians(phi)
    size = (1.2 + np.cos(theta) + 0.3 * np.sin(theta) * np.cos(phi)) * np.exp(
        2j * np.pi * x * np.sin(theta) * np.cos(phi)
    )
    return size * np.cos(phi), -size * np.sin(phi)


def patch_cut(angles):
    """Its size in the xz plane, at angles from the x axis."""
    return 1.2 + np.sin(np.radians(angles)) + 0.3 * np.cos(np.radians(angles))


def _rows(*columns):
    return "".join(" ".join(f"{value:.15e}" for value in row) + "\n" for row in zip(*columns, strict=True))


def _parts(theta, phi, scale=1.0):
    e_theta, e_phi = (scale * part for part in patch(theta, phi))
    return e_theta.real, e_theta.imag, e_phi.real, e_phi.imag


def _theta_fastest():
    return (grid.ravel() for grid in np.meshgrid(np.arange(0.0, 181, 5), np.arange(0.0, 361, 90)))


def ffd(frequencies=(1e10,), counts=(73, 5)):
    """Block k is scaled by k."""
    theta, phi = (g.ravel() for g in np.meshgrid(*(np.linspace(-180, 180, n) for n in counts), indexing="ij"))
    text = f"-180 180 {counts[0]}\n-180 180 {counts[1]}\nFrequencies {len(frequencies)}\n"
    return text + "".join(f"Frequency {hz}\n" + _rows(*_parts(theta, phi, k)) for k, hz in enumerate(frequencies, 1))


def hfss_index(folder, count, spacing_m, text=None):
    """Two ports at each place, and a second row that has no files."""
    lines, text = ["Source Name File Name X Y Z"], text or ffd()
    for row, port, n in np.ndindex(2, 2, count):
        lines.append(f"A[{row + 1},{n + 1}]1:{port + 1} element_{row}_{port}_{n} {n * spacing_m - 0.1} {row * 0.02} 0")
        if row == port == 0:
            (folder / f"element_0_0_{n}.ffd").write_text(text)
    (folder / "eep.txt").write_text("\n".join(lines))
    return folder / "eep.txt"


def ffs():
    theta, phi = _theta_fastest()
    head = "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n// #Frequencies\n1\n\n"
    head += "// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n// xAxis\n1 0 0\n\n// Powers, frequency\n1\n1\n1\n1e10\n\n"
    return head + "// Samples\n5 37\n\n// Rows\n" + _rows(phi, theta, *_parts(theta, phi))


def cst_ascii():
    theta, phi = _theta_fastest()
    columns = [part for e in patch(theta, phi) for part in (20 * np.log10(np.abs(e) + 1e-10), np.degrees(np.angle(e)))]
    head = "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]  "
    head += "Abs(Phi  )[dBi   ]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n" + "-" * 80 + "\n"
    return head + _rows(theta, phi, 0 * theta, *columns, 0 * theta)


def ffe():
    theta, phi = _theta_fastest()
    names = ("Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)", "Directivity(Total)")
    head = "##File Type: Far field\n** a comment\n\n#Frequency: 1.0E+010\n#No. of Theta Samples: 37\n"
    head += "#No. of Phi Samples: 5\n#" + " ".join(f'"{name}"' for name in names) + "\n"
    return head + _rows(theta, phi, *_parts(theta, phi), 0 * theta)


def planet():
    angles = np.arange(360)
    loss = -20 * np.log10(patch_cut(90 - angles).clip(0.01))
    table = "".join(f"{angle} {value:.9f}\n" for angle, value in zip(angles, loss, strict=True))
    return f"NAME Test\nFREQUENCY 10000\nGAIN 5 dBd\nHORIZONTAL 360\n{table}VERTICAL 360\n{table}"


def touchstone(matrix, gigahertz=(10,)):
    rows = "\n".join(" ".join(f"{value.real} {value.imag}" for value in row) for row in matrix)
    return "! test\n# GHz S RI R 50\n" + "".join(f"{each} {rows}\n" for each in gigahertz)


def embedded_csv(theta, patterns):
    header = "angle_deg," + ",".join(f"re{n},im{n}" for n in range(1, patterns.shape[1] + 1))
    rows = np.column_stack([theta, np.ascontiguousarray(patterns, complex).view(float)])
    return header + "\n" + "".join(",".join(f"{value:.12g}" for value in row) + "\n" for row in rows)


def run_nec(folder, count, excitations):
    """Dipoles along z, half a wavelength apart on x, with 50 Ω sources; each excitation gets a cut in the xy plane."""
    cards = [
        "CM dipoles",
        "CE",
        *(f"GW {n + 1} 11 {n / 2} 0 -0.235 {n / 2} 0 0.235 0.002" for n in range(count)),
        "GE 0",
    ]
    cards += [f"LD 4 {n + 1} 6 6 50 0" for n in range(count)] + ["FR 0 1 0 0 299.792458 0"]
    for excitation in excitations:
        cards += [excitation.strip(), "RP 0 1 361 1000 90 0 0 0.5"]
    (folder / "deck.nec").write_text("\n".join([*cards, "EN", ""]))
    subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=folder, check=True)
    return folder / "deck.out"


def nec_levels(listing):
    """Angles from the x axis and levels, read without the engine."""
    rows = [line.split() for line in listing.read_text().split("RADIATION PATTERNS")[1].splitlines()[5:366]]
    sizes = np.array([float(row[-4]) for row in rows])
    return np.array([float(row[1]) for row in rows]), 20 * np.log10(sizes / sizes.max())
