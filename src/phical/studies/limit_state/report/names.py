"""What the methods are called."""

from phical.result import Text, symbol
from phical.words import tr

NAMES: dict[str, Text] = {
    "form": symbol("FORM"),
    "sorm": symbol("SORM"),
    "monte_carlo": tr("Monte Carlo"),
    "importance": tr("Importance sampling"),
    "subset": tr("Subset simulation"),
    "auto": tr("Automatic"),
    "ccd": tr("Response surface, central composite"),
    "projection": tr("Response surface, vector projection"),
}
