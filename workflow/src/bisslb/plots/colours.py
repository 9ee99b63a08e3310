"""Strong colours for what was found, and pale ones for what was known, so that the two are never confused."""

from colorsys import hls_to_rgb

from matplotlib.colors import to_hex

_GROUP_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#aa4499", "#b8860b", "#332288", "#882255", "#17a2c4", "#5c8a00", "#e0357a"),
    *("#7a4a1d", "#7b68ee", "#00595e", "#c1121f", "#f09000", "#1b5e20", "#6a00a8", "#5a7da0", "#a8665a", "#6b6b00"),
)
LABEL_COLOURS = (
    *("#b8a9e8", "#8dd3c7", "#fba9a0", "#b3de69", "#a6cee3", "#fdc68a"),
    *("#fccde5", "#cdb79e", "#ccf5d5", "#e79ff0", "#ffe066", "#f4f4b0"),  # yellows last: missing cells are yellow
)
OTHER_LABELS = "#cfd3d9"
MISSING = "#f3e6a8"
INK = "#1d2430"
NEUTRAL = "#5c6675"  # for what belongs to no one main group
_GOLDEN_SECTION = 0.618  # of the colour circle: no hue comes back


def group_colours(count: int) -> list[str]:
    """All different, though beyond twenty some are close."""
    further = (
        hls_to_rgb(_GOLDEN_SECTION * at % 1, 0.3 + 0.1 * (at % 3), 0.6) for at in range(len(_GROUP_COLOURS), count)
    )
    return [*_GROUP_COLOURS[:count], *map(to_hex, further)]
