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


def _split(pair, scale=1.0):
    return [part for each in pair for part in (scale * each.real, scale * each.imag)]


def _theta_fastest(phi_step=90):
    return (grid.ravel() for grid in np.meshgrid(np.arange(0.0, 181, 5), np.arange(0.0, 361, phi_step)))


def ffd(frequencies=(1e10,), counts=(73, 5)):
    """Block k is scaled by k."""
    theta, phi = (g.ravel() for g in np.meshgrid(*(np.linspace(-180, 180, n) for n in counts), indexing="ij"))
    text = f"-180 180 {counts[0]}\n-180 180 {counts[1]}\nFrequencies {len(frequencies)}\n"
    return text + "".join(
        f"Frequency {hz}\n" + _rows(*_split(patch(theta, phi), k)) for k, hz in enumerate(frequencies, 1)
    )


def hfss_index(folder, count, spacing_m, text=None):
    """Two ports at each place, and a second row that has no files."""
    lines, text = ["Source Name File Name X Y Z"], text or ffd()
    for row, port, n in np.ndindex(2, 2, count):
        lines.append(f"A[{row + 1},{n + 1}]1:{port + 1} element_{row}_{port}_{n} {n * spacing_m - 0.1} {row * 0.02} 0")
        if row == port == 0:
            (folder / f"element_0_0_{n}.ffd").write_text(text)
    (folder / "eep.txt").write_text("\n".join(lines))
    return folder / "eep.txt"


def ffs(fields=patch, position="0 0 0", axes=("0 0 1", "1 0 0"), hertz=(1e10,), watts=1, phi_step=90):
    """`fields` takes θ and φ, and the frequency if there are several."""
    theta, phi = _theta_fastest(phi_step)
    text = (
        f"// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n// #Frequencies\n{len(hertz)}\n"
    )
    text += f"// Position\n{position}\n\n// zAxis\n{axes[0]}\n\n// xAxis\n{axes[1]}\n\n// Powers, frequency\n"
    text += "".join(f"1\n1\n{watts}\n{each}\n\n" for each in hertz)
    for each in hertz:
        parts = _split(fields(theta, phi, each) if len(hertz) > 1 else fields(theta, phi))
        text += f"// Samples\n{360 // phi_step + 1} 37\n\n// Rows\n" + _rows(phi, theta, *parts)
    return text


def cst_ascii(names=("Theta", "Phi  "), components=patch, total="Dir."):
    theta, phi = _theta_fastest()
    pairs = [(20 * np.log10(np.abs(e) + 1e-10), np.degrees(np.angle(e))) for e in components(theta, phi)]
    head = f"Theta [deg.]  Phi   [deg.]  Abs({total})[dBi   ]   "
    head += "".join(f"Abs({name})[dBi   ]  Phase({name})[deg.]  " for name in names) + "Ax.Ratio[dB    ]\n"
    return head + "-" * 80 + "\n" + _rows(theta, phi, 0 * theta, *pairs[0], *pairs[1], 0 * theta)


