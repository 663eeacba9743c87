"""The whole figure: a panel for each colour of label, and one for the ratios."""

import io
import warnings

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ruledsl.model.rule import LabelTable
from ruledsl.sequences.growth.asymptotics import Asymptotics
from ruledsl.sequences.plots.labels import draw_labels, panels
from ruledsl.sequences.plots.ratios import draw_ratios
from ruledsl.sequences.terms import Terms
from ruledsl.text.escaping import comment

_COLUMNS = 3
_PANEL_INCHES = (5.4, 4.4)
# With no date and fixed identifiers, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def figure(name: str | None, table: LabelTable, terms: Terms, growth: Asymptotics) -> Figure:
    """`table` holds the labels of the last level of `terms`."""
    groups = panels(table, terms.last)
    count = len(groups) + 1
    columns = 2 if count in (2, 4) else _COLUMNS
    rows = -(-count // columns)
    whole = Figure(
        figsize=(_PANEL_INCHES[0] * columns, _PANEL_INCHES[1] * rows),
        layout=ConstrainedLayoutEngine(wspace=0.08),
    )
    if name:
        whole.suptitle(comment(name), parse_math=False, usetex=False)
    axes = [whole.add_subplot(rows, columns, place + 1) for place in range(count)]
    for place, group in enumerate(groups):
        draw_labels(axes[place], group)
    draw_ratios(axes[-1], terms, growth)
    return whole


def rendered(whole: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    with rc_context({"svg.hashsalt": "ruledsl"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name may be in any script
        whole.savefig(stream, format=kind, dpi=150, metadata=_METADATA[kind])
    return stream.getvalue()
