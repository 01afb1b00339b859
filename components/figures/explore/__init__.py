"""What the scripts in assets/explore/ draw, as JSON. tests/js/types/explore.d.ts gives each shape.

`ground`  coasts and market positions, or the diagram that stands in for them
`record`  the ground, every price and the time strip: all that a change of period leaves alone
`period`  the links, their windows and each layer's colours and words
"""

from components.figures.explore.layers import period, regions_layer
from components.figures.explore.single_markets import shock_layer, ties_layer
from components.figures.explore.whole_record import ground, record

__all__ = ["ground", "period", "record", "regions_layer", "shock_layer", "ties_layer"]