def ffe_block(fields=patch, phi_step=90, total_db=0.0, **keys):
    theta, phi = _theta_fastest(phi_step)
    names = ("Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)", "Directivity(Total)")
    keys = {"Frequency": "1.0E+010"} | keys | {"No. of Theta Samples": 37, "No. of Phi Samples": 360 // phi_step + 1}
    head = "".join(f"#{key.replace('_', ' ')}: {value}\n" for key, value in keys.items())
    head += "#" + " ".join(f'"{name}"' for name in names) + "\n"
    return head + _rows(theta, phi, *_split(fields(theta, phi)), 0 * theta + total_db)


def ffe(*blocks):
    return "##File Type: Far field\n** a comment\n\n" + "\n".join(blocks or [ffe_block()])


def feko_out(*fields):
    """An excitation for each field, each with one far-field table."""
    (theta, phi), text = _theta_fastest(), "FEKO      Version 2021.1\n"
    for each in fields or [patch]:
        parts = [part for e in each(theta, phi) for part in (np.abs(e), np.degrees(np.angle(e)))]
        text += "   EXCITATION BY VOLTAGE SOURCE AT A SEGMENT\n Frequency in Hz:    FREQ =    1.00000E+10\n\n"
        text += " VALUES OF THE SCATTERED ELECTRIC FIELD STRENGTH IN THE FAR FIELD in V\n  Factor not considered\n\n"
        text += " LOCATION  ETHETA  EPHI  directivity in dB  POLARISATION\n THETA PHI magn. phase magn. phase\n"
        text += _rows(theta, phi, *parts).replace("\n", " -999.9999-999.9999 3.5 0.0 90.0 LINEAR\n")
        text += "\n Gain is a factor of 1 larger than directivity\n"
    return text


def ludwig3(theta, phi, fields=patch):
    """The components along x and y at θ = 0."""
    (e_theta, e_phi), cosine, sine = fields(theta, phi), np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return e_theta * cosine - e_phi * sine, e_theta * sine + e_phi * cosine


def circular(pair):
    """Right and left, from a pair whose first turns into the second about the direction of travel."""
    return (pair[0] + 1j * pair[1]) / 2**0.5, (pair[0] - 1j * pair[1]) / 2**0.5


def grasp(basis=3, fields=patch, title="Field data in cuts"):
    theta, text = np.arange(-180.0, 181, 5), ""
    for phi in np.arange(0.0, 180, 45):
        pair = fields(theta, phi) if basis == 1 else ludwig3(theta, phi, fields)
        text += f"{title}\n -0.18E+03 0.5E+01 73 {phi:.4E} {basis} 1 2\n"
        text += _rows(*_split(circular(pair) if basis == 2 else pair)).upper()
    return text


def nsma(units="DBI/DBR"):
    angles = np.arange(-179, 181)
    rows = "".join(
        f"{a},{level:.9f},\n" for a, level in zip(angles, 20 * np.log10(patch_cut(90 - angles).clip(0.01)), strict=True)
    )
    text = f"REVNUM:,TIA/EIA-804-B\nGUNITS:,{units}\nMDGAIN:,5.0\nNOFREQ:,1\nPATFRE:,10000\nNUMCUT:,2\n"
    text += "PATCUT:,H\nPOLARI:,V/H\nNUPOIN:,3\nFSTLST:,-90,90\n-90,-30,\n0,-25,\n90,-30,\n"
    return text + f"PATCUT:,H\nPOLARI:,V/V\nNUPOIN:,360\nFSTLST:,-179,180\n{rows}ENDFIL:,EOF\n"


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


CUT, SPHERE = "RP 0 1 361 1000 90 0 0 0.5", "RP 0 37 73 1000 0 0 5 5"


def run_nec(folder, tags, excitations, pattern=CUT, megahertz=(299.792458,), along="x", spacing=0.5):
    """Dipoles along z with 50 Ω sources, with these tags (or this many) from the origin on; the cut is in xy."""
    tags = range(1, tags + 1) if isinstance(tags, int) else tags
    places = {tag: f"{n * spacing} 0" if along == "x" else f"0 {n * spacing}" for n, tag in enumerate(tags)}
    cards = ["CM dipoles", "CE", *(f"GW {tag} 11 {at} -0.235 {at} 0.235 0.002" for tag, at in sorted(places.items()))]
    cards += ["GE 0", *(f"LD 4 {tag} 6 6 50 0" for tag in tags)]
    for frequency in megahertz:
        cards.append(f"FR 0 1 0 0 {frequency} 0")
        cards += [card for excitation in excitations for card in (excitation.strip(), pattern)]
    return run_deck(folder, "\n".join([*cards, "EN", ""]))


def run_deck(folder, text):
    (folder / "deck.nec").write_text(text)
    subprocess.run(["nec2c", "-i", "deck.nec", "-o", "deck.out"], cwd=folder, check=True)
    return folder / "deck.out"


def nec_embedded(folder, tags, *arguments, **options):
    """A listing with each element driven in turn, in the order of the tags."""
    listing = run_nec(folder, tags, [f"EX 0 {tag} 6 0 1 0" for tag in sorted(tags)], *arguments, **options)
    return listing.rename(folder / "elements.out")


def nec_rows(listing, count=361):
    return [line.split() for line in listing.read_text().split("RADIATION PATTERNS")[1].splitlines()[5 : 5 + count]]


def nec_levels(listing):
    """Angles from the x axis and levels, read without the engine."""
    rows = nec_rows(listing)
    sizes = np.array([float(row[-4]) for row in rows])
    return np.array([float(row[1]) for row in rows]), 20 * np.log10(sizes / sizes.max())
