"""The properties of each kind of graphics object, in lower case, with their defaults."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pydynare._matlab.graphics.colours import COLOUR_ORDER


def _row(*numbers: float) -> np.ndarray:
    return np.array([numbers], dtype=float)


def _each_axis(**defaults: Any) -> dict[str, Any]:
    return {axis + name: value for axis in "xyz" for name, value in defaults.items()}


NONE = np.zeros((0, 0))
_BLACK, _WHITE, _GREY = _row(0, 0, 0), _row(1, 1, 1), _row(0.15, 0.15, 0.15)

_COMMON = {"visible": "on", "tag": "", "userdata": NONE, "handlevisibility": "on"}
_DATA = {"xdata": NONE, "ydata": NONE, "zdata": NONE, "displayname": ""}
_STROKE = {"linestyle": "-", "linewidth": 0.5}
_MARKERS = {"marker": "none", "markersize": 6.0, "markeredgecolor": "auto", "markerfacecolor": "none"}
_LINE = _DATA | _STROKE | _MARKERS | {"color": COLOUR_ORDER[:1], "markerindices": NONE}
_FILLED = _DATA | _STROKE | {"facecolor": "flat", "edgecolor": _BLACK, "facealpha": 1.0, "cdata": NONE}
_FONT = {"fontsize": 10.0, "fontweight": "normal", "fontangle": "normal", "interpreter": "tex"}
_ERRORS = {f"{axis}{side}delta": NONE for axis in "xy" for side in ("negative", "positive")}

_OWN: dict[str, dict[str, Any]] = {
    "root": {"screensize": _row(1, 1, 1920, 1080), "monitorpositions": _row(1, 1, 1920, 1080)},
    "figure": {
        "name": "",
        "color": _WHITE,
        "colormap": "parula",
        "units": "pixels",
        "position": _row(680, 558, 560, 420),
        "outerposition": _row(680, 558, 560, 420),
        "paperunits": "inches",
        "paperposition": _row(1.33, 3.31, 5.83, 4.38),
        "papersize": _row(8.5, 11),
        "paperorientation": "portrait",
    },
    "axes": {
        **_each_axis(lim=NONE, tick=NONE, ticklabel=NONE, scale="linear", dir="normal", grid="off"),
        **_each_axis(color=_GREY, ticklabelrotation=0.0, limitmethod="tickaligned", minorgrid="off"),
        **_each_axis(minortick="off"),
        **_FONT,
        "position": _row(0.13, 0.11, 0.775, 0.815),
        "outerposition": _row(0, 0, 1, 1),
        "tightinset": _row(0.04, 0.05, 0.01, 0.02),
        "units": "normalized",
        "box": "off",
        "color": _WHITE,
        "linewidth": 0.5,
        "nextplot": "replace",
        "colororder": COLOUR_ORDER,
        "colororderindex": 1.0,
        "linestyleorder": "-",
        "colormap": "parula",
        "clim": NONE,
        "view": _row(0, 90),
        "tickdir": "in",
        "ticklabelinterpreter": "tex",
        "gridlinestyle": "-",
        "gridcolor": _GREY,
        "gridalpha": 0.15,
        "xaxislocation": "bottom",
        "yaxislocation": "left",
        "dataaspectratio": _row(1, 1, 1),
        "plotboxaspectratio": _row(1, 1, 1),
    },
    "line": _LINE,
    "stair": _LINE,
    "stem": _LINE | {"marker": "o", "basevalue": 0.0},
    "errorbar": _LINE | _ERRORS | {"capsize": 6.0},
    "constantline": _LINE | _FONT | {"value": 0.0, "interceptaxis": "x", "label": "", "alpha": 0.7},
    "scatter": _DATA
    | _STROKE
    | _MARKERS
    | {"marker": "o", "markeredgecolor": "flat", "sizedata": 36.0, "cdata": NONE, "markerfacealpha": 1.0},
    "bar": _FILLED | {"barwidth": 0.8, "basevalue": 0.0, "horizontal": "off", "xoffset": 0.0},
    "area": _FILLED | {"basevalue": 0.0},
    "patch": _FILLED | {"edgealpha": 1.0},
    "histogram": _FILLED
    | dict.fromkeys(("data", "values", "binedges", "bincounts", "binwidth", "numbins", "binlimits"), NONE)
    | {"facealpha": 0.6, "normalization": "count", "displaystyle": "bar"},
    "surface": _FILLED,
    "contour": _DATA | _STROKE | {"levellist": NONE, "linecolor": "flat", "fill": "off", "showtext": "off"},
    "image": _DATA | {"cdata": NONE},
    "text": _FONT
    | {
        "string": "",
        "position": _row(0, 0, 0),
        "extent": _row(0, 0, 0, 0),
        "units": "data",
        "color": _BLACK,
        "rotation": 0.0,
        "horizontalalignment": "left",
        "verticalalignment": "middle",
        "backgroundcolor": "none",
        "edgecolor": "none",
    },
    "legend": _FONT
    | {
        "string": NONE,
        "location": "northeast",
        "orientation": "vertical",
        "numcolumns": 1.0,
        "box": "on",
        "position": _row(0.7, 0.8, 0.2, 0.1),
        "units": "normalized",
        "color": _WHITE,
        "edgecolor": _GREY,
        "textcolor": _BLACK,
        "autoupdate": "on",
    },
    "colorbar": _FONT | {"location": "eastoutside", "ticks": NONE, "ticklabels": NONE},
    "tiledlayout": {"gridsize": _row(1, 1)},
    "legendinformation": {"icondisplaystyle": "on"},
}
DEFAULTS: Mapping[str, Mapping[str, Any]] = {kind: _COMMON | own for kind, own in _OWN.items()}

# Objects that hang on another one, such as `ax.Title`, with their kinds.
PARTS = {
    **dict.fromkeys(("title", "subtitle", "xlabel", "ylabel", "zlabel", "label"), "text"),
    **{name: name for name in ("xaxis", "yaxis", "zaxis", "annotation", "legendinformation", "baseline")},
    **{name: name for name in ("layout", "toolbar")},
}

# What `ax.XAxis.Limits` and the like stand for, after the axis's letter.
RULER = {
    "limits": "lim",
    "tickvalues": "tick",
    "ticklabels": "ticklabel",
    "ticklabelrotation": "ticklabelrotation",
    "color": "color",
    "scale": "scale",
    "direction": "dir",
    "label": "label",
}

# These concern windows, printers, the choice of font or fine spacing, and are accepted without a word.
_UNSEEN = (
    "numbertitle menubar toolbar windowstyle windowstate resize renderer inverthardcopy papertype clipping "
    "paperpositionmode hittest pickableparts nextplot fontname fontunits fontsmoothing layer looseinset "
    "tilespacing padding ticklength margin fitboxtotext units activepositionproperty positionconstraint "
    "itemtokensize exponent showbaseline linejoin labelhorizontalalignment labelverticalalignment "
    "labelorientation titlefontsizemultiplier labelfontsizemultiplier showhiddenhandles ticklabelinterpreter"
)
UNSEEN = frozenset(_UNSEEN.split())


def full_name(kind: str, name: str) -> str:
    """MATLAB takes a property's name in any case, and cut short where that is unambiguous."""
    name, known = name.lower(), DEFAULTS.get(kind, _COMMON)
    if name in known or name in PARTS:
        return name
    matches = [each for each in known if each.startswith(name)]
    return matches[0] if len(matches) == 1 else name
