"""Statistical plots and window tools that are accepted, but draw nothing"""

from __future__ import annotations

from pydynare._matlab.graphics.calls import Call, plotting


@plotting("dyn_waitbar", "dyn_waitbar_close", "whitebg", "plotedit", "figurepalette")
def needs_a_window(call: Call) -> None:
    """No window is open while a file runs."""


@plotting("cdfplot", "histfit", "normplot", "spy", "gtext", "hgexport", "openfig", "ezsurf", "ezcontour")
def left_out(call: Call) -> None:
    call.scene.warn(f"'{call.name}' is not supported, so the figure goes without it")
