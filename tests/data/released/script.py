"""Written against release 1.0.0: solves every design beside it, and prints figures. It must never need a change."""

import json
import tempfile
from pathlib import Path

from engine import (
    BeamTable,
    Cancelled,
    Design,
    InputError,
    Result,
    beam_table,
    export,
    load_design,
    save_design,
    synthesize,
)


def cancel(fraction, stage):
    raise Cancelled


figures = {}
with tempfile.TemporaryDirectory() as folder:
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        design = load_design(path)
        save_design(design, Path(folder) / path.name)
        assert Design.from_dict(design.to_dict()) == design == load_design(Path(folder) / path.name)
        result = synthesize(design, progress=lambda fraction, stage: None, draft=True)
        assert isinstance(result, Result) and result.to_dict()["method"] == design.method.name
        export(result, "nec", Path(folder) / "cards", as_built=bool(result.bench), source_names="P{n}", segment=2)
        metrics = result.metrics
        figures[path.stem] = [metrics.peak_deg, metrics.hpbw_deg, metrics.taper_efficiency, *abs(result.weights)]
        figures[path.stem] += [*result.level_db([design.look_deg + 3])]
        figures[path.stem] += result.bench.phase_codes.tolist() if result.bench else []
        if design.sweep:
            table = beam_table(design)
            assert isinstance(table, BeamTable)
            figures[path.stem] += [table.worst.metrics.peak_sidelobe_db, len(table.beams), len(table.skipped)]
try:
    design.edited({"array.unit": "furlong"})
except InputError as error:
    figures[error.key] = []
try:
    synthesize(load_design(Path(__file__).with_name("optimal.toml")), progress=cancel)
except Cancelled:
    figures["cancelled"] = []
print(json.dumps(figures))
